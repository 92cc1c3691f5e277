import { join } from "node:path";
import { expect, test } from "vitest";
import {
  changedFiles,
  commitMessage,
  diffBetween,
  listCommits,
  patchIds,
} from "../../src/workspace/history.js";
import { openRepository } from "../../src/workspace/repository.js";
import { commit, git, makeRepo, tempDir, writeFiles } from "../helpers/repo.js";

const head = (repo) => git(repo, "rev-parse", "HEAD");
const commitsOf = async (repo, count = 500) => listCommits(await openRepository(repo), count);

test("a merged pull request goes by its title", async () => {
  const repo = makeRepo();
  commit(repo, "Merge pull request #7 from a/b\n\nAdd a cache\nMore", { a: "x" });
  commit(repo, "Merge pull request #8 from a/c", { a: "y" });
  expect((await commitsOf(repo, 2)).map(({ subject }) => subject)).toEqual([
    "Add a cache (#7)",
    "Merge pull request #8 from a/c",
  ]);
});

test("lists the first-parent line oldest first, and marks a shallow clone's edge", async () => {
  const repo = makeRepo();
  const root = head(repo);
  git(repo, "checkout", "-qb", "side");
  commit(repo, "Side", { side: "x" });
  git(repo, "checkout", "-q", "main");
  const second = commit(repo, "-é | $(x)\n\nThe body", { a: "x" });
  git(repo, "merge", "-q", "-m", "Merge", "side");
  const merge = { sha: head(repo), parent: second, subject: "Merge", boundary: false };
  expect(await commitsOf(repo)).toMatchObject([
    { sha: root, parent: null, subject: "Start", boundary: false },
    { sha: second, parent: root, subject: "-é | $(x)", boundary: false },
    merge,
  ]);
  expect(await commitsOf(repo, 1)).toEqual([
    { ...merge, author: "test@example.invalid", time: Number(git(repo, "log", "-1", "--format=%ct")) },
  ]);
  expect(await commitMessage(repo, second)).toBe("-é | $(x)\n\nThe body");
  expect(await changedFiles(repo, second, merge.sha)).toMatchObject([{ path: "side" }]);
  expect(await changedFiles(repo, null, root)).toMatchObject([{ path: "README.md", status: "added" }]);

  const shallow = join(tempDir(), "shallow");
  git(repo, "clone", "-q", "--depth=2", `file://${repo}`, shallow);
  expect(await commitsOf(shallow)).toMatchObject([{ sha: second, parent: null, boundary: true }, merge]);
});

test("tells what changed, with the attributes of that commit", async () => {
  const repo = makeRepo({
    "old é": "moved\n".repeat(9),
    gone: "gone",
    ".gitattributes": "*.gen linguist-generated\n",
  });
  const parent = head(repo);
  const sha = commit(repo, "Change", {
    "old é": null,
    ":new\té": "moved\n".repeat(9),
    gone: null,
    "a.gen": "x",
    "z.png": "\0",
  });
  commit(repo, "Later", { ".gitattributes": "*.png linguist-generated\n" });
  const plain = { binary: false, generated: false };
  expect(await changedFiles(repo, parent, sha)).toEqual([
    { ...plain, path: ":new\té", oldPath: "old é", status: "renamed" },
    { ...plain, path: "a.gen", status: "added", generated: true },
    { ...plain, path: "gone", status: "deleted" },
    { ...plain, path: "z.png", status: "added", binary: true },
  ]);
});

test("diffs just the named paths, up to a limit in characters", async () => {
  const repo = makeRepo();
  const parent = head(repo);
  const files = {
    "*": "日本語\n".repeat(50),
    latin: Buffer.from("caf\xe9\n", "latin1"),
    huge: "x\n".repeat(1e6),
  };
  const sha = commit(repo, "Add", files);
  const diff = (paths, maxChars = 1000) => diffBetween(repo, parent, sha, { paths, maxChars });
  const text = await diff(["*", "latin"]);
  expect(text).toMatch(/\+日本語\n.*\+café\n$/s);
  expect(await diff(["*", "latin"], text.length)).toBe(text);
  expect(await diff(["*", "latin"], text.length - 1)).toBeNull();
  expect(await diff(["huge"])).toBeNull();
  expect(await diff([])).toBe("");
});

test("a change keeps its id across a rebase, and no two changes share one", async () => {
  const lines = (first, last) => `${first}\nb\nc\n${last}\n`;
  const repo = makeRepo({ "app.py": lines("a", "d") });
  git(repo, "checkout", "-qb", "work");
  for (const last of ["  d", "    d", "d", "\td"]) commit(repo, "Indent", { "app.py": lines("a", last) });
  for (const content of ["\0a", "\0b", "a\n".repeat(1e6), "b\n".repeat(1e6)])
    commit(repo, "Data", { data: content });
  for (const message of ["Empty", "Also empty"]) commit(repo, message, {});
  const before = await patchIds(repo, await commitsOf(repo));
  expect(new Set(before.values()).size).toBe(11);

  git(repo, "checkout", "-q", "main");
  writeFiles(repo, { "app.py": lines("new\nfirst", "d") });
  git(repo, "commit", "-qam", "Upstream");
  git(repo, "rebase", "-q", "main", "work");
  const after = await patchIds(repo, await commitsOf(repo, 10));
  expect([...after.keys()].filter((sha) => before.has(sha))).toEqual([]);
  expect([...after.values()].slice(0, 8)).toEqual([...before.values()].slice(1, 9));
});
