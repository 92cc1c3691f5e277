import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { checkLoading } from "../../src/commands/doctor/docs.js";
import { openLauncher } from "../../src/process/open-launcher.js";
import { lockHome } from "../../src/store/lock.js";
import { openRepository } from "../../src/workspace/repository.js";
import { featureRepo, nightschool, scriptedNight, waitFor } from "../helpers/cli.js";
import { makeRepo, tempDir, writeFiles } from "../helpers/repo.js";
import { call, morning } from "../helpers/seeded.js";

beforeEach(() => {
  for (const name of ["HOME", "NIGHTSCHOOL_WORK_DIR"]) vi.stubEnv(name, tempDir());
  for (const name of ["CODEX_HOME", "CLAUDE_CONFIG_DIR"]) vi.stubEnv(name, "");
});
afterEach(() => vi.unstubAllEnvs());

const HARMLESS = { agent: "true", reviewers: "true", sandbox: "off" };
const problems = ({ json }) => json.findings.filter(({ level }) => level === "problem");

test("says what the settings file runs, probes once, and leaves no store", async () => {
  const night = scriptedNight(featureRepo(1));
  const spec = JSON.stringify(night.spec());
  writeFiles(night.repo, { "nightschool.toml": `agent = ${spec}\nreviewers = ${spec}\n` });
  const { exitCode, json, stderr } = await night.cli("doctor", "--sandbox", "off");
  expect([exitCode, json.ok]).toEqual([0, true]);
  expect(stderr).toContain("will run, as agent");
  expect(night.calls().map(({ role }) => role)).toEqual(["probe"]);
  expect(existsSync(join(night.repo, ".nightschool"))).toBe(false);

  await nightschool(["doctor", "--no-probe", "--sandbox", "off"], night.env, night.repo);
  expect(night.calls()).toHaveLength(1);
});

test("a logged-out agent and a missing one are problems, each with a fix", async () => {
  const night = scriptedNight(makeRepo(), { probe: () => "Please log in first" });
  const outcome = await call("doctor", {
    ...HARMLESS,
    repo: night.repo,
    agent: night.spec(),
    reviewers: "no-such-agent",
  });
  expect(outcome.exitCode).toBe(3);
  expect(problems(outcome)).toMatchObject([
    { message: expect.stringContaining("Log in again"), fix: expect.any(String) },
    { message: expect.stringContaining("no-such-agent"), fix: expect.any(String) },
  ]);
});

test("no repository, broken settings and a newer store are findings", async () => {
  expect(problems(await call("doctor", { ...HARMLESS, repo: tempDir() }))).toMatchObject([
    { check: "repository", fix: expect.stringContaining("--repo") },
  ]);
  const night = morning([], { "nightschool.toml": "max-cost = 'much'\n" });
  night.store.db.exec("PRAGMA user_version = 999");
  expect(problems(await night.call("doctor", HARMLESS))).toMatchObject([
    { check: "settings", message: expect.stringContaining("line 1") },
    { check: "store", fix: expect.stringContaining("Upgrade") },
  ]);
});

test("a running night keeps its processes", async () => {
  const night = morning([]);
  const unlock = lockHome(night.store.home);
  const ledgerDir = join(night.store.home.state, "processes");
  const launcher = await openLauncher({ sandbox: "off", hidden: [], ledgerDir });
  const place = { dir: night.repo, scratchDir: night.repo };
  const agent = launcher.run({
    argv: ["sleep", "600"],
    place,
    env: { PATH: process.env.PATH },
    timeoutMs: 600_000,
  });
  try {
    await waitFor(() => readdirSync(ledgerDir).length > 0);
    const outcome = await night.call("doctor", HARMLESS);
    expect(outcome.text).toContain("A run is using it now");
    expect(outcome.exitCode).toBe(0);
  } finally {
    await launcher.close();
    unlock();
  }
  expect((await agent).ending).toBe("aborted");
});

async function docWarnings(agent, files) {
  const roles = { agent, reviewers: [agent], writer: agent, writerFallback: null };
  const findings = await checkLoading(await openRepository(makeRepo(files)), roles);
  return findings.filter(({ level }) => level !== "ok").map(({ message }) => message);
}

test.for([
  ["claude", { "CLAUDE.md": "Own rules" }, /CLAUDE.md hides AGENTS.md/],
  ["claude", { "CLAUDE.md": "@AGENTS.md" }, null],
  ["codex", { "AGENTS.override.md": "Own rules" }, /override.md hides/],
  ["codex", { "AGENTS.md": "x".repeat(32_769) }, /stops reading at 32768/],
  ["claude", { ".claude/CLAUDE.md": "Own rules" }, /.claude\/CLAUDE.md hides AGENTS.md/],
  ["claude", { "CLAUDE.md": "See @AGENTS.md, please" }, /CLAUDE.md hides AGENTS.md/],
  ["gemini", { ".gemini/settings.json": '{"context":{"fileName":"AGENTS.md"}}' }, null],
  ["gemini", {}, /does not load AGENTS.md/],
])("whether %s loads the docs, case %$", async ([agent, files, warning]) => {
  const expected = warning ? [expect.stringMatching(warning)] : [];
  expect(await docWarnings(agent, { "AGENTS.md": "Rules", ...files })).toEqual(expected);
});

test("a user-level file is named", async () => {
  writeFiles(process.env.HOME, { ".claude/CLAUDE.md": "Mine" });
  expect(await docWarnings("claude", { "AGENTS.md": "Rules" })).toEqual([
    expect.stringContaining(".claude/CLAUDE.md joins every attempt"),
  ]);
});

test("lists what the agent loads and when, with sizes", async () => {
  const repo = makeRepo({
    "CLAUDE.md": "See docs/a.md",
    "docs/a.md": "A",
    "api/CLAUDE.md": "API",
    "mkdocs.yml": "",
  });
  const roles = { agent: "claude", reviewers: [], writer: "claude", writerFallback: null };
  expect((await checkLoading(await openRepository(repo), roles)).map(({ message }) => message)).toEqual([
    "At the start, claude loads CLAUDE.md (13 bytes)",
    "When it works on their files, claude loads api/CLAUDE.md (3 bytes)",
    "If it chooses to open them, claude loads docs/a.md (1 byte)",
    expect.stringContaining("new pages go to .agents/docs/"),
  ]);
});
