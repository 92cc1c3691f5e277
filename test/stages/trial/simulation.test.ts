import { expect, it } from "vitest";
import { coverage } from "../../../scripts/bench/gate/honesty.js";
import { measure, startNights } from "../../../scripts/bench/gate/measure.js";
import { meanRose } from "../../../scripts/bench/gate/plain-rules.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";

const seeds = { name: "test", nights: 40 };

it("gains more on simulated first nights than keeping whatever raised its own task", () => {
  const nights = startNights({ gate: createGate("forward") }, seeds);
  const forward = measure(nights, 150);
  const obvious = measure(startNights({ gate: meanRose(0), loop: { allRounds: true } }, seeds), 150);
  expect(forward.gain).toBeGreaterThan(Math.max(0.14, obvious.gain));
  expect(forward.usefulShare).toBeGreaterThan(2 * obvious.usefulShare);
  expect(forward.harmful).toBeLessThan(0.1);
  expect(coverage(nights).latest).toBeGreaterThan(0.92);
});
