import { expect, test } from "vitest";
import { measureNights } from "../../../scripts/bench/lessons/night.js";
import { STANDARD } from "../../../scripts/bench/lessons/world.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";

const trial = {
  id: 1,
  state: "open",
  change: "add",
  appliesTo: [],
  sourceTasks: [],
  keptAfterRound: null,
} as const;

/** Each pair is [item met with the lesson, without it, the whole score's difference]. */
function verdictOn(pairs: number[][], more = {}) {
  const evidence = pairs.map(([withIt, without, lift], at) => ({
    round: at + 1,
    task: at,
    varied: [1],
    attempts: [
      { edits: [1], scores: { a: 7 + lift }, costUsd: 0, met: { 1: withIt } },
      { edits: [], scores: { a: 7 }, costUsd: 0, met: { 1: without } },
    ],
  }));
  return createGate("forward").verdicts([{ ...trial, ...more }], evidence)[0];
}
const times = (n: number, pair: number[]) => Array(n).fill(pair);

test("seven wins on its item keep a lesson that hardly moves the whole score, and six do not", () => {
  expect(verdictOn(times(6, [1, 0, 0.1]))).toMatchObject({
    decision: "wait",
    estimate: { attemptsNeeded: 4 },
  });
  expect(verdictOn(times(7, [1, 0, 0.1]))).toMatchObject({
    decision: "keep",
    estimate: { items: { better: 7 } },
  });
});

test("one loss takes eleven wins", () => {
  expect([10, 11].map((wins) => verdictOn([[0, 1, 0], ...times(wins, [1, 0, 0.1])]).decision)).toEqual([
    "wait",
    "keep",
  ]);
});

test("a lesson is not kept while the whole score falls", () => {
  expect(verdictOn(times(9, [1, 0, -0.1])).decision).toBe("wait");
  expect(verdictOn(times(9, [1, 0, -2])).decision).toBe("harmful");
});

test("a lesson that is followed anyway is dropped, and retired once it comes to that", () => {
  expect(verdictOn(times(10, [1, 1, 0])).decision).toBe("drop");
  const kept = { state: "kept", keptAfterRound: 7 };
  expect(verdictOn(times(30, [1, 0, 0.1]), kept).decision).toBe("wait");
  expect(verdictOn([...times(7, [1, 0, 0.1]), ...times(12, [1, 1, 0])], kept).decision).toBe("retire");
});

test("simulated $50 nights keep the lesson and no idle page, and stop when nothing is missed", () => {
  expect(measureNights(STANDARD, "test", 30).keptLesson).toBeGreaterThan(0.85);
  expect(measureNights({ ...STANDARD, foundBy: "nobody" }, "test", 30).keptIdle).toBeLessThan(0.1);
  expect(measureNights({ ...STANDARD, follows: { without: 1, with: 1 } }, "test", 3).attempts).toBe(16);
});
