import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { savingNight } from "../../commands/experiment/saving-night.js";

test("the writer reads faultless attempts for wasted steps, and its page is kept for what it saves", async () => {
  const night = await savingNight(14);
  const { json } = await night.spend(["run"], "--objective", "cost", "--commits", "14");
  expect(json).toMatchObject({ status: "finished", edits: { kept: 1 } });
  expect(readFileSync(json.report, "utf8")).toMatch(/saves 40%/);
});
