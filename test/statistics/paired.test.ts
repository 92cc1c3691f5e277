import { expect, it } from "vitest";
import { gaussian } from "../../scripts/bench/gate/world.js";
import { grid, measure } from "../../scripts/bench/intervals/grid.js";
import { noWorseThan } from "../../src/statistics/margins.js";
import { oddsOfGain, signTest } from "../../src/statistics/odds.js";
import { pairedEffect } from "../../src/statistics/paired.js";
import { seededRandom } from "../../src/support/random.js";
import { interval } from "../../src/support/stats.js";

const times = (n: number, a: number, b: number) => Array(n).fill({ a: [a], b: [b] });

it("finds a planted difference of one point", () => {
  const random = seededRandom("paired");
  const side = (shift: number) => Array.from({ length: 3 }, () => shift + gaussian(random));
  const found = Array.from({ length: 300 }, () =>
    pairedEffect(
      Array.from({ length: 25 }, () => ({ a: side(5), b: side(6) })),
      "points",
    ),
  );
  expect(found.filter(({ low }) => low > 0).length / 300).toBeGreaterThan(0.95);
});

it("holds the truth where scores mostly tie", () => {
  const held = grid([3], [2, 8, 20]).map((world) => measure(world, 300).held);
  expect(Math.min(...held)).toBeGreaterThan(0.92);
});

it("claims nothing from a few ties, or from two tasks a point apart", () => {
  expect(pairedEffect(times(2, 10, 9), "points").high).toBeGreaterThan(0);
  expect([5, 12].map((n) => noWorseThan(pairedEffect(times(n, 10, 10), "points"), 1))).toEqual([false, true]);
  expect(pairedEffect(times(2, 0, 10), "points").high).toBe(10);
  expect(pairedEffect(times(5, 1, 1), "share").high).toBeGreaterThan(0.3);
});

it("does not pass a steady loss just under the margin", () => {
  expect(noWorseThan(pairedEffect(times(500, 10, 9.2), "points"), 1)).toBe(false);
});

it("is null without any spread to go by, and skips tasks with an empty side", () => {
  expect(pairedEffect([], "points")).toBeNull();
  expect(pairedEffect(times(1, 1, 2), "points")).toBeNull();
  const pairs = [
    { a: [1, 1], b: [3, 3] },
    { a: [], b: [9] },
  ];
  expect(pairedEffect(pairs, "points")).toMatchObject({ mean: 2, low: expect.closeTo(0.61, 1) });
});

it("gives a side that does nothing odds of 20 in at most one trial in 20, however often they are read", () => {
  const random = seededRandom("odds");
  const lucky = Array.from({ length: 2000 }, () => {
    const differences = Array.from({ length: 20 }, () => gaussian(random) / 5);
    return differences.some((_, at) => oddsOfGain(differences.slice(0, at + 1)) >= 20);
  });
  expect(lucky.filter(Boolean).length / 2000).toBeLessThan(0.05);
});

it.each([
  [[1, 1, 1, 1, 1, 1, 0], 0.03125],
  [[-1, -1, -1, -1, 1], 0.375],
  [[0, 0], 1],
])("gives %j a p-value of %d", (differences, p) => {
  expect(signTest(differences)).toBeCloseTo(p, 6);
});

it.each([
  [1, 12.706],
  [7, 2.365],
  [10, 2.228],
  [30, 2.042],
  [120, 1.98],
])("uses Student's t at %i degrees of freedom", (freedom, t) => {
  expect(interval({ mean: 0, variance: 1 }, freedom).high).toBeCloseTo(t, 2);
});
