import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isTestFile, testCommandFor } from "../../../src/stages/checklist/tests/test-files.js";
import { scoreParts, totalOf } from "../../../src/stages/reviews/score.js";
import { scriptedNight } from "../../helpers/cli.js";
import { commit, makeRepo, tempDir } from "../../helpers/repo.js";

const TEST_COMMAND = ["--test-command", "sh {files}"];

test("a commit's tests are kept from the agent, confirmed once, shown to reviewers and scored", async () => {
  const repo = makeRepo({ "test/a.test.sh": "true # old\n" });
  const runs = join(tempDir(), "runs");
  commit(repo, "Add feature 1", {
    "src/a": "right\n",
    "test/a.test.sh": `echo >> '${runs}'; echo "SAW $(cat src/a)"; grep -q right src/a\n`,
  });
  const night = scriptedNight(repo, {
    agent: ({ nth, note, read, write }) => {
      note(read("test/a.test.sh"));
      write("src/a", nth("attempt") === 1 ? "right\n" : "wrong\n");
      write("test/a.test.sh", "true # weakened\n");
    },
  });
  await night.run(...TEST_COMMAND, "--max-attempts", "1");
  const { json, stderr } = await night.run(...TEST_COMMAND);
  expect(json.status, stderr).toBe("finished");

  expect(night.notes()).toEqual(["true # old\n", "true # old\n"]);
  // Three on each side of the commit, and one on each attempt.
  expect(readFileSync(runs, "utf8")).toHaveLength(8);
  expect(night.calls("review").map(({ prompt }) => /<checks>.*?SAW (\w+)/s.exec(prompt)?.[1])).toEqual([
    "right",
    "wrong",
  ]);
  const scores = night.store((store) => store.attempts.where("1 ORDER BY score").map(({ score }) => score));
  expect(scores).toEqual([expect.closeTo(4.9), expect.closeTo(7.9)]);
});

test("tests that always pass, or are flaky, are dropped, and their tasks stay", async () => {
  const repo = makeRepo();
  const mark = join(tempDir(), "mark");
  commit(repo, "Add feature 1", { "src/a": "a\n", "test/a.test.sh": "true\n" });
  commit(repo, "Add feature 2", { "src/b": "b\n", "test/b.test.sh": `test -f src/b && mkdir '${mark}'\n` });
  const night = scriptedNight(repo);
  const { stderr, json } = await night.run(...TEST_COMMAND);
  expect(readFileSync(json.report, "utf8")).toContain("A check was dropped from some tasks, as it is flaky");
  expect(stderr).toContain('for "Add feature 1": it passes without the change');
  expect(stderr).toContain('for "Add feature 2": it is flaky');
  expect(night.store((store) => store.attempts.where("1").map(({ score }) => score))).toEqual([7, 7, 7, 7]);
});

test("a new program stays executable, and a new symlink a link, when tests are confirmed", async () => {
  const repo = makeRepo();
  writeFileSync(join(repo, "tool"), "#!/bin/sh\n", { mode: 0o755 });
  symlinkSync("tool", join(repo, "alias"));
  commit(repo, "Add feature 1", { "test/a.test.sh": "test -L alias && ./alias\n" });
  const night = scriptedNight(repo);
  await night.run(...TEST_COMMAND, "--max-attempts", "1");
  expect(night.store((store) => store.attempts.get(1).checks)).toMatchObject([{ passed: false }]);
});

test("checks decide 30% of a score, by the share that passed", () => {
  const checks = (...results) => results.map((passed) => ({ command: "", output: "", passed }));
  const withChecks = (own: number, results) =>
    totalOf(scoreParts(own, { items: [], marks: null, checks: results, fit: null, fitWeight: 0 }));
  expect(withChecks(6, [])).toBe(6);
  expect(withChecks(10, checks(false))).toBeCloseTo(7);
  expect(withChecks(0, checks(true))).toBeCloseTo(3);
  expect(withChecks(6, checks(true, false))).toBeCloseTo(5.7);
});

test("test files are known by name or folder", () => {
  const tests = [
    "a.test.ts",
    "a_test.go",
    "pkg/test_a.py",
    "src/FooTest.java",
    "a_spec.rb",
    "tests/data.bin",
    "app/tests.py",
  ];
  const others = ["src/latest.ts", "contest/a.js", "src/testing.py", "Request.java"];
  expect([...tests, ...others].filter(isTestFile)).toEqual(tests);
});

test.each([
  ["run {files}", ["test/a.test.js", "test/util.js", "test/fixtures/b.test.js"], "run test/a.test.js"],
  ["run {files}", ["test/plain.js", "test/data.json"], "run test/plain.js"],
  ["run {files}", ["-x.test.js", "$&(a) b.test.js"], "run ./-x.test.js '$&(a) b.test.js'"],
  ["run {files}", ["test/data.json"], null],
  ["run", ["test/data.json"], "run"],
  ["run", [], null],
  ["jest {files}", ["tests/a/input.ts", "tests/a/__snapshots__/a.test.js.snap"], "jest tests/a/a.test.js"],
  ["jest {files}", ["tests/a.test.js", "tests/__snapshots__/a.test.js.snap"], "jest tests/a.test.js"],
])("%s with %j", (command, files, expected) => {
  expect(testCommandFor(command, files)).toBe(expected);
});

test("tests of types go only to a runner that checks types", () => {
  const files = ["test/a.test.js", "test/types/a.test-d.ts"];
  expect(testCommandFor("node --test {files}", files)).toBe("node --test test/a.test.js");
  expect(testCommandFor("vitest run {files}", files)).toContain("a.test-d.ts");
});
