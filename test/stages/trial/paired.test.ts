import { expect, it } from "vitest";
import { gaussian } from "../../../scripts/bench/gate/world.js";
import { pairedDifference } from "../../../src/stages/trial/gate/paired.js";
import { seededRandom } from "../../../src/support/random.js";
import { interval, mean } from "../../../src/support/stats.js";

function compare(tasks: number, difference: number) {
  const random = seededRandom("paired", tasks, difference);
  const pair = () => {
    const level = 5 + 2 * gaussian(random);
    const side = (shift: number) => Array.from({ length: 3 }, () => level + shift + gaussian(random));
    return { a: side(0), b: side(difference) };
  };
  return Array.from({ length: 2000 }, () => pairedDifference(Array.from({ length: tasks }, pair))).filter(
    (i) => i !== null,
  );
}

it("finds a planted difference of one point", () => {
  const found = compare(15, 1);
  expect(mean(found.map((i) => i.mean))).toBeCloseTo(1, 1);
  expect(found.filter(({ low }) => low > 0).length / 2000).toBeGreaterThan(0.95);
});

it.each([1, 2, 5, 15])("holds zero 95 times in 100 with equal sides on %i tasks", (tasks) => {
  const held = compare(tasks, 0).filter(({ low, high }) => low <= 0 && high >= 0).length / 2000;
  expect(Math.abs(held - 0.95)).toBeLessThan(0.015);
});

it("is null without any spread to go by, and skips tasks with an empty side", () => {
  expect(pairedDifference([])).toBeNull();
  expect(pairedDifference([{ a: [1], b: [2] }])).toBeNull();
  expect(
    pairedDifference([
      { a: [1, 1], b: [3, 3] },
      { a: [], b: [9] },
    ]),
  ).toEqual({ mean: 2, low: 2, high: 2 });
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
