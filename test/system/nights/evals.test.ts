import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { featureRepo, scriptedNight } from "../../helpers/cli.js";
import { git, makeRepo } from "../../helpers/repo.js";
import { evalTask, jsonFile, loadAll, sourceFor } from "../../stages/tasks/helpers.js";

test("a night on an eval file, from a clone, with its programs, variables and checks", async () => {
  const upstream = featureRepo(1);
  const task = evalTask(upstream, "HEAD", "first");
  const evals = jsonFile({
    repoUrl: upstream,
    binInstalls: [
      {
        name: "greet",
        installScript: `mkdir "$INSTALL_DIR/bin" && printf '#!/bin/sh\\necho hello\\n' > bin/greet && chmod +x bin/greet`,
        binPath: "bin/greet",
      },
    ],
    initCommand: "cd src && greet > ../from-init",
    env: { PORT: 3003, SHOP_KEY: "decoy-value-1234", OPENAI_BASE_URL: "decoy-address" },
    finalCheckCommands: ["cd src && greet && env && test -f f1.js", "false"],
    evalCommits: [task],
  });
  const night = scriptedNight(makeRepo(), {
    agent: ({ note, read, write, nth }) => {
      const { PORT, SHOP_KEY, OPENAI_BASE_URL, PATH } = process.env;
      note({
        PORT,
        SHOP_KEY,
        OPENAI_BASE_URL,
        init: read("from-init"),
        tool: read(`${PATH.split(":")[0]}/greet`),
      });
      write(nth("attempt") === 1 ? "src/f1.js" : "src/other.js", "// done\n");
    },
  });

  const { json, stderr, exitCode } = await night.run("--evals", evals);
  expect({ exitCode, ...json }, stderr).toMatchObject({
    exitCode: 0,
    status: "finished",
    attempts: { scored: 2 },
  });
  expect(night.notes()).toEqual(
    Array(2).fill({ PORT: "3003", init: "hello\n", tool: "#!/bin/sh\necho hello\n" }),
  );
  expect(night.calls("task")).toEqual([]);
  expect(night.calls("agent")[0].prompt).toBe("Build first");
  expect(night.calls("review")[0].prompt).toContain("+diff of first");
  expect(stderr).toMatch(
    /to install a program: mkdir.*as initCommand: cd src.*final check: false.*SHOP_KEY.*Task 1/s,
  );
  expect(stderr).toMatch(/No check "false".*fails on the real change too/);

  const attempts = night.store((store) => store.attempts.where("1 ORDER BY score"));
  expect(attempts.map(({ files, checks }) => [files, checks.map(({ passed }) => passed)])).toEqual([
    [["src/other.js"], [false]],
    [["src/f1.js"], [true]],
  ]);
  expect(night.store((store) => store.tasks.get(1))).toMatchObject({
    source: "evals",
    sha: task.sha,
    baseSha: task.parentSha,
  });
  const written = readdirSync(join(night.repo, ".nightschool"), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), "latin1"));
  expect([stderr, ...written].join().match(/decoy-(value|address)/)).toBeNull();

  const { finalCheckCommands: _, ...exportable } = JSON.parse(readFileSync(evals, "utf8"));
  expect((await night.cli("tasks", "export")).json).toEqual({ ...exportable, env: { PORT: "3003" } });
});

test("a night on history is exported, and read back as the same tasks", async () => {
  const night = scriptedNight(featureRepo(1));
  git(night.repo, "remote", "add", "origin", "https://user:decoy@example.invalid/team/app.git");
  const out = join(night.folder, "out", "tasks.json");
  expect(await night.cli("tasks", "export")).toMatchObject({
    exitCode: 2,
    json: { error: expect.stringContaining("no task") },
  });

  expect((await night.run()).json.attempts.scored).toBe(2);
  expect((await night.cli("tasks", "export", "--out", out)).json).toEqual({ out, tasks: 1, leftOut: 0 });
  expect(JSON.parse(readFileSync(out, "utf8")).repoUrl).toBe("https://example.invalid/team/app.git");
  const lastOutWins = await night.cli("tasks", "export", "--out", out, "--out", "-");
  expect(lastOutWins.json).toEqual(JSON.parse(readFileSync(out, "utf8")));

  const { followUps: _none, ...original } = (await loadAll(await sourceFor(night.repo)))["Add feature 1"];
  const [readBack] = Object.values(await loadAll(await sourceFor(night.repo, { evals: out })));
  expect(readBack).toMatchObject({ ...original, prompt: "Add feature 1" });
  const { json } = await night.run("--evals", out, "--dry-run");
  expect(json.tasks).toEqual([
    { title: expect.stringMatching(/^add-feature-1-/), sha: original.solution.sha },
  ]);
});
