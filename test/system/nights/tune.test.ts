import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { shellNight } from "../../commands/experiment/shell-night.js";
import { customRepo } from "../../helpers/custom.js";

test("a race resumes, drops the set-up that fails tasks, and recommends the cheapest that is as good", async () => {
  const night = shellNight(await customRepo(10), {
    agent: `case $name in main) cost 1 ;; equal) cost 0.4 ;; *) cost 0.1 ;; esac
      if [ $name = "<b>small" ] && [ $((n % 5)) != 1 ]; then echo 'Error: prompt is too long' >&2; exit 1; fi
      echo work > src/work.js`,
  });
  const small = night.spec("'<b>small'");
  const race = (...flags) => night.spend(["tune"], "--try", night.spec("equal"), "--try", small, ...flags);
  expect((await race("--max-attempts", "6")).json).toMatchObject({ status: "budget", recommended: null });

  const { json } = await race();
  expect(json).toMatchObject({ status: "finished", recommended: night.spec("equal") });
  expect(json.candidates.map(({ state }) => state)).toEqual(["reference", "as-good", "worse"]);
  expect(json.candidates[1].cost.mean).toBeCloseTo(0.4);
  expect(json.candidates[2].tasks).toBeLessThan(json.candidates[1].tasks);
  const attempts = night.calls("agent");
  expect(new Set(attempts).size).toBe(attempts.length);
  const page = readFileSync(json.report, "utf8");
  expect([page.includes("<circle"), page.includes("<b>small"), page.includes("agent = ")]).toEqual([
    true,
    false,
    true,
  ]);
});
