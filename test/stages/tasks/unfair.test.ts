import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { outlineHistory } from "../../../src/stages/tasks/history/outline.js";
import { changesOnlyVersions } from "../../../src/stages/tasks/history/versions.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { commit, git, makeRepo, tempDir } from "../../helpers/repo.js";
import { read, setEnv, startWorkspaces } from "../../workspace/setup.js";
import { indexDiff, loadAll, sourceFor } from "./helpers.js";

const [A, B] = ["a1".repeat(20), "b2".repeat(20)];
const CI = ".github/workflows/ci.yml";

function isBump(path, before, after) {
  const marked = (sign, text) => (text ? text.split("\n").map((line) => sign + line) : []);
  return changesOnlyVersions(indexDiff(path, ...marked("-", before), ...marked("+", after)).diff);
}

test.each([
  [CI, `- uses: a/b@${A} # v1.4`, `- uses: a/b@${B} # v2`],
  [CI, "- uses: a/b@v3\r", "- uses: a/b@v4\r"],
  [CI, "node-version: 20", "node-version: 22"],
  [".circleci/config.yml", "node: circleci/node@5", "node: circleci/node@6.1"],
  [".pre-commit-config.yaml", `rev: ${A} # frozen: v4.1`, `rev: ${B} # frozen: v5`],
  ["api/Dockerfile", `FROM node:20-slim@sha256:${A} AS b`, `FROM node:22-slim@sha256:${B} AS b`],
  ["Dockerfile", "FROM debian:bullseye", "FROM debian:bookworm"],
  ["Dockerfile", "ARG GO_VERSION=1.21", "ARG GO_VERSION=1.22"],
  ["compose.yaml", "image: postgres:15", "image: postgres:16"],
  ["package.json", '"a": "^4",', '"a": "~5.1.0",'],
  ["package.json", '"a": "github:x/a#abc1234"', '"a": "github:x/a#fed4321"'],
  ["requirements-dev.txt", `a==23.1 \\\n --hash=sha256:${A}`, `a==24.2 \\\n --hash=sha256:${B}\nb==1.0`],
  ["pyproject.toml", '"django>=4.2,<5",', '"django>=5.0,<6",'],
  ["Cargo.toml", 'serde = "1"', 'serde = "2.1"'],
  ["Cargo.toml", 'a = { git = "u", rev = "abc1234" }', 'a = { git = "u", rev = "fed4321" }'],
  ["go.mod", "x/a v0.0.0-20230101-abcdef", "x/a v0.1.0\nx/b v1.0.0 // indirect"],
  ["go.mod", "go 1.21", "go 1.22.1"],
  ["pom.xml", "<junit.version>4.12</junit.version>", "<junit.version>5.0.Final</junit.version>"],
  ["app/build.gradle.kts", 'api("g:a:31.1-jre")', 'api("g:a:32-jre")'],
  ["gradle/wrapper/gradle-wrapper.properties", "url=gradle-8.4-bin.zip", "url=gradle-8.5-bin.zip"],
  ["Gemfile", 'gem "rails", "~> 7.0"', 'gem "rails", "~> 7.1"'],
  [
    "App.csproj",
    '<PackageReference Include="A" Version="6.0" />',
    '<PackageReference Include="A" Version="7.0" />',
  ],
  ["main.tf", 'version = "~> 4.0"', 'version = "~> 5.0"'],
  ["CMakeLists.txt", `GIT_TAG ${A}`, `GIT_TAG ${B}`],
  [".nvmrc", "lts/iron", "22"],
  [".tool-versions", "python 3.11", "python 3.12"],
])("a bump in %s: %s", (path, before, after) => {
  expect(isBump(path, before, after)).toBe(true);
});

test.each([
  [CI, "timeout-minutes: 10", "timeout-minutes: 30"],
  [CI, "- uses: a/b@v3", "- uses: a/c@v3"],
  ["compose.yaml", '- "80:80"', '- "8080:80"'],
  ["Dockerfile", "EXPOSE 80", "EXPOSE 81"],
  ["pyproject.toml", "line-length = 88", "line-length = 100"],
  ["package.json", '"lint": "x --max-warnings 5"', '"lint": "x --max-warnings 0"'],
  ["pom.xml", "<forkCount>1</forkCount>", "<forkCount>4</forkCount>"],
  ["requirements.txt", "a==1.0", "b==1.0"],
  ["requirements.txt", "", "b==1.0"],
  ["src/a.js", "if (n >= 2.5) go();", "if (n >= 3.5) go();"],
  ["src/a.js", `const key = "${A}";`, `const key = "${B}";`],
])("work in %s: %s", (path, before, after) => {
  expect(isBump(path, before, after)).toBe(false);
});

test("submodules, vendored code and LFS files are no task alone, and no pointer is part of one", async () => {
  const repo = makeRepo({ ".gitattributes": "*.psd filter=lfs\next/** linguist-vendored\n" });
  commit(repo, "Vendored", { "ext/a.c": "a\n", gradlew: "b\n" });
  commit(repo, "Picture", { "a.psd": `oid sha256:${A}\n` });
  commit(repo, "Code", { "a.js": "a\n" });
  git(repo, "update-index", "--add", "--cacheinfo", `160000,${A},lib`);
  git(repo, "commit", "-q", "--amend", "--no-edit");
  git(repo, "update-index", "--cacheinfo", `160000,${B},lib`);
  git(repo, "commit", "-qm", "Move");

  const { Vendored, Picture, Code, Move } = await loadAll(await sourceFor(repo));
  expect(Vendored).toEqual({ skip: "Only generated files changed" });
  expect(Picture).toEqual({ skip: "Only binary files changed" });
  expect(Move).toEqual({ skip: "Only submodules changed" });
  expect(Code.realDiff).toMatch(/\+a\nAlso changed, by a tool: lib\n$/);
});

test.runIf(process.platform === "linux")(
  "a name that is not UTF-8 costs its commit, and a text does not",
  async () => {
    const latin1 = (text) => Buffer.from(text, "latin1");
    const repo = makeRepo({ "a.js": latin1("// caf\xe9\n") });
    const odd = latin1(`${repo}/men\xfa.js`);
    writeFileSync(odd, "moved\n".repeat(9));
    commit(repo, "Name", { "b.js": "b\n" });
    rmSync(odd);
    commit(repo, "Rename", { "menu.js": "moved\n".repeat(9) });
    commit(repo, "Text", { "a.js": "code\n" });

    const { Name, Rename, Text } = await loadAll(await sourceFor(repo));
    expect(Name.skip).toMatch(/men.+ is not UTF-8/);
    expect(Rename.skip).toContain("is not UTF-8");
    expect(await Text.prompt.ask(1)).toContain('<file path="a.js">\n// café');
  },
);

/** The subjects of the commits that are skipped, when each step is a message and its files. */
async function skipped(...steps) {
  const repo = makeRepo({ "a.js": "1\n2\n3\n" });
  const shas: string[] = [];
  for (const [message, files] of steps) shas.push(commit(repo, message.replace("FIRST", shas[0]), files));
  const outlines = await outlineHistory(await openRepository(repo), 50, () => false);
  return shas
    .filter((sha) => /revert/.test(outlines.get(sha).skip))
    .map((sha) => git(repo, "log", "-1", "--format=%s", sha));
}

const a = (lines) => ({ "a.js": `${[...lines].join("\n")}\n` });
test.each([
  [
    "without a word",
    [
      ["X", a("x23")],
      ["Oops", a("123")],
    ],
    ["X", "Oops"],
  ],
  [
    "after other edits",
    [
      ["X", a("x23")],
      ["Y", a("x2y")],
      ["Oops", a("12y")],
    ],
    ["X", "Oops"],
  ],
  [
    "two at once",
    [
      ["X", { "b.js": "x" }],
      ["Y", { "b.js": "y" }],
      ["Oops", { "b.js": null }],
    ],
    ["X", "Y", "Oops"],
  ],
  [
    "beside new work",
    [
      ["X", a("x23")],
      ["Y", { ...a("123"), "b.js": "y" }],
    ],
    ["X"],
  ],
  [
    "by sha, with conflicts",
    [
      ["X", a("x23")],
      ["No\n\nThis reverts commit FIRST.", a("z23")],
    ],
    ["X", "No"],
  ],
  [
    "by subject",
    [
      ["X (#1)", a("x23")],
      ['Revert "X" (#2)', a("z23")],
    ],
    ["X (#1)", 'Revert "X" (#2)'],
  ],
  [
    "by request",
    [
      ["X (#1)", a("x23")],
      ["No\n\nReverts team/app#1", a("z23")],
    ],
    ["X (#1)", "No"],
  ],
  [
    "and brought back",
    [
      ["X", a("x23")],
      ["Oops", a("123")],
      ["Again", a("x23")],
    ],
    ["Oops", "Again"],
  ],
  [
    "not by a move",
    [
      ["X", { "b.js": "x" }],
      ["Move", { "b.js": null, "c.js": "x" }],
    ],
    [],
  ],
  [
    "not inside a squash",
    [
      ["X", a("x23")],
      [`Y\n\nThis reverts commit ${A}.`, a("xy3")],
    ],
    [],
  ],
])("work reverted %s", async (_how, steps, expected) => {
  expect(await skipped(...steps)).toEqual(expected);
});

test("a revert counts when a merge brings it", async () => {
  const repo = makeRepo();
  const wrong = commit(repo, "Wrong", a("x"));
  git(repo, "checkout", "-qb", "side");
  commit(repo, `Mend\n\nThis reverts commit ${wrong}.`, a("y"));
  git(repo, "checkout", "-q", "main");
  git(repo, "merge", "-q", "--no-ff", "-m", "Merge", "side");
  const { Wrong, Merge } = await loadAll(await sourceFor(repo));
  expect(Wrong).toEqual({ skip: `It was reverted by ${git(repo, "rev-parse", "--short=8", "HEAD")}` });
  expect(Merge).toEqual({ skip: "It reverts an earlier commit" });
});

test("a missing object costs only the commits that need it", async () => {
  const repo = makeRepo();
  commit(repo, "One", a("1"));
  const blob = git(repo, "rev-parse", "HEAD:a.js");
  commit(repo, "Two", a("2"));
  commit(repo, "Three", a("3"));
  rmSync(join(repo, ".git/objects", blob.slice(0, 2), blob.slice(2)));
  const source = await sourceFor(repo);
  const { One, Three } = await loadAll(source);
  expect(One).toMatchObject({ skip: expect.stringContaining(blob), forNow: true });
  expect(Three.files).toEqual(["a.js"]);
  const ids = await source.changeIds(source.candidates);
  expect(source.candidates.slice(1).map(({ key, sha }) => ids.get(key) === sha)).toEqual([true, true, false]);
});

test.each(["blob:none", "tree:0"])(
  "a %s clone fetches with the user's settings, or says why not",
  async (filter) => {
    const repo = makeRepo(a("0"));
    for (const n of "123") commit(repo, `Set ${n}`, a(n));
    git(repo, "config", "uploadpack.allowFilter", "true");
    const home = tempDir();
    const clone = join(home, "clone");
    git(repo, "clone", "-q", `--filter=${filter}`, `file://${repo}`, clone);
    git(clone, "remote", "set-url", "origin", `file://${home}/mirror`);
    setEnv({ GIT_CONFIG_GLOBAL: join(home, "config") });
    expect((await loadAll(await sourceFor(clone)))["Set 2"].skip).toContain("This is a partial clone");

    git(home, "config", "--file=config", `url.file://${repo}.insteadOf`, `file://${home}/mirror`);
    const source = await sourceFor(clone);
    const workspaces = await startWorkspaces();
    const carved = await workspaces.prepare({
      repo: clone,
      commit: git(clone, "rev-parse", "@^"),
      carve: "",
    });
    expect(read((await carved.open({})).dir, "a.js")).toBe("2\n");
    const { base } = (await loadAll(source))["Set 2"];
    expect(read((await (await workspaces.prepare(base)).open({})).dir, "a.js")).toBe("1\n");
  },
);
