import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { whenPortIsFree } from "../../../src/machinery/jobs/check-turns.js";
import { testsAmong } from "../../../src/stages/checklist/tests/tell-tests.js";
import { testCommandFor } from "../../../src/stages/checklist/tests/test-files.js";
import { git } from "../../../src/workspace/git.js";
import { filesAt } from "../../../src/workspace/write-over.js";
import { scriptedNight } from "../../helpers/cli.js";
import { commit, makeRepo, tempDir } from "../../helpers/repo.js";

test("tests are told from source by name, content and who loads them", async () => {
  const tests = {
    "test/app.test.js": "require('./utils');\nrequire('../src/ab-test.js');\n",
    "test/utils.js": "exports.help = 1;\n",
    "test/setup.js": "",
    "test/fixtures/user.json": "{}",
    "src/sum.test.ts": "test('adds', () => {});\n",
    "src/sum_test.js": "assert(sum(1, 1) === 2);\n",
    "checks/sum.js": "import { test } from 'node:test';\ntest('adds', () => {});\n",
    "pkg/test_sum.py": "def test_adds(): pass\n",
    "conftest.py": "",
    "testing/test_a.py": "def test_a(): pass\n",
    "testing/data.ini": "",
    "sum_test.go": "package sum\n",
    "src/tests.rs": "#[test]\nfn adds() {}\n",
    "src/test/java/SumIT.java": "@Test void adds() {}\n",
  };
  const source = {
    "src/app.js": [
      "const utils = require('./utils');",
      "import routes from './api.spec.js';",
      "import seeds from '@/fixtures/seeds';",
      "const data = readFileSync('fixtures/countries.json');",
      "// Tested from test/utils.js, see require('../test/utils.js')",
    ].join("\n"),
    "jest.config.js": "require('./test/setup.js');\n",
    "src/api.spec.js": "export default [];\n",
    "src/ab-test.js": "exports.pick = () => assert(true);\n",
    "src/fixtures/seeds.ts": "export default [];\n",
    "fixtures/countries.json": "[]",
    "spec/openapi.yaml": "paths: {}\n",
    "openapi.spec.json": "{}",
    "pkg/__init__.py": "from .test import client\n",
    "pkg/test/client.py": "class Client: pass\n",
    "pkg/test_runner.py": "class Runner: pass\n",
    "test_mode.go": "package sum\n",
    "src/speed_test.rs": "pub fn run() {}\n#[cfg(test)]\nmod tests {\n#[test]\nfn runs() {}\n}\n",
    "src/main/java/PodSpec.java": "class PodSpec {}\n",
  };
  const repo = makeRepo({ ...tests, ...source });
  const head = await git(repo, ["rev-parse", "HEAD"]);
  const files = await filesAt(repo, head, Object.keys({ ...tests, ...source }));
  expect(Object.keys(await testsAmong(repo, head, files))).toEqual(Object.keys(tests));
});

test.each([
  ["cd web && run {files}", "cd web && run a.test.js"],
  ["cd 'web' && run ../{files}", "cd 'web' && run ../web/a.test.js api/b.test.js"],
  ["cd docs && run {files}", null],
])("%s names files from its own folder", (command, expected) => {
  expect(testCommandFor(command, ["web/a.test.js", "api/b.test.js"])).toBe(expected);
});

test("checks never overlap, and a task without one is reported", async () => {
  const repo = makeRepo();
  const lock = join(tempDir(), "lock");
  const script = `test -f src/a && mkdir '${lock}' && sleep 0.3 && rmdir '${lock}'\n`;
  commit(repo, "Add feature 1", { "src/a": "a\n", "test/a.test.sh": script });
  commit(repo, "Add feature 2", { "src/b": "b\n" });
  const night = scriptedNight(repo, { agent: ({ write }) => write("src/a", "right\n") });
  const { json, stderr } = await night.run("--test-command", "sh {files}", "--commits", "2");
  const checks = night.store((store) => store.attempts.where("1").flatMap(({ checks }) => checks ?? []));
  expect(checks.map(({ passed }) => passed)).toEqual([true, true]);
  expect(stderr).toContain('for "Add feature 2": it changes no test file');
  expect(readFileSync(json.report, "utf8")).toContain("The test command did not run on some tasks");
});

test("with a prompt, a test command that is not installed is reported", async () => {
  const night = scriptedNight(makeRepo());
  const { json } = await night.run("--prompt", "Add it", "--test-command", "no-such-runner");
  expect(readFileSync(json.report, "utf8")).toContain("cannot run on the task");
});

test("a port that another program holds is waited for, and is never a verdict", async () => {
  const busy = [{ command: "t", passed: false, output: "Error: listen EADDRINUSE: address already in use" }];
  const wrong = [{ command: "t", passed: false, output: "1 is not 2" }];
  const run = (...results) => whenPortIsFree(async () => results.shift(), new AbortController().signal, [1]);
  expect(await run(busy, wrong)).toBe(wrong);
  expect(await run(wrong, busy)).toBe(wrong);
  await expect(run(busy, busy)).rejects.toThrow("A port stayed in use");
});
