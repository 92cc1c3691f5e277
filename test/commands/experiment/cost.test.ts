import { expect, test } from "vitest";
import { savingNight } from "./saving-night.js";

test("the writer reads faultless attempts for wasted steps, and its page is tried on what it saves", async () => {
  const night = await savingNight(3);
  const run = (...flags) => night.spend(["run"], "--objective", "cost", "--commits", "3", ...flags);
  await run("--max-iterations", "1");
  expect((await run()).json).toMatchObject({ status: "finished", edits: { open: 1 } });
  expect(night.store((store) => store.edits.get(1).estimate.saving.mean)).toBeCloseTo(0.4);
});
