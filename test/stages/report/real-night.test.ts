import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { featureRepo, scriptedNight, waitFor } from "../../helpers/cli.js";
import { viewsOf } from "./open.js";

test("a night that is killed and resumed shows as it goes, and ends in one report of both runs", async () => {
  const night = scriptedNight(featureRepo(2), {
    agent: async ({ feature, sleep, write, cost }) => {
      if (feature === 2) await sleep(120_000);
      cost(1);
      write("src/work.js", "// done\n");
    },
  });
  const first = night.start();
  await waitFor(() => night.calls("agent").some(({ prompt }) => prompt.includes("feature 2")));
  expect((await night.cli("status")).json).toMatchObject({
    status: "running",
    working: expect.arrayContaining([expect.objectContaining({ role: "agent" })]),
  });
  first.kill("SIGKILL");
  await first;
  expect((await night.cli("status")).json).toMatchObject({ status: "interrupted", working: [] });

  night.setScript({});
  const { json } = await night.run();
  const markdown = readFileSync(json.report, "utf8");
  expect(markdown).toContain("This report covers 2 runs");
  expect(markdown).toMatch(/lost with a killed run\)\. 4 attempts on 2 tasks, none unscored/);
  expect(Object.values(viewsOf(readFileSync(json.html, "utf8"))).join("")).toMatch(
    /\+\/\/ done[\s\S]*Looked at it[\s\S]*answer1/,
  );
  const { status, attempts, edits, costUsd } = json;
  expect((await night.cli("status")).json).toMatchObject({ status, attempts, edits, costUsd });
});
