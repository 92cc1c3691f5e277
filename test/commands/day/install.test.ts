import { chmodSync, existsSync, lstatSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import { expect, test } from "vitest";
import { checkHooks } from "../../../src/commands/doctor/hooks.js";
import { openProject } from "../../../src/settings/project.js";
import { DayBook } from "../../../src/store/day-book.js";
import { homeAt } from "../../../src/store/home.js";
import { lockHome } from "../../../src/store/lock.js";
import { packagePath } from "../../../src/support/package.js";
import { fire } from "../../helpers/day.js";
import { git, makeRepo, tempDir, writeFiles } from "../../helpers/repo.js";
import { call } from "../../helpers/seeded.js";

const day = async (repo, action, flags = {}) => (await call("day", { repo, action, ...flags })).json;
const SILENT = { exitCode: 0, stdout: "", stderr: "" };

test("install leaves git's status clean where it can, and uninstall gives every byte back", async () => {
  const gemini = Buffer.from('\ufeff{\r\n\t"theme": "dunkel" // meins\r\n}', "utf16le");
  const repo = makeRepo({ ".gemini/settings.json": gemini });
  const exclude = readFileSync(join(repo, ".git/info/exclude"));
  const { notices } = await day(repo, "install", { agent: "claude,codex,gemini,copilot,cursor,aider" });
  expect(git(repo, "status", "--porcelain")).toBe(" M .gemini/settings.json");
  expect(notices.join("\n")).toMatch(/Git tracks .gemini\/settings.json.*reads your messages/s);
  expect((await day(repo, "install")).hooks.map(({ changed }) => changed)).toEqual(Array(5).fill(false));

  await day(repo, "uninstall", { purge: true });
  expect(git(repo, "status", "--porcelain", "--ignored")).toBe("!! .nightschool/");
  expect(
    [".claude", ".github", ".nightschool/state/day"].filter((path) => existsSync(join(repo, path))),
  ).toEqual([]);
  expect(readFileSync(join(repo, ".git/info/exclude"))).toEqual(exclude);
});

test("a broken or shared settings file is refused before any other is written", async () => {
  const repo = makeRepo({ ".cursor/hooks.json": "{oops" });
  await expect(day(repo, "install", { agent: ["claude", "cursor"] })).rejects.toThrow(
    /hooks.json is not JSON/,
  );
  symlinkSync(tempDir(), join(repo, ".codex"));
  await expect(day(repo, "install", { agent: ["claude", "codex"] })).rejects.toThrow(
    /leads out of the repository/,
  );
  expect(existsSync(join(repo, ".claude"))).toBe(false);
});

test("a hook counts a conversation once, while a night holds the home, and is silent on any fault", async () => {
  const repo = makeRepo();
  await day(repo, "install", { agent: "claude" });
  const home = homeAt(join(repo, ".nightschool"));
  const release = lockHome(home);
  for (const event of ["SessionStart", "Stop", "Stop"])
    expect(fire(repo, event, { session_id: "../../a" })).toEqual(SILENT);
  release();
  for (const input of ["", "{", "null", { session_id: 7 }]) expect(fire(repo, "Stop", input)).toEqual(SILENT);
  expect(fire(repo, "Stop", { session_id: "ours" }, { NIGHTSCHOOL_ROLE: "agent" })).toEqual(SILENT);
  await day(repo, "bad");
  await day(repo, "good");
  expect(await day(repo, "status")).toMatchObject({ conversations: 1, signals: { good: 1, bad: 0 } });

  const project = await openProject({ repo });
  expect(checkHooks(project).map(({ level }) => level)).toEqual(["ok"]);
  rmSync(new DayBook(home).hookScript);
  expect(fire(repo, "Stop", { session_id: "b" })).toEqual(SILENT);
  expect(checkHooks(project)).toMatchObject([
    { level: "warning", message: expect.stringContaining("script is missing") },
  ]);
});

test("a style reaches some conversations, only with consent, and a resumed one keeps its side", async () => {
  const repo = makeRepo();
  await expect(day(repo, "install", { agent: "claude", style: "Be brief." })).rejects.toThrow(/--trials/);
  await day(repo, "install", { agent: "claude", trials: true, style: "Be brief." });
  const sides = () =>
    [..."abcdef"].map((session_id) =>
      fire(repo, "SessionStart", { session_id }).stdout.includes("Be brief."),
    );
  const first = sides();
  expect(new Set(first).size).toBe(2);
  expect(sides()).toEqual(first);
  await day(repo, "install", { trials: false });
  expect(sides()).not.toContain(true);
});

test("Aider's chats count from the install on", async () => {
  const repo = makeRepo();
  await day(repo, "install", { agent: "aider" });
  const now = new Date(Date.now() + 2000).toLocaleString("sv");
  writeFiles(repo, {
    ".aider.chat.history.md": ["2020-01-01 10:00:00", now]
      .map((at) => `# aider chat started at ${at}\n\n#### Hi\n`)
      .join("\n"),
  });
  expect((await day(repo, "status")).conversations).toBe(1);
});

test("a kill in the middle of a write leaves the settings whole, and a whole write keeps their mode and link", async () => {
  const settings = JSON.stringify({ hooks: {}, allow: "x".repeat(8100) });
  const repo = makeRepo({ "shared.json": settings, ".claude/other": "" });
  const [link, file] = [join(repo, ".claude/settings.local.json"), join(repo, "shared.json")];
  symlinkSync("../shared.json", link);
  chmodSync(file, 0o600);
  const command = [process.execPath, packagePath("dist/cli/main.js"), "day", "install", "--agent", "claude"];
  const limited = execaSync("bash", ["-c", 'ulimit -c 0 -f 8; exec "$@"', "-", ...command], {
    cwd: repo,
    reject: false,
  });
  expect([limited.failed, readFileSync(file, "utf8") === settings]).toEqual([true, true]);

  for (const action of ["install", "uninstall"]) {
    await day(repo, action, { agent: "claude" });
    expect([lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual([true, 0o600]);
    expect(readFileSync(file, "utf8") === settings).toBe(action === "uninstall");
  }
});

test("settings that are nested too deeply are refused by name", async () => {
  const repo = makeRepo({ ".codex/hooks.json": `{"a":${"[} ".repeat(1e5)}}` });
  await expect(day(repo, "install", { agent: "codex" })).rejects.toThrow(/hooks.json is nested more than 64/);
});

function withSecondWorktree() {
  const [first, second] = [makeRepo(), join(tempDir(), "second")];
  git(first, "worktree", "add", "-q", second);
  return [first, second];
}

test("in a second worktree, status, bad and uninstall are about the install in the first", async () => {
  const [first, second] = withSecondWorktree();
  await day(first, "install", { agent: "claude" });
  fire(first, "Stop", { session_id: "a" });
  await day(second, "bad");
  expect(await day(second, "status")).toMatchObject({
    ...{ agents: ["claude"], conversations: 1, signals: { bad: 1 } },
    notices: [expect.stringContaining(first)],
  });
  await day(second, "uninstall");
  expect(existsSync(join(first, ".claude"))).toBe(false);
  await day(second, "uninstall", { purge: true });
  expect(await day(first, "status")).toMatchObject({ agents: [], conversations: 0 });
});

test("of two installs, the one that stays is named and still hidden from git", async () => {
  const [first, second] = withSecondWorktree();
  const exclude = readFileSync(join(first, ".git/info/exclude"));
  for (const repo of [first, second]) await day(repo, "install", { agent: "claude" });
  expect((await day(second, "uninstall")).notices[0]).toContain(`${first} has hooks`);
  expect([git(first, "status", "--porcelain"), existsSync(join(first, ".claude"))]).toEqual(["", true]);
  await day(first, "uninstall");
  expect(readFileSync(join(first, ".git/info/exclude"))).toEqual(exclude);
});

test("worktrees that share a home lose their hooks together", async () => {
  const [worktrees, home] = [withSecondWorktree(), join(tempDir(), "it's home")];
  for (const repo of worktrees) await day(repo, "install", { agent: "claude", home });
  await day(worktrees[1], "uninstall", { home });
  expect(worktrees.filter((repo) => existsSync(join(repo, ".claude")))).toEqual([]);
});
