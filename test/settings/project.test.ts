import { renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { detectInitCommand } from "../../src/settings/detect-init.js";
import { openProject } from "../../src/settings/project.js";
import { openRepository } from "../../src/workspace/repository.js";
import { featureRepo, nightschool, scriptedNight } from "../helpers/cli.js";
import { commit, makeRepo, writeFiles } from "../helpers/repo.js";
import { sourceFor } from "../stages/tasks/helpers.js";

const PIP = "python3 -m venv .venv && .venv/bin/pip install";
const pyproject = (text) => ({ "pyproject.toml": text });
const EXTRAS = '[project.optional-dependencies]\ntest = ["pytest"]\ndev = ["ruff"]\n';

test.for([
  [
    pyproject('[dependency-groups]\ndev = [{include-group = "a"}]\na = ["pytest >= 7"]'),
    `${PIP} -e . 'pytest>=7'`,
  ],
  [pyproject(`\uFEFF${EXTRAS}`), `${PIP} -e '.[test]'`],
  [pyproject('[tool.hatch.envs.test]\ndependencies = ["pytest"]'), `${PIP} -e . pytest`],
  [{ ...pyproject("= broken"), "tests/conftest.py": "" }, `${PIP} -e . pytest`],
  [{ "setup.py": "setup(extras_require={'tests': ['nose']})" }, `${PIP} -e '.[tests]'`],
  [
    { "requirements.txt": "", "requirements-dev.txt": "" },
    `${PIP} -r requirements.txt -r requirements-dev.txt`,
  ],
  [{ "requirements/test.txt": "", "requirements/docs.txt": "" }, `${PIP} -r requirements/test.txt`],
  [
    { ...pyproject(`${EXTRAS}[dependency-groups]\ntests = []`), "uv.lock": "" },
    "uv sync --frozen --group tests --extra test",
  ],
  [
    pyproject("[tool.poetry.group.test]\noptional = true"),
    "POETRY_VIRTUALENVS_IN_PROJECT=true poetry install --with test",
  ],
  [{ "pom.xml": "", gradlew: "" }, "mvn -B -q test-compile"],
  [{ gradlew: "", "build.gradle": "" }, "./gradlew --no-daemon testClasses"],
  [{ "Cargo.toml": "" }, "cargo fetch && cargo test --no-run"],
  [{ "api/go.mod": "" }, "cd api && go mod download"],
])("the init command for %j", async ([files, command]) => {
  expect(await detectInitCommand(await openRepository(makeRepo(files)), "api")).toBe(command);
});

test("a package's own settings apply over the root's, in its folder and to its commits", async () => {
  const repo = makeRepo({
    "nightschool.toml": 'max-cost = 50\nlocked = ["legal/**"]\n',
    "api/nightschool.toml": 'max-cost = 7\ninit-command = "make"\n',
    "api/src/a.js": "",
  });
  commit(repo, "Service", { "api/b.js": "b" });
  commit(repo, "Front end", { "web/c.js": "c" });
  const titles = async (dir) => (await sourceFor(join(repo, dir))).candidates.map(({ title }) => title);

  const { settings } = await openProject({ repo: join(repo, "api/src") });
  expect(settings).toMatchObject({ maxCost: 7, locked: ["legal/**"], initCommand: "cd api && make" });
  expect(await titles("api")).not.toContain("Front end");
  expect(await titles("api")).toContain("Service");
  expect(await titles("web")).toEqual(expect.arrayContaining(["Service", "Front end"]));
  expect((await openProject({ repo: join(repo, "web") })).notices.join()).toContain("whole repository");
});

test("the store is found despite a broken settings file, and after the repository has moved", async () => {
  const repo = featureRepo(1, { "nightschool.toml": 'home = "state"\n' });
  const night = scriptedNight(repo);
  await night.run();
  const before = (await night.cli("status")).json;

  writeFiles(repo, { "nightschool.toml": 'max-cost = = 1\nhome = "state"\n' });
  const status = await night.cli("status");
  expect(status.json).toEqual(before);
  expect(status.stderr).toContain("Going on without that file");
  expect((await night.cli("forget")).exitCode).toBe(0);
  expect((await night.run()).exitCode).toBe(2);

  renameSync(repo, `${repo}-moved`);
  const asReported = ["apply", "--repo", repo, "--home", join(repo, "state")];
  const moved = await nightschool(asReported, {}, `${repo}-moved`);
  expect([moved.exitCode, moved.stderr]).toEqual([0, expect.stringContaining("has moved")]);
  expect((await nightschool(asReported, {}, makeRepo())).exitCode).toBe(2);
});
