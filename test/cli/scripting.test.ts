import { readdirSync, readFileSync } from "node:fs";
import { execa } from "execa";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { z } from "zod";
import { splitCommand } from "../../src/agents/split-command.js";
import { nameOf } from "../../src/cli/command.js";
import { COMMANDS } from "../../src/cli/commands.js";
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
  await buildParser(args, async (command, flags) => {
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

    let help = "";
    await buildParser([], async () => {})
      .wrap(null)
      .parseAsync([name, "--help"], {}, (_error, _flags, output) => {
        help = output;
      });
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
