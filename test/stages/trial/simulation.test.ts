import { expect, it } from "vitest";
import { coverage } from "../../../scripts/bench/gate/honesty.js";
import { measure, startNights } from "../../../scripts/bench/gate/measure.js";
import { FIT_WORLDS } from "../../../scripts/bench/lessons/fit-worlds.js";
import { measureNights } from "../../../scripts/bench/lessons/night.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";

const seeds = { name: "test", nights: 40 };

it("keeps mostly useful pages on simulated first nights without checklists", () => {
  const nights = startNights({ gate: createGate("forward") }, seeds);
  const { gain, usefulShare, harmful } = measure(nights, 150);
  expect(gain).toBeGreaterThan(0.14);
  expect(usefulShare).toBeGreaterThan(0.6);
  expect(harmful).toBeLessThan(0.1);
  expect(coverage(nights).latest).toBeGreaterThan(0.92);
});

it("keeps a page that brings changes to the maintainers' size, and none that is idle or costs something", () => {
  const kept = (world: keyof typeof FIT_WORLDS) => measureNights(FIT_WORLDS[world], "test", 16).keptFitPage;
  expect(kept("From 1.8 to 1")).toBeGreaterThan(0.8);
  for (const world of ["Does nothing", "Halves the size and costs a point", "Cuts tests to a third"] as const)
    expect(kept(world)).toBeLessThan(0.1);
});
