import fc from "fast-check";
import { expect, it } from "vitest";
import { roundScores } from "../../src/statistics/scores.js";

const of = (...all: Record<string, number>[]) => roundScores(all.map((scores) => ({ scores })));

it("is the plain mean when no reviewer is missing", () => {
  expect(of({ a: 8, b: 3 }, { b: 10, a: 0 })).toEqual([5.5, 5]);
  expect(of()).toEqual([]);
});

it("recovers what the missing reviewers would have said, when they differ by an offset", () => {
  const attempt = fc.record({
    quality: fc.integer({ min: 3, max: 7 }),
    seenBy: fc.subarray([0, 1, 2], { minLength: 1 }),
  });
  const offsets = [-3, 1, 2];
  const property = fc.property(fc.array(attempt, { maxLength: 8 }), (some) => {
    const attempts = [{ quality: 5, seenBy: [0, 1, 2] }, ...some];
    const scores = of(
      ...attempts.map((a) => Object.fromEntries(a.seenBy.map((r) => [r, a.quality + (offsets[r] ?? 0)]))),
    );
    for (const [i, { quality }] of attempts.entries()) expect(scores[i]).toBeCloseTo(quality, 5);
  });
  fc.assert(property, { seed: 1 });
});

it("does not rank attempts by reviewers that share none", () => {
  expect(of({ harsh: 2 }, { kind: 8 })).toEqual([5, 5]);
});

it("gives no score to an attempt without reviews, and leaves the others alone", () => {
  expect(of({ a: 4 }, {}, { a: 6 })).toEqual([4, Number.NaN, 6]);
});
