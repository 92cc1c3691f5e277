import { join } from "node:path";
import { expect, test } from "vitest";
import { skipForFiles } from "../../../src/stages/tasks/history/skips.js";
import { changesOnlyVersions } from "../../../src/stages/tasks/history/versions.js";
import { commit, git, makeRepo, tempDir } from "../../helpers/repo.js";
import { indexDiff, loadAll, sourceFor } from "./helpers.js";

test("a merge is one change against its first parent, and its branch's commits are no tasks", async () => {
  const repo = makeRepo();
  git(repo, "checkout", "-qb", "side");
  commit(repo, "Side one", { "a.js": "a\n" });
  commit(repo, "Side two", { "b.js": "b\n" });
  git(repo, "checkout", "-q", "main");
  const parent = commit(repo, "On main", { "c.js": "c\n" });
  git(repo, "merge", "-q", "--no-ff", "-m", "Merge", "side");

  const tasks = await loadAll(await sourceFor(repo));
  expect(Object.keys(tasks)).toEqual(["Start", "On main", "Merge"]);
  expect(tasks.Start).toEqual({ skip: "The first commit has nothing to start from" });
  expect(tasks.Merge).toMatchObject({ base: { commit: parent }, files: ["a.js", "b.js"] });
});

test("the boundary of a shallow clone waits for more history", async () => {
  const repo = makeRepo();
  commit(repo, "One", { "a.js": "a\n" });
  commit(repo, "Two", { "b.js": "b\n" });
  const clone = join(tempDir(), "clone");
  git(repo, "clone", "-q", "--depth=2", `file://${repo}`, clone);

  const source = await sourceFor(clone);
  const tasks = await loadAll(source);
  expect(source.notices.join()).toContain("git fetch --unshallow");
  expect(tasks.One).toEqual({ skip: expect.stringContaining("git fetch --unshallow"), forNow: true });
  expect(tasks.Two.files).toEqual(["b.js"]);
});

test("commits that no one could ask for are skipped, and agent docs stay out of the rest", async () => {
  const repo = makeRepo({
    "AGENTS.md": "See [style](docs/style.md)\n",
    "docs/style.md": "Tabs\n",
    ".gitattributes": "api.js linguist-generated\n",
    "package.json": '{\n  "version": "1.0.0"\n}\n',
  });
  commit(repo, "Generated", { "api.js": "x\n" });
  commit(repo, "Release", {
    "package.json": '{\n  "version": "1.1.0"\n}\n',
    "CHANGELOG.md": "New\n",
    "yarn.lock": "1\n",
  });
  commit(repo, "Long", { "big.js": "let a = 1;\n".repeat(20_000) });
  commit(repo, "Mixed", {
    "AGENTS.md": "See [style](docs/style.md). AGENT TEXT\n",
    "docs/style.md": "AGENT TEXT\n",
    "README.md": "User text\n",
    "yarn.lock": "LOCK TEXT\n".repeat(30_000),
    "a.js": "code\n",
  });

  const { Generated, Release, Long, Mixed } = await loadAll(await sourceFor(repo));
  expect(Generated).toEqual({ skip: "Only generated files changed" });
  expect(Release).toEqual({ skip: "Only a version number changed" });
  expect(Long).toEqual({ skip: "Its diff is over 200,000 characters" });
  expect(Mixed.files).toEqual(["README.md", "a.js", "yarn.lock"]);
  expect(Mixed.solution.paths).toEqual(Mixed.files);
  expect(Mixed.realDiff).toMatch(/\+User text[^$]*\+code\nAlso changed, by a tool: yarn.lock\n$/);
  expect(Mixed.realDiff + (await Mixed.prompt.ask(1))).not.toMatch(/AGENT TEXT|LOCK TEXT/);
});

test.each([
  [[], "It changes no file"],
  [["README.md", "docs/shot.png", "LICENSE", ".cursor/rules/style.mdc"], "Only docs changed"],
  [["web/package-lock.json", "go.sum", "Cargo.lock", "pnpm-lock.yaml"], "Only lockfiles changed"],
  [["dist/app.js", "a.pb.go", "x.min.js", "uv.lock"], "Only generated files and lockfiles changed"],
  [["README.md", "src/lock.json"], null],
  [["docs/conf.py"], null],
  [["requirements.txt"], null],
])("the files %j give %s", (paths, reason) => {
  const files = paths.map((path) => ({ path, status: "modified", binary: false, generated: false }) as const);
  expect(skipForFiles(files)).toBe(reason);
});

const bump = indexDiff("package.json", '-"version": "1.0.0"', '+"version": "1.0.1"').diff;
test.each([
  ["a release", bump, true],
  ["a short version", indexDiff("a.py", '-__version__ = "0.9"', '+__version__ = "1.0rc1"').diff, true],
  ["an address", indexDiff("a.js", '-host = "127.0.0.1"', '+host = "0.0.0.0"').diff, false],
  ["a constant", indexDiff("a.js", "-ratio = 1.5", "+ratio = 2.5").diff, false],
  ["a release with a fix", bump + indexDiff("a.js", "-a < b", "+a <= b").diff, false],
  ["a release with a move", `${bump}diff --git a/x.js b/y.js\nrename from x.js\nrename to y.js\n`, false],
])("whether %s changes only versions", (_name, diff, expected) => {
  expect(changesOnlyVersions(diff)).toBe(expected);
});
