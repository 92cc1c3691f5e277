import { expect, it } from "vitest";
import { headlineGain } from "../../../src/stages/trial/gate/headline.js";
import { mean } from "../../../src/support/stats.js";
import { drive, round, trial } from "./drive.js";

const lucky = [round(1, [4, 4], [9, 9]), round(2, [4, 4], [9, 9])];
const kept = trial(1, { state: "kept", keptAfterRound: 3, appliesTo: ["src/**"] });

it("is null until a kept edit has been measured beyond its source task", () => {
  expect(headlineGain([trial(1)], lucky, [])).toBeNull();
  expect(headlineGain([kept], [round(0, [4, 4], [9, 9])], [])).toBeNull();
});

it("shrinks the estimate that won", () => {
  const headline = headlineGain([kept], lucky, []);
  expect(headline?.method).toBe("shrunk");
  expect(headline?.gain.mean).toBeLessThan(4.7);
  expect(headline?.gain.mean).toBeGreaterThan(2);
});

it("uses only fresh rounds once there are enough, weighted by how often the edit applies", () => {
  const fresh = Array.from({ length: 8 }, (_, i) => round(10 + i, [5, 5], [6, 6]));
  const headline = headlineGain([kept], [...lucky, ...fresh], [["src/a"], ["b"], ["c"], ["d"]]);
  expect(headline?.method).toBe("fresh");
  const everywhere = headlineGain([kept], [...lucky, ...fresh], []);
  expect(everywhere?.gain.mean).toBeGreaterThan(0.8);
  expect(everywhere?.gain.mean).toBeLessThan(1.2);
  expect(headline?.gain.mean).toBeCloseTo(everywhere.gain.mean / 4);
});

it("claims far less than the winners' sum when every edit is idle", () => {
  const nights = Array.from({ length: 60 }, (_, seed) =>
    drive({ trials: [1, 2, 3, 4, 5, 6].map((id) => trial(id)), score: () => 5, tasks: 16, noise: 1.3, seed }),
  );
  const claimed = nights.map(({ trials, evidence }) => headlineGain(trials, evidence, [])?.gain.mean ?? 0);
  const naive = nights.map(({ trials, decided }) =>
    decided
      .filter(({ edit, decision }) => decision === "keep" && trials.some(({ id }) => id === edit))
      .reduce((sum, { estimate }) => sum + (estimate?.effect.mean ?? 0), 0),
  );
  expect(mean(claimed)).toBeLessThan(0.6 * mean(naive));
});

it("discounts a small gain in fresh rounds, which an idle edit shows by chance", () => {
  const fresh = Array.from({ length: 8 }, (_, i) => round(10 + i, [4, 6], [4.3, 6.3]));
  const headline = headlineGain([kept], [...lucky, ...fresh], []);
  expect(headline?.method).toBe("fresh");
  expect(headline?.gain.mean).toBeLessThan(0.2);
});
