import { readdirSync, readFileSync } from "node:fs";
import { execa } from "execa";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { z } from "zod";
import { splitCommand } from "../../src/agents/split-command.js";
import { asksForHelp, nameOf } from "../../src/cli/command.js";
import { COMMANDS } from "../../src/cli/commands.js";
import { helpFor } from "../../src/cli/help.js";
import { buildParser } from "../../src/cli/parser.js";
import { readFlags } from "../../src/settings/project.js";
import { packagePath } from "../../src/support/package.js";
import { featureRepo, scriptedNight } from "../helpers/cli.js";
import { call } from "../helpers/seeded.js";
import { review } from "../stages/report/stores.js";

/** Parses and checks a command line, up to any pipe or redirection, and runs nothing. */
async function parsed(line, ...more) {
  const args = [...splitCommand(line.replace(/ (\||2?>|&).*/, "")), ...more];
  let found = null;
  await buildParser(args, COMMANDS, async (command, flags) => {
    readFlags(flags);
    found = { name: nameOf(command), json: flags.json };
  }).parseAsync();
  return found;
}

test.for(COMMANDS.map((command) => [nameOf(command), command]))(
  "%s has help, and examples that parse with --json",
  async ([name, { examples, summary, options }]) => {
    expect(examples.length).toBeGreaterThan(0);
    for (const [line] of examples) expect(await parsed(line, "--json")).toEqual({ name, json: true });
    expect(Object.keys(options).filter((flag) => !options[flag].describe)).toEqual([]);

    const help = helpFor([name, "--help"]).replace(/\s+/g, " ");
    for (const part of [summary, "--json", `nightschool ${examples[0][0]}`]) expect(help).toContain(part);
  },
);

test("the command lines in examples/ parse", async () => {
  const lines = readdirSync(packagePath("examples"))
    .flatMap((file) => readFileSync(packagePath("examples", file), "utf8").split("\n"))
    .flatMap((line) => /^(?:\s+|ExecStart=\S+ |\d[\d *-]+)nightschool (.*)/.exec(line)?.[1] ?? []);
  const names = [];
  for (const line of lines) names.push((await parsed(line.replace('"$stop"', "06:00"))).name);
  expect(names.sort()).toEqual(["report", "run", "run", "run"]);
});

test("the published schemas accept what is right and refuse what is wrong", async () => {
  const { settings, replies, commands } = (await call("schema")).json;
  const fits = (schema, value) => z.fromJSONSchema(schema).safeParse(value).success;
  expect(
    fits(settings, parse('max-cost = 5\nagent-timeout = "10m"\nreviewers = ["a"]\n[hooks]\nrun-end = "x"')),
  ).toBe(true);
  expect(fits(settings, { "dry-run": true })).toBe(false);
  expect([7, 11].map((score) => fits(replies.review, review(score)))).toEqual([true, false]);
  expect(Object.keys(commands)).toEqual(COMMANDS.map(nameOf));
  expect(commands).toMatchObject({ run: { spends: true }, status: { spends: false, writes: [] } });
});

test("real outputs satisfy the published schemas", async () => {
  const night = scriptedNight(featureRepo(1));
  const { commands, error } = (await call("schema")).json;
  const ran = await night.run("--apply");
  expect(ran.json.apply).toEqual({ applied: [], refused: null });
  z.fromJSONSchema(commands.run.output).parse(ran.json);
  z.fromJSONSchema(error).parse((await night.cli("reject", "1")).json);

  const flags = { repo: night.repo, json: true, id: "1", dryRun: true, agent: "true" };
  for (const name of [
    "run",
    "status",
    "report",
    "trace",
    "apply",
    "forget",
    "export",
    "init",
    "completion",
    "schema",
  ]) {
    const printed = JSON.parse(JSON.stringify((await call(name, flags)).json));
    expect(z.fromJSONSchema(commands[name].output).safeParse(printed).error, name).toBeUndefined();
  }
});

test("bash completes commands, flags and values", async () => {
  const { script } = (await call("completion", { shell: "bash" })).json;
  const complete = async (...words) => {
    const ask = `COMP_WORDS=(nightschool "$@"); COMP_CWORD=$#; _nightschool; printf "%s " "\${COMPREPLY[@]}"`;
    return (await execa("bash", ["-c", script + ask, "bash", ...words])).stdout.trim();
  };
  expect(await complete("fo")).toBe("forget");
  expect(await complete("doctor", "--no")).toBe("--no-probe");
  expect(await complete("run", "--sandbox", "")).toBe("auto require off");
  expect(await complete("run", "--repo", "")).toBe("");
  await expect(call("completion", { shell: "fish" })).rejects.toThrow(/bash or zsh/);
});

test("the help starts with the first hour's commands, fits its width, and names each flag's value", () => {
  const listed = [...helpFor(["--help"]).matchAll(/^ {2}([a-z]+) /gm)].map(([, name]) => name);
  expect(listed.slice(0, 5)).toEqual(["check", "init", "run", "report", "apply"]);
  expect(listed).toHaveLength(COMMANDS.length);
  const help = helpFor(["help", "run"], 80);
  for (const flag of [
    "--max-cost DOLLARS",
    "--commits N",
    "--agent-timeout DURATION",
    "--gate forward|same-task",
  ])
    expect(help).toContain(flag);
  expect(help.split("\n").filter((line) => line.length > 80 && !line.includes("nightschool "))).toEqual([]);
  expect(asksForHelp(["run", "--prompt", "help"])).toBe(false);
});

test("every flag that the help calls repeatable keeps all its values", async () => {
  const { options } = COMMANDS.find((command) => nameOf(command) === "run");
  const names = Object.keys(options).filter((name) => options[name].describe.includes("; repeatable"));
  let given = {};
  await buildParser(
    ["run", ...names.flatMap((name) => [`--${name}`, "a", `--${name}`, "b"])],
    COMMANDS,
    async (_, flags) => {
      given = flags;
    },
  ).parseAsync();
  expect(names).toContain("writable");
  for (const name of names) expect(given[name], name).toEqual(["a", "b"]);
});

test("carve's dry run needs no agent, and leaves nothing behind", async () => {
  const repo = featureRepo(1);
  const flags = { repo, n: "4", maxCost: "3", buildCommand: "make", dryRun: true };
  expect((await call("carve", flags)).json).toMatchObject({
    costUsd: 0,
    buildCommands: ["make"],
    estimate: { features: 4, reach: 2, costUsd: 5, basis: "guessed" },
  });
  expect(readdirSync(repo)).not.toContain(".nightschool");
});
