import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { featureRepo, scriptedNight } from "../helpers/cli.js";
import { makeRepo, tempDir } from "../helpers/repo.js";
import { evalTask, jsonFile } from "../stages/tasks/helpers.js";

test("in the sandbox, an eval file's commands write only to the workspace, and its answers are hidden", async () => {
  const upstream = featureRepo(1);
  const decoy = join(tempDir(), "decoy");
  const tryDecoy = `touch '${decoy}'`;
  const evals = jsonFile({
    repoUrl: upstream,
    binInstalls: [
      {
        name: "greet",
        installScript: `${tryDecoy}; printf '#!/bin/sh\\necho hello' > greet; chmod +x greet`,
        binPath: "greet",
      },
    ],
    initCommand: `${tryDecoy}; greet`,
    finalCheckCommands: [`${tryDecoy}; greet`],
    evalCommits: [evalTask(upstream, "HEAD", "first")],
  });
  const night = scriptedNight(makeRepo(), {
    agent: ({ read, write }) => {
      const seen = JSON.parse(process.env.ANSWERS).map((path) => read(path) || "hidden");
      write("seen.js", `${seen} ${process.getBuiltinModule("node:child_process").execSync("greet")}`);
    },
  });
  Object.assign(night.env, {
    SCRIPTED_AGENT_QUIET: "1",
    ANSWERS: JSON.stringify([evals, join(upstream, "src/f1.js")]),
  });

  const { json, stderr } = await night.run("--evals", evals, "--sandbox", "require", "--max-attempts", "1");
  expect(json.attempts?.scored, stderr).toBe(1);
  expect(night.store((store) => store.text(store.attempts.get(1).diff))).toContain("+hidden,hidden hello");
  expect(night.store((store) => store.attempts.get(1).checks)).toMatchObject([{ passed: true }]);
  expect(existsSync(decoy)).toBe(false);
});
