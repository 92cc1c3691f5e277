import { chmodSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { detectInitCommand } from "../../src/settings/detect-init.js";
import { detectTestCommand } from "../../src/settings/detect-tests.js";
import { openProject } from "../../src/settings/project.js";
import { commandForAllTests, testCommandFor } from "../../src/stages/checklist/tests/test-files.js";
import { workRoot } from "../../src/workspace/folders.js";
import { openRepository } from "../../src/workspace/repository.js";
import { runDir, startRun } from "../../src/workspace/runs.js";
import { makeRepo, tempDir, writeFiles } from "../helpers/repo.js";
import { call } from "../helpers/seeded.js";

afterEach(() => vi.unstubAllEnvs());

const empty = (...names) => Object.fromEntries(names.map((name) => [name, ""]));

test.for([
  [empty("package.json", "package-lock.json", "go.mod"), "npm ci && go mod download"],
  [empty("yarn.lock", ".yarnrc.yml", "Cargo.toml"), "yarn install --immutable && cargo fetch"],
  [empty("bun.lockb", "pyproject.toml", "uv.lock"), "bun install --frozen-lockfile && uv sync --frozen"],
  [{ "package.json": '{"packageManager": "pnpm@9.1.0"}', "yarn.lock": "" }, "pnpm install"],
  [empty("requirements.txt"), "python3 -m venv .venv && .venv/bin/pip install -r requirements.txt"],
  [empty("site/package.json"), null],
])("the init command for %j", async ([files, command]) => {
  expect(await detectInitCommand(await openRepository(makeRepo(files)))).toBe(command);
});

const scripts = (scripts, more = {}) => ({ "package.json": JSON.stringify({ scripts, ...more }) });

test.for([
  [
    scripts({ test: "npm run lint && npm run unit", lint: "eslint", unit: "borp --coverage" }),
    "node --test {files}",
  ],
  [
    { ...scripts({ test: "cross-env TZ=UTC c8 mocha -r ts-node/register 'test/**/*.ts'" }), "yarn.lock": "" },
    "TZ=UTC yarn run mocha -r ts-node/register {files}",
  ],
  [
    scripts({ test: "node --experimental-vm-modules node_modules/jest/bin/jest.js" }),
    "NODE_OPTIONS=--experimental-vm-modules npx --no-install jest --coverage=false --runTestsByPath {files}",
  ],
  [
    { ...scripts({ test: "turbo test" }, { devDependencies: { vitest: "4" } }), "pnpm-lock.yaml": "" },
    "pnpm exec vitest run --coverage.enabled=false {files}",
  ],
  [scripts({ test: "node --import tsx --test test/" }), "node --import tsx --test {files}"],
  [scripts({ test: "bun test" }), "bun test {files}"],
  [{ "package.json": Buffer.from('\ufeff{"scripts": {"test": "./check.sh"}}', "utf16le") }, "npm run test"],
  [
    { ...scripts({ test: "jest" }), ...empty("setup.py", "conftest.py", "test_a.py") },
    ".venv/bin/python -m pytest -q {files}",
  ],
  [empty("tests/test_a.py"), "python3 -m unittest {files}"],
  [{ ...empty("Cargo.toml"), Makefile: "test:\n" }, "cargo test --workspace"],
  [{ ...scripts({ test: "echo no test specified" }), Makefile: "test := 1\ncheck: all\n" }, "make check"],
  [empty("README.md"), null],
])("the test command for %j", async ([files, command]) => {
  const repo = await openRepository(makeRepo(files));
  expect(await detectTestCommand(repo, "", await detectInitCommand(repo))).toBe(command);
});

test("Go runs the tests' packages, and Maven their classes", async () => {
  const detect = async (file) => detectTestCommand(await openRepository(makeRepo(empty(file))), "api", null);
  const go = await detect("api/go.mod");
  expect(testCommandFor(go, ["api/a b/x_test.go", "api/a b/y_test.go"])).toBe("cd api && go test './a b'");
  expect(commandForAllTests(go)).toBe("cd api && go test ./...");
  expect(testCommandFor(await detect("pom.xml"), ["src/test/ATest.java", "src/test/BTest.java"])).toContain(
    " -Dtest=ATest,BTest ",
  );
});

test("init writes settings that load, with every commented key too", async () => {
  const bin = tempDir();
  writeFiles(bin, { claude: "#!/bin/sh\n" });
  chmodSync(join(bin, "claude"), 0o755);
  vi.stubEnv("PATH", `${bin}:${process.env.PATH}`);
  const repo = makeRepo(empty("package.json", "pnpm-lock.yaml"));
  const { file } = (await call("init", { repo })).json;
  const { fromFile } = await openProject({ repo });
  expect(fromFile).toMatchObject({ agent: "claude", initCommand: "pnpm install --frozen-lockfile" });
  expect(fromFile.reviewers).toContain("claude");

  writeFiles(repo, { "nightschool.toml": readFileSync(file, "utf8").replace(/^# (?=[\w-]+ = |\[)/gm, "") });
  expect((await openProject({ repo })).fromFile).toMatchObject({
    maxCost: 100,
    agentTimeout: 1_200_000,
    hooks: { runEnd: "./scripts/notify" },
  });
});

test("init replaces a file, in any letter case and however broken, only with --force", async () => {
  const repo = makeRepo({ "Nightschool.toml": "= broken" });
  await expect(call("init", { repo })).rejects.toThrow(/--force/);
  expect(readFileSync(join(repo, "Nightschool.toml"), "utf8")).toBe("= broken");
  const agent = `node "a\\b" 'é'`;
  await call("init", { repo, force: true, agent });
  expect((await openProject({ repo })).settings.agent).toBe(agent);
});

test("clean removes a killed run's workspaces and spares a live one's", async () => {
  vi.stubEnv("NIGHTSCHOOL_WORK_DIR", tempDir());
  const root = workRoot();
  const live = runDir(root, await startRun(root, "/home"));
  const dead = runDir(root, "aaaaaaaa-9999999-bbbbbb-cccccc");
  mkdirSync(dead);
  writeFiles(dead, { file: "x".repeat(100_000) });
  expect((await call("clean")).json.freedBytes).toBeGreaterThan(0);
  expect([live, dead].map(existsSync)).toEqual([true, false]);
});
