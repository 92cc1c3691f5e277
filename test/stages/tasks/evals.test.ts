import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { describeEvent } from "../../../src/model/events.js";
import { withoutCredentials } from "../../../src/stages/tasks/evals/clones.js";
import { fileDiffsOf } from "../../../src/stages/tasks/evals/diffs.js";
import { siftEnv } from "../../../src/stages/tasks/evals/env.js";
import { setupOf } from "../../../src/stages/tasks/evals/setup.js";
import { featureRepo } from "../../helpers/cli.js";
import { commit, git, makeRepo, tempDir } from "../../helpers/repo.js";
import { evalTask, indexDiff, jsonFile, loadAll, sourceFor } from "./helpers.js";

const fileOf = (repoUrl, ...evalCommits) => jsonFile({ repoUrl, evalCommits });

test("tasks come oldest first across files, once each, keyed by prompt and base", async () => {
  const repo = featureRepo(3);
  const [one, two, three] = [2, 1, 0].map((back) => evalTask(repo, `HEAD~${back}`, `t${3 - back}`));
  const files = [fileOf("unused", three, one), fileOf("unused", { ...two, sha: two.sha.slice(0, 9) }, one)];
  const source = await sourceFor(repo, { evals: files.join() });
  expect(source.candidates.map(({ title, sha }) => [title, sha])).toEqual(
    [one, two, three].map(({ id, sha }) => [id, sha]),
  );
  expect(source.answerFiles).toEqual(files);
  expect(existsSync(join(repo, ".nightschool"))).toBe(false);

  const changed = fileOf(
    "unused",
    { ...three, id: "renamed" },
    { ...three, prompt: "Other" },
    { ...three, parentSha: one.sha },
  );
  const keys = (await sourceFor(repo, { evals: changed })).candidates.map(({ key }) => key);
  expect(keys.map((key) => key === source.candidates[2].key)).toEqual([true, false, false]);
});

test("the real diff is the file's, without agent docs, and the free skips apply", async () => {
  const repo = featureRepo(1);
  const task = (id, ...fileDiffs) => evalTask(repo, "HEAD", id, { fileDiffs });
  const code = indexDiff("src/f1.js", "+from the file");
  const evals = fileOf(
    "unused",
    task("mixed", indexDiff("AGENTS.md", "+a hint"), code, indexDiff("bun.lock", "+x")),
    task("docs", indexDiff("README.md", "+x")),
    task("version", indexDiff("package.json", '-"version": "1.0.0"', '+"version": "2.0.0"')),
    task("long", indexDiff("a.js", `+${"x".repeat(200_000)}`)),
    task("bare"),
  );
  const { mixed, docs, version, long, bare } = await loadAll(await sourceFor(repo, { evals }));
  expect(mixed.realDiff).toBe(`${code.diff}Also changed, by a tool: bun.lock\n`);
  expect(mixed.solution).toEqual({ sha: git(repo, "rev-parse", "HEAD"), paths: ["src/f1.js"] });
  expect([docs.skip, version.skip, long.skip]).toEqual([
    "Only docs changed",
    "Only a version number changed",
    "Its diff is over 200,000 characters",
  ]);
  expect(bare.realDiff).toContain("+export const answer1 = 1;");
});

describe("commits that the repository lacks", () => {
  test("are cloned once, and not by a dry run", async () => {
    const [repo, other] = [makeRepo(), featureRepo(1)];
    const lost = { ...evalTask(other, "HEAD", "lost"), sha: "a".repeat(40), parentSha: "b".repeat(40) };
    const evals = join(tempDir(), "tasks.json");
    const evalCommits = [lost, evalTask(other, "HEAD", "there")];
    writeFileSync(evals, JSON.stringify({ repoUrl: relative(dirname(evals), other), evalCommits }));

    const dry = await sourceFor(repo, { evals }, { dryRun: true });
    expect(dry.notices.join()).toContain(`A run would clone ${other}`);
    expect((await loadAll(dry)).there.prompt).toBe("Build there");
    expect(existsSync(join(repo, ".nightschool"))).toBe(false);

    const source = await sourceFor(repo, { evals });
    expect(source.notices.join()).toContain(`shares no history with ${repo}`);
    expect(source.answerFiles).toEqual([evals, other]);
    expect(git(repo, "status", "--porcelain")).toBe("");

    rmSync(other, { recursive: true });
    const tasks = await loadAll(await sourceFor(repo, { evals }));
    expect(tasks.there.base.repo).toContain(join(repo, ".nightschool/state/repos"));
    expect(tasks.lost).toEqual({ skip: expect.stringContaining("parentSha"), forNow: true });
  });

  test("end the run when the clone fails, unless other tasks can go on", async () => {
    const repo = featureRepo(1);
    const gone = join(tempDir(), "gone");
    const here = evalTask(repo, "HEAD", "here");
    const lost = { ...here, id: "lost", sha: "a".repeat(40), parentSha: "b".repeat(40) };
    await expect(sourceFor(repo, { evals: fileOf(gone, lost) })).rejects.toThrow(/repoUrl.*Could not clone/);

    const squashed = { ...here, id: "squashed", sha: "c".repeat(40) };
    const tasks = await loadAll(await sourceFor(repo, { evals: fileOf(gone, lost, squashed) }));
    expect(tasks.squashed).toMatchObject({ base: { repo }, solution: null });
    expect(tasks.lost.forNow).toBe(true);
  });

  test("need a repository to keep the docs in", async () => {
    await expect(sourceFor(tempDir(), { evals: "a.json" })).rejects.toThrow(
      /not a git repository.*git clone/,
    );
  });
});

test("a malformed file gets the field and the cause, and another encoding just works", async () => {
  const repo = featureRepo(1);
  const task = evalTask(repo, "HEAD", "café");
  const good = { repoUrl: "unused", evalCommits: [task] };
  const faults: [object, RegExp][] = [
    [{ repoUrl: undefined }, /repoUrl/],
    [{ evalCommits: [] }, /evalCommits: .*at least one task/],
    [
      { evalCommits: [task, { ...task, parentSha: "--all" }] },
      /line \d+: evalCommits\[1\]\.parentSha: .*hexadecimal/,
    ],
    [{ evalCommits: [{ ...task, prompt: " " }] }, /evalCommits\[0\]\.prompt: .*empty/],
    [
      { binInstalls: [{ name: "x", installScript: "true", binPath: "../x" }] },
      /binInstalls\[0\]\.binPath: .*inside/,
    ],
    [{ env: { PORT: [] } }, /env\.PORT/],
  ];
  for (const [change, message] of faults) {
    await expect(sourceFor(repo, { evals: jsonFile({ ...good, ...change }) })).rejects.toThrow(message);
  }
  const evals = jsonFile(good);
  writeFileSync(
    evals,
    Buffer.from(`\ufeff${readFileSync(evals, "utf8").replaceAll("\n", "\r\n")}`, "utf16le"),
  );
  expect((await loadAll(await sourceFor(repo, { evals }))).café.prompt).toBe("Build café");
});

test("only harmless variables are kept", () => {
  const harmless = {
    PORT: 3003,
    CI: true,
    NODE_ENV: "test",
    DATABASE_URL: "postgresql://test",
    ROUTE: "/api/v1",
  };
  const names =
    `STRIPE_KEY my_secret BOT_TOKEN SERVICE_API_KEY2 ANTHROPIC_BASE_URL OPENAI_API_BASE CLAUDE_CONFIG_DIR
    https_proxy ALL_PROXY SSL_CERT_FILE NODE_EXTRA_CA_CERTS LD_PRELOAD DYLD_INSERT_LIBRARIES NODE_OPTIONS BASH_ENV
    PYTHONPATH PATH HOME CODEX_HOME GIT_SSH_COMMAND npm_config_registry NIGHTSCHOOL_ROLE A=B`.split(/\s+/);
  const byValue = { GOCACHE: tempDir(), DB: "postgres://app:hunter2hunter2@db/app" };
  const { kept, dropped } = siftEnv({
    ...harmless,
    ...byValue,
    ...Object.fromEntries(names.map((name) => [name, "x"])),
  });
  expect(kept).toEqual({ ...harmless, PORT: "3003", CI: "true" });
  expect([...dropped.values()].flat().sort()).toEqual([...names, ...Object.keys(byValue)].sort());
});

test("the user's init command wins, and the log shows a long command to its end", () => {
  const file = {
    repoUrl: "x",
    evalCommits: [],
    initCommand: "theirs",
    finalCheckCommands: [`true\u001b[8m${" #".repeat(900)}\nlast`],
  };
  const { base, notices } = setupOf("a.json", file, "mine");
  const log = notices.map((text) => describeEvent({ type: "notice", text })).join("\n");
  expect(base.initCommand).toBe("mine");
  expect(log).toContain("true\\x1b[8m");
  expect(log).toMatch(/\\nlast$/);
});

test.each([
  ["https://user:p@ss@example.invalid/a/b.git", "https://example.invalid/a/b.git"],
  ["https://token@example.invalid/a/b?private_token=x", "https://example.invalid/a/b"],
  ["ssh://git:pass@example.invalid/a/b", "ssh://git@example.invalid/a/b"],
  ["git@example.invalid:a/b.git", "git@example.invalid:a/b.git"],
])("%s is shown as %s", (url, shown) => {
  expect(withoutCredentials(url)).toBe(shown);
});

test("a real diff splits into its files", async () => {
  const repo = makeRepo({ "old.js": "moved\n", "gone.js": "gone\n", "b/a.js": "1\n" });
  commit(repo, "All", {
    "old.js": null,
    "new é.js": "moved\n",
    "gone.js": null,
    "b/a.js": "2\n",
    "a.js": "Index: x\n",
    'q".js': "q\n",
    "yarn.lock": "x\n",
  });
  const { realDiff, files } = (await loadAll(await sourceFor(repo, { commits: "1" }))).All;
  const diffs = fileDiffsOf(realDiff, files);
  expect(diffs.map(({ path, status, oldPath }) => [path, status, oldPath])).toEqual([
    ["a.js", "added", undefined],
    ["b/a.js", "modified", undefined],
    ["gone.js", "deleted", undefined],
    ["new é.js", "renamed", "old.js"],
    ['q".js', "added", undefined],
  ]);
  expect(`${diffs.map(({ diff }) => diff).join("")}Also changed, by a tool: yarn.lock\n`).toBe(realDiff);
});
