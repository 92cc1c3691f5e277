import { once } from "node:events";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { splitCommand } from "../../../src/agents/split-command.js";
import { recordFindings } from "../../../src/stages/check/record.js";
import { lockHome } from "../../../src/store/lock.js";
import { saveTrace, traceParts } from "../../../src/store/traces.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { nightschool } from "../../helpers/cli.js";
import { commit, makeRepo, tempDir } from "../../helpers/repo.js";
import { newProject, newStore, viewsOf } from "./open.js";
import { addCall, addRound, addRun, goodNight } from "./stores.js";

const inRepo = (repo, ...args) => nightschool(args, {}, repo);
const jsonOf = async (repo, ...args) => JSON.parse((await inRepo(repo, ...args, "--json")).stdout);

test("with no store, status says so, report is refused, and nothing is made", async () => {
  const repo = makeRepo();
  expect(await jsonOf(repo, "status")).toMatchObject({
    status: "none",
    attempts: { scored: 0, unscored: 0 },
    edits: { kept: 0, rejected: 0, open: 0 },
    costUsd: 0,
  });
  expect(await inRepo(repo, "report")).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("nightschool run"),
  });
  expect(existsSync(join(repo, ".nightschool"))).toBe(false);
});

test("report writes both files, and prints the Markdown or a pull request", async () => {
  const { repo, store } = newProject();
  goodNight(store);
  const { stdout } = await inRepo(repo, "report");
  const json = await jsonOf(repo, "report", "--format", "pr");
  expect(stdout).toBe(readFileSync(json.report, "utf8"));
  expect(readFileSync(json.html, "utf8")).toContain("Kept 1 edit");
  expect(json).toMatchObject({
    status: "finished",
    attempts: { scored: 27, unscored: 1 },
    edits: { kept: 1, rejected: 2, open: 1 },
    costUsd: 12.4,
    costEstimated: true,
    pullRequest: expect.stringContaining("docs/routes.md"),
  });
});

test("status is running only while the run holds the home", async () => {
  const { repo, store } = newProject();
  const run = goodNight(store, { status: "running", endedAt: null, reason: null });
  addCall(store, run, { role: "review", ending: null, costUsd: 0, taskId: 2 });
  const unlock = lockHome(store.home);
  const during = await jsonOf(repo, "status");
  unlock();
  expect(during).toMatchObject({ status: "running", lostCalls: 0, working: [{ role: "review", task: 2 }] });
  expect(await jsonOf(repo, "watch")).toMatchObject({
    status: "interrupted",
    lostCalls: 1,
    working: [],
    kept: [{ id: 1, path: "docs/routes.md" }],
    open: [{ id: 2, attemptsNeeded: 24 }],
  });
});

test("watch without a terminal prints one snapshot, also of another command's run", async () => {
  const { repo, store } = newProject();
  goodNight(store);
  addRun(store, { command: "compare" });
  const { stdout, exitCode } = await inRepo(repo, "watch");
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(/Run 2 \(compare\)[\s\S]* 1 {2}docs\/routes.md[\s\S]* 2 {2}docs\/errors.md/);
});

test("trace prints the short form, and with --full every byte", async () => {
  const { repo, store } = newProject();
  const [attempt] = addRound(store, addRun(store), [5]).attempts;
  const output = "\x1b[32mok\x1b[0m\r\n\0café 漢字 🙂\t \n".repeat(20_000);
  const trace = await saveTrace(store, [
    { kind: "tool", name: "Bash", input: "npm test", output },
    { kind: "text", text: "\x1b[1mDone.  \n" },
  ]);
  store.attempts.update(attempt.id, { trace });
  const full = await inRepo(repo, "trace", "1", "--full");
  expect(full.stdout === `> Bash: npm test\n${output}\n\x1b[1mDone.  \n\n`).toBe(true);
  expect((await inRepo(repo, "trace", "1")).stdout).toMatch(
    /^> Bash: npm test\n\[\w+: 40000 lines.*\]\nDone\.\n$/,
  );

  rmSync(store.blobs.path(traceParts(store, trace).find(({ blob }) => blob).blob));
  expect(await inRepo(repo, "trace", "1", "--full")).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("Leave out --full"),
  });
});

test.each([
  [["trace", "7"], 'no attempt "7"'],
  [["serve", "--port", "70000"], "is no port"],
  [["report", "--format", "pdf"], "pdf"],
])("%j is refused", async (args, words) => {
  expect(await inRepo(makeRepo(), ...args)).toMatchObject({
    exitCode: 2,
    stdout: "",
    stderr: expect.stringContaining(words),
  });
});

test("serve prints its address at once, and nothing more", async () => {
  const { repo, store } = newProject();
  goodNight(store);
  const server = inRepo(repo, "serve", "--port", "0", "--json");
  const [line] = await once(server.stdout, "data");
  expect(await (await fetch(JSON.parse(line).url)).text()).toContain("Kept 1 edit");
  server.kill("SIGINT");
  expect((await server).stdout).toBe(String(line));
});

test("every command in the report of a failed night works as printed, from any folder", async () => {
  const repo = makeRepo();
  commit(repo, "Add docs", {
    "AGENTS.md": "Start at `src/old.js`.\n",
    "src/old.js": "export const start = 1;\n",
  });
  commit(repo, "Rename", {
    "src/routes/index.ts": "",
    "src/old.js": null,
    "src/new.js": "export const start = 1;\n",
  });
  const home = join(tempDir(), "my home");
  const store = newStore(home);
  await recordFindings(store, await openRepository(repo), {});
  const runFlags = "--agent true --reviewers true --prompt 'Add a route'";
  goodNight(store, { status: "failed", setup: { runFlags, maxAttempts: 6 } });
  const { stdout } = await inRepo(repo, "report", "--home", home, "--json");
  const { report, html } = JSON.parse(stdout);
  const printed = [...readFileSync(report, "utf8").matchAll(/(?<=sh\n|`)nightschool ([^`\n]+)/g)].map(
    ([, line]) => line,
  );
  expect(printed).toEqual([
    expect.stringMatching(/^run .*--max-cost 50 --max-attempts 6$/),
    expect.stringMatching(/^apply --repo/),
    expect.stringMatching(/^apply 2 --repo/),
    expect.stringMatching(/^check --fix --repo/),
  ]);
  const [, trace] = /nightschool (trace [^<]+)/.exec(viewsOf(readFileSync(html, "utf8"))["round-1"]);
  for (const line of [`${printed[0]} --dry-run`, ...printed.slice(1), trace.replaceAll("&#39;", "'")]) {
    expect(await nightschool(splitCommand(line), {}, tempDir())).toMatchObject({ exitCode: 0 });
  }
  expect(readFileSync(report, "utf8")).toMatch(/docs have 1 problem.*`AGENTS.md:1` .*src\/old.js/s);
  expect(readFileSync(join(repo, "AGENTS.md"), "utf8")).toContain("src/new.js");
  expect(existsSync(join(repo, "docs/errors.md"))).toBe(true);
});
