import { expect, it } from "vitest";
import { gaussian } from "../../../scripts/bench/gate/world.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { assignOwnTrial } from "../../../src/stages/trial/gate/same-task.js";
import { seededRandom } from "../../../src/support/random.js";
import { round, trial } from "./drive.js";

const gate = createGate("same-task");
const decide = (without: number[], withIt: number[], t = trial(1)) =>
  gate.verdicts([t], [round(0, without, withIt)])[0]?.decision;

it("varies nothing on a new task, and interleaves the edit's own trial", () => {
  const random = seededRandom(1);
  expect(gate.assign({ id: 1, files: [] }, [trial(1)], [], 2, random)).toEqual({
    varied: [],
    arms: [[], []],
  });
  const { varied, arms = [] } = assignOwnTrial(1, 4, random);
  expect(varied).toEqual([1]);
  expect(arms).toHaveLength(8);
  for (const i of [0, 2, 4, 6]) expect(arms.slice(i, i + 2).flat()).toEqual([1]);
});

it.each([
  [[5, 5], [8, 8], "keep"],
  [[5, 5], [5, 5], "drop"],
  [[0.1 + 0.7, 0.1 + 0.7], [0.8, 0.8], "drop"],
  [[10, 10], [10, 10], "drop"],
  [[8, 8], [0, 0], "drop"],
  [[3, 7, 5], [4, 8, 6], "drop"],
  [[5], [8, 8, 8], "wait"],
  [[], [8, 8], "wait"],
])("%j without and %j with: %s", (without, withIt, decision) => {
  expect(decide(without, withIt)).toBe(decision);
});

it("claims no certainty from tied scores", () => {
  const [{ estimate }] = gate.verdicts([trial(1)], [round(0, [7, 7], [8, 8])]);
  expect(estimate.effect.low).toBeLessThan(0);
});

it("keeps a deletion only when it is shown to cost nothing", () => {
  const deletion = trial(1, { change: "delete" });
  expect(decide([7, 7, 7], [7, 7, 7], deletion)).toBe("keep");
  expect(decide([7, 7], [7, 7], deletion)).toBe("drop");
  expect(decide([7, 7], [6, 6], deletion)).toBe("drop");
  expect(decide([4, 9], [4, 9], deletion)).toBe("drop");
});

it("ignores other tasks, and never retires", () => {
  expect(gate.verdicts([trial(1)], [round(5, [1, 1], [9, 9])])).toEqual([
    { edit: 1, decision: "wait", estimate: null },
  ]);
  const [verdict] = gate.verdicts(
    [trial(1, { state: "kept", keptAfterRound: 0 })],
    [round(0, [9, 9], [1, 1])],
  );
  expect(verdict).toMatchObject({ decision: "wait", estimate: { effect: { mean: -8 } } });
});

it("keeps an idle edit about once in 40", () => {
  const random = seededRandom("idle");
  const side = () => Array.from({ length: 5 }, () => 5 + gaussian(random));
  const kept = Array.from({ length: 2000 }, () => decide(side(), side())).filter((d) => d === "keep");
  expect(kept.length / 2000).toBeGreaterThan(0.015);
  expect(kept.length / 2000).toBeLessThan(0.035);
});
