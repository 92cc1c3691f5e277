import { chmodSync, existsSync, readFileSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { updateBranch } from "../../../src/stages/branch/branch.js";
import { branchToMerge } from "../../../src/stages/branch/memo.js";
import { inStyleOf } from "../../../src/stages/branch/message.js";
import { syncDocsBranch } from "../../../src/stages/branch/sync.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { edit, NO_AGENTS, snapshot } from "../../agent-docs/helpers.js";
import { commit, git, makeRepo, tempDir, writeFiles } from "../../helpers/repo.js";
import { morning } from "../../helpers/seeded.js";
import { addEdit } from "../report/stores.js";

const BRANCH = "nightschool/docs";
const [A, B] = [edit(1, "docs/é a.md", "A\n"), edit(2, "docs/b/b.md", "B\n")];

async function sync(dir: string, ...edits) {
  const kept = edits.map((edit) => ({ edit, message: `Keep ${edit.id}\n\nEvidence` }));
  return syncDocsBranch(await openRepository(dir), kept, NO_AGENTS);
}

const subjects = (dir: string) => git(dir, "log", "--reverse", "--format=%s", `HEAD..${BRANCH}`).split("\n");

test("makes a commit for each edit, the same each time, and leaves the checkout alone", async () => {
  const dir = makeRepo({ "AGENTS.md": "Own\r\n", "docs/old.md": "Old\n", "docs.txt": "" });
  symlinkSync("AGENTS.md", join(dir, "CLAUDE.md"));
  commit(dir, "Link", {});
  writeFiles(dir, { "docs.txt": "stashed" });
  git(dir, "stash");
  writeFiles(dir, { "docs.txt": "staged" });
  git(dir, "add", "-A");
  writeFiles(dir, { ".git/hooks/reference-transaction": "#!/bin/sh\ntouch hooked\nexit 1\n" });
  chmodSync(join(dir, ".git/hooks/reference-transaction"), 0o755);
  git(dir, "config", "commit.gpgSign", "true");
  const state = () => [
    snapshot(dir),
    ...["index", "HEAD", "config", "refs/stash"].map((file) => readFileSync(join(dir, ".git", file))),
  ];
  const before = state();

  const edits = [A, B, edit(3, "docs/old.md", null, { before: "Old\n" })];
  const first = await sync(dir, ...edits);
  expect(first).toEqual({ tip: git(dir, "rev-parse", BRANCH), warning: null });
  expect(subjects(dir)).toEqual(["Keep 1", "Keep 2", "Keep 3"]);
  expect(git(dir, "show", "--name-only", "--format=%(trailers)", `${BRANCH}~1`)).toMatch(
    /^Nightschool-Edit: 2\s+AGENTS.md\ndocs\/b\/b.md$/,
  );
  expect(git(dir, "show", `${BRANCH}:AGENTS.md`)).toMatch(/^Own\r\n.*docs\/é a.md.*docs\/b\/b.md.*2\r\n/s);
  expect(git(dir, "ls-tree", "-r", BRANCH)).toMatch(/120000 blob \w+\tCLAUDE.md/);
  expect(git(dir, "ls-tree", "-r", BRANCH)).not.toContain("old.md");
  git(dir, "fsck", "--strict");
  expect((await sync(dir, A)).tip).toBe(git(dir, "rev-parse", `${first.tip}~2`));
  expect(await sync(dir, ...edits)).toEqual(first);
  expect(state()).toEqual(before);
});

test("with nothing to hold there is no branch", async () => {
  const dir = makeRepo();
  expect(await sync(dir)).toEqual({ tip: null, warning: null });
  await sync(dir, A);
  expect(await sync(dir)).toEqual({ tip: null, warning: null });
  expect(git(dir, "branch", "--list", BRANCH)).toBe("");
});

test.each([
  ["merged", [["merge", "--no-ff", "-m", "Merge", BRANCH]]],
  [
    "squashed",
    [
      ["merge", "--squash", BRANCH],
      ["commit", "-m", "Squash"],
    ],
  ],
  [
    "picked and rewrote history",
    [
      ["commit", "--amend", "-m", "Reworded"],
      ["cherry-pick", BRANCH],
    ],
  ],
])("after the user has %s, only the new edit is on the branch", async (_name, commands) => {
  const dir = makeRepo();
  commit(dir, "Work", { "a.txt": "a" });
  await sync(dir, A);
  for (const command of commands) git(dir, ...command);
  expect((await sync(dir, A, B)).warning).toBeNull();
  expect(subjects(dir)).toEqual(["Keep 2"]);
  expect(git(dir, "rev-parse", `${BRANCH}^`)).toBe(git(dir, "rev-parse", "HEAD"));
});

test("starts from the default branch, without unfinished or unpushed work", async () => {
  const dir = makeRepo({ "AGENTS.md": "Own\n" });
  const start = git(dir, "rev-parse", "HEAD");
  const below = async () => [(await sync(dir, A)).warning, git(dir, "rev-parse", `${BRANCH}^`)];
  git(dir, "switch", "-c", "half-done");
  commit(dir, "Sketch", { "draft.js": "", "AGENTS.md": "Own\n\nUnfinished\n" });
  expect(await below()).toEqual([null, start]);

  git(dir, "switch", "main");
  git(dir, "branch", "-m", "release/next");
  git(dir, "update-ref", "refs/remotes/origin/release/next", start);
  git(dir, "symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/release/next");
  commit(dir, "Not pushed", { "draft.js": "" });
  expect(await below()).toEqual([null, start]);
  const reworded = commit(dir, "Reword", { "AGENTS.md": "Mine\n" });
  expect(await below()).toEqual([expect.stringContaining("not yet on origin/release/next"), reworded]);
});

test.each([
  [["Add a", "Mend b", "fix: c"], "Revise AGENTS.md"],
  [["feat(api): add a", "fix!: mend b", "Start"], "docs: revise AGENTS.md"],
  [["Feat(api): Add a", "Fix: Mend b", "Chore: c"], "Docs: Revise AGENTS.md"],
  [["feat(api): add a", "doc(cli): mend b", "fix(ui): c"], "doc(agents): revise AGENTS.md"],
  [["[core] Added a", "[ui] Fixed b", "[core] Mend c"], "[docs] Revised AGENTS.md"],
])("after %j the subject is %j", (subjects, expected) => {
  expect(inStyleOf(subjects, "Revise AGENTS.md")).toBe(expected);
});

test("follows HEAD when the commit that it was built on is rewritten", async () => {
  const dir = makeRepo();
  await sync(dir, A);
  git(dir, "commit", "--amend", "-m", "Other start");
  expect((await sync(dir, A)).warning).toBeNull();
  expect(subjects(dir)).toEqual(["Keep 1"]);
});

test.each([[["-m", "Mine"]], [["--amend", "--no-edit"]]])(
  "the user's commit (%j) stays until it is merged",
  async (flags) => {
    const dir = makeRepo();
    await sync(dir, A);
    git(dir, "switch", BRANCH);
    writeFiles(dir, { "mine.txt": "mine" });
    git(dir, "add", "-A");
    git(dir, "commit", ...flags);
    git(dir, "switch", "main");
    const tip = git(dir, "rev-parse", BRANCH);
    for (const edits of [[A, B], []]) {
      expect(await sync(dir, ...edits)).toEqual({
        tip,
        warning: expect.stringContaining("commits of yours"),
      });
    }
    expect(git(dir, "rev-parse", BRANCH)).toBe(tip);
    git(dir, "merge", "--squash", BRANCH);
    commit(dir, "Squash", {});
    expect((await sync(dir, B)).warning).toBeNull();
    expect(subjects(dir)).toEqual(["Keep 2"]);
  },
);

test("a branch that is checked out in another work tree, or being rebased there, is not moved", async () => {
  const dir = makeRepo();
  const { tip } = await sync(dir, A);
  const other = join(tempDir(), "other");
  git(dir, "worktree", "add", other, BRANCH);
  const refused = { tip, warning: expect.stringContaining("checked out") };
  expect(await sync(dir, A, B)).toEqual(refused);
  expect(() => git(other, "rebase", "--exec", "false", "main")).toThrow();
  expect(await sync(dir, A, B)).toEqual(refused);
  expect(git(dir, "rev-parse", BRANCH)).toBe(tip);
});

test("takes over the lock that a killed git left", async () => {
  const dir = makeRepo();
  await sync(dir, A);
  const lock = `.git/refs/heads/${BRANCH}.lock`;
  writeFiles(dir, { [lock]: "" });
  utimesSync(join(dir, lock), 1, 1);
  expect((await sync(dir, A, B)).warning).toBeNull();
  expect([subjects(dir), existsSync(join(dir, lock))]).toEqual([["Keep 1", "Keep 2"], false]);
});

test("warns of a name clash, of a page that differs at HEAD, and of a symlinked folder", async () => {
  const dir = makeRepo({ [A.path]: "Mine\n" });
  symlinkSync(tempDir(), join(dir, "docs/b"));
  commit(dir, "Link", {});
  git(dir, "branch", "nightschool");
  const C = edit(3, "docs/c.md", "C\n");
  expect(await sync(dir, C)).toEqual({ tip: null, warning: expect.stringContaining("was not updated") });
  git(dir, "branch", "-D", "nightschool");
  expect((await sync(dir, A, B, C)).warning).toMatch(/Edit 1 is not on.*not the text.*Edit 2 is not on/);
  expect(subjects(dir)).toEqual(["Keep 3"]);
});

describe("merging the branch loses no text of the user's", () => {
  const MINE = "Leave the billing code alone.\n";
  afterEach(() => vi.unstubAllEnvs());

  test.each([
    [
      "an ignored entry file",
      { ".gitignore": "AGENTS.md\n" },
      { "AGENTS.md": MINE },
      /git ignores AGENTS.md/,
    ],
    ["an untracked entry file", { "a.js": "" }, { "AGENTS.md": MINE }, /text of yours/],
    ["an ignored folder", { ".gitignore": "docs/\n" }, {}, /git ignores docs/],
    ["a filter", { ".gitattributes": "docs/** filter=seal\n" }, {}, /filter "seal"/],
    ["a page that is not committed", { "a.js": "" }, { [B.path]: MINE }, /text of yours/],
  ])("%s keeps the edit off it", async (_name, committed, loose, why) => {
    const dir = makeRepo(committed);
    writeFiles(dir, loose);
    expect(await sync(dir, B)).toEqual({ tip: null, warning: expect.stringMatching(why) });
  });

  test("an entry file that the user's global config ignores goes without its import", async () => {
    const [dir, home] = [makeRepo({ "AGENTS.md": "Own\n" }), tempDir()];
    writeFiles(home, { "git/ignore": "CLAUDE.md\n" });
    vi.stubEnv("XDG_CONFIG_HOME", home);
    const kept = [{ edit: B, message: "Keep" }];
    const { warning } = await syncDocsBranch(await openRepository(dir), kept, { entryFiles: ["CLAUDE.md"] });
    expect(warning).toContain("git ignores CLAUDE.md");
    expect(git(dir, "diff", "--name-only", "HEAD", BRANCH)).toBe(`AGENTS.md\n${B.path}`);
  });

  test("a lesson in the entry file brings its own lines and no uncommitted ones", async () => {
    const dir = makeRepo({ "AGENTS.md": "Own\n" });
    const before = `Own\n\n${MINE}`;
    writeFiles(dir, { "AGENTS.md": before });
    await sync(dir, edit(1, "AGENTS.md", `${before}\nRound once.\n`, { before }));
    expect(git(dir, "show", `${BRANCH}:AGENTS.md`)).toBe("Own\n\nRound once.");
  });
});

test("each store keeps a branch of its own, and knows one that an earlier release left", async () => {
  const first = morning([{ path: "docs/a.md", content: "A\n" }]);
  const update = async (dir, store) => updateBranch(await openRepository(dir), store, []);
  await update(first.repo, first.store);
  const tip = git(first.repo, "rev-parse", BRANCH);
  const other = join(tempDir(), "other");
  git(first.repo, "worktree", "add", "-q", "-b", "other", other);

  const second = morning([]);
  expect(await update(other, second.store)).toBeNull();
  addEdit(second.store, second.run, second.round, { path: "docs/a.md", content: "Other\n" });
  expect(await update(other, second.store)).toContain(`these are on ${BRANCH}-2`);
  expect(git(other, "show", `${BRANCH}-2:docs/a.md`)).toBe("Other");
  expect([branchToMerge(first.store), branchToMerge(second.store)]).toEqual([BRANCH, `${BRANCH}-2`]);
  expect(git(first.repo, "rev-parse", BRANCH)).toBe(tip);

  first.store.db.run("DELETE FROM memos");
  addEdit(first.store, first.run, first.round, { path: "docs/b.md", content: "B\n" });
  expect(await update(first.repo, first.store)).toBeNull();
  expect(git(first.repo, "rev-parse", `${BRANCH}^`)).toBe(tip);

  writeFiles(first.repo, { ".git/info/exclude": "docs/b.md\n" });
  await update(first.repo, first.store);
  expect(branchToMerge(first.store)).toBeNull();
});
