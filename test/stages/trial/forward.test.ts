import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { gaussian } from "../../../scripts/bench/gate/world.js";
import type { RoundEvidence } from "../../../src/stages/trial/gate/gate.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { seededRandom } from "../../../src/support/random.js";
import { mean } from "../../../src/support/stats.js";
import { drive, round, trial } from "./drive.js";

const gate = createGate("forward");
const seeds = [0, 1, 2, 3, 4];

describe.each([2, 3, 5])("noiseless reviewers, %i attempts a task", (attempts) => {
  it.each(seeds)("sorts a useful, an idle and a harmful edit (seed %i)", (seed) => {
    const { decisions } = drive({
      trials: [trial(1), trial(2), trial(3)],
      score: (has) => 5 + 3 * Number(has(1)) - 3 * Number(has(3)),
      tasks: 40,
      attempts,
      seed,
    });
    expect([1, 2].map(decisions)).toEqual([["keep"], ["drop"]]);
    // Beside other edits, it can be dropped before its harm is proved.
    expect(decisions(3).join()).toMatch(/^(harmful|drop)$/);
  });

  it("keeps a clear gain within three tasks, but never on one", () => {
    const { decided } = drive({ trials: [trial(1)], score: (has) => (has(1) ? 8 : 5), tasks: 3, attempts });
    expect(decided).toMatchObject([{ decision: "keep" }]);
    expect(decided[0]?.task).toBeGreaterThan(1);
    expect(decided[0]?.estimate?.effect.mean).toBeCloseTo(3);
    expect(decided[0]?.estimate?.costEffect?.mean).toBeCloseTo(0.5);
  });

  it.each(["delete", "shorten"] as const)("keeps a %s that costs nothing, not one that costs", (change) => {
    const trials = [trial(1, { change }), trial(2, { change })];
    const { decisions } = drive({ trials, score: (has) => (has(2) ? 5 : 7), tasks: 30, attempts });
    expect([1, 2].map(decisions)).toEqual([["keep"], ["harmful"]]);
  });

  it.each([-5, 15])("drops an edit when every score is clipped from %i", (points) => {
    expect(drive({ trials: [trial(1)], score: () => points, tasks: 40, attempts }).decisions(1)).toEqual([
      "drop",
    ]);
  });
});

describe("evidence", () => {
  it("ignores every source task of an edit", () => {
    const trials = [trial(1, { sourceTasks: [1, 2, 3] })];
    const own = [1, 2, 3].map((task) => round(task, [2, 2], [9, 9]));
    expect(gate.verdicts(trials, own)).toEqual([{ edit: 1, decision: "wait", estimate: null }]);
    const estimate = gate.verdicts(trials, [...own, round(4, [5, 5], [5, 5, 5])])[0]?.estimate;
    expect(estimate).toMatchObject({ tasks: 1, attemptsWith: 3, attemptsWithout: 2, costEffect: null });
    expect(estimate?.effect.mean).toBeCloseTo(0);
    expect(estimate?.attemptsNeeded).toBeGreaterThan(0);
  });

  it("learns nothing from a round whose one side went unscored", () => {
    expect(gate.verdicts([trial(1)], [round(1, [], [9, 9]), round(2, [1], [])])[0]?.estimate).toBeNull();
  });

  it("is not tilted by a harsh reviewer that fails on attempts with the edit", () => {
    const evidence = [1, 2, 3, 4].map(
      (task): RoundEvidence => ({
        round: task,
        task,
        varied: [1],
        attempts: [
          { edits: [], scores: { kind: 8, harsh: 2 }, costUsd: 0 },
          { edits: [1], scores: { kind: 8 }, costUsd: 0 },
          { edits: [], scores: { stranger: 0 }, costUsd: 0 },
        ],
      }),
    );
    expect(gate.verdicts([trial(1)], evidence)[0]?.estimate?.effect.mean).toBeCloseTo(0);
  });

  it("lets a repeated lesson raise the odds, but not replace scores", () => {
    const repeated = trial(1, { repeats: 5 });
    const helps = (t = trial(1)) =>
      gate.verdicts([t], [round(1, [5, 6], [6, 7])])[0]?.estimate?.chances?.helps;
    expect(helps(repeated)).toBeGreaterThan(helps() ?? 1);
    expect(drive({ trials: [repeated], score: () => 5, tasks: 40 }).decisions(1)).toEqual(["drop"]);
  });

  it("does not take clipped tasks for quiet reviewers", () => {
    const noisy = [1, 2].map((task) => ({ ...round(task, [3, 7], [4, 8]) }));
    const clipped = Array.from({ length: 30 }, (_, i) => ({
      ...round(10 + i, [10, 10], [10, 10]),
      varied: [2],
      attempts: [[], [], [2], [2]].map((edits) => ({ edits, scores: { one: 10 }, costUsd: 0 })),
    }));
    expect(gate.verdicts([trial(1), trial(2)], [...noisy, ...clipped])[0]?.decision).toBe("wait");
  });

  it("gives ordered, finite figures for any evidence", () => {
    const points = fc.oneof(fc.constantFrom(0, 10), fc.double({ min: 0, max: 10, noNaN: true }));
    const attempt = fc.record({
      edits: fc.subarray([1, 2, 3, 9]),
      scores: fc.dictionary(fc.constantFrom("a", "b", "constructor"), points),
      costUsd: points,
    });
    const trials = [trial(1), trial(2, { change: "delete" }), trial(3, { state: "kept", keptAfterRound: 2 })];
    const property = fc.property(
      fc.array(fc.array(attempt, { maxLength: 6 }), { maxLength: 10 }),
      (rounds) => {
        const evidence = rounds.map((attempts, i) => ({ round: i, task: i, varied: [1, 2, 3, 9], attempts }));
        for (const { estimate } of gate.verdicts(trials, evidence)) {
          if (!estimate) continue;
          JSON.stringify(estimate, (_key, value) => {
            if (typeof value === "number") expect(Number.isFinite(value)).toBe(true);
            return value;
          });
          expect(estimate.effect.low).toBeLessThanOrEqual(estimate.effect.mean);
          expect(estimate.effect.high).toBeGreaterThanOrEqual(estimate.effect.mean);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe("kept edits", () => {
  it.each(seeds)("stay while they help, with a current estimate (seed %i)", (seed) => {
    const run = drive({ trials: [trial(1)], score: (has) => (has(1) ? 7 : 5), tasks: 80, noise: 1, seed });
    expect(run.decisions(1)).toEqual(["keep"]);
    expect(run.verdicts[0]?.estimate?.effect.mean).toBeGreaterThan(1.3);
    expect(run.evidence.length).toBeGreaterThan(12);
    expect(run.evidence.length).toBeLessThan(45);
  });

  it("stay when only one task in three needs them", () => {
    const score = (has: (edit: number) => boolean, task: number) => (has(1) && task % 3 === 1 ? 8 : 5);
    expect(drive({ trials: [trial(1)], score, tasks: 60 }).decisions(1)).toEqual(["keep"]);
  });

  it("are retired when they stop helping, however good their record", () => {
    const run = drive({
      trials: [trial(1)],
      score: (has, task) => (has(1) || task > 60 ? 8 : 5),
      tasks: 180,
    });
    expect(run.decisions(1)).toEqual(["keep", "retire"]);
    expect(run.decided[1]?.task).toBeGreaterThan(60);
  });

  it("are not retired on two dull tasks once their trial has left the evidence", () => {
    const kept = trial(1, { state: "kept", keptAfterRound: 0 });
    expect(gate.verdicts([kept], [round(1, [5, 7], [7, 5]), round(2, [4, 6], [6, 4])])[0]?.decision).toBe(
      "wait",
    );
  });

  it("include a deletion that is undone when it turns out to cost", () => {
    const trials = [trial(1, { change: "delete", state: "kept", keptAfterRound: 0 })];
    expect(drive({ trials, score: (has) => (has(1) ? 5 : 7), tasks: 8 }).decisions(1)).toEqual(["retire"]);
  });
});

describe("intervals", () => {
  it.each([2, 5])("hold the true effect at least 95 times in 100, at %i attempts a task", (attempts) => {
    const covered = Array.from({ length: 60 }, (_, seed) => {
      const random = seededRandom("effects", seed);
      const effects = [0, 0, 1 + gaussian(random) / 2, gaussian(random)];
      const { verdicts } = drive({
        trials: effects.map((_, id) => trial(id)),
        score: (has, task) =>
          effects.reduce((sum, effect, id) => sum + (has(id) ? effect : 0), 4 + (task % 3)),
        tasks: 60 / attempts,
        noise: 1.3,
        settle: false,
        attempts,
        seed,
      });
      return verdicts.map(({ edit, estimate }) => {
        const { low = 1, high = -1 } = estimate?.effect ?? {};
        return Number(low <= (effects[edit] ?? 0) && (effects[edit] ?? 0) <= high);
      });
    });
    expect(mean(covered.flat())).toBeGreaterThan(0.925);
  });
});

describe("the page on fit", () => {
  const size = (source: number, tests: number) => ({
    source,
    tests,
    comments: 0,
    files: 2,
    sourceTokens: source,
    testTokens: tests,
  });
  const verdict = (withIt, { tasks = 8, fitWeight = (_task) => 0.2 } = {}) => {
    const attempt = (edits, { lines = [60, 60], own = 10, passed = 1, score = 9 }) => ({
      edits,
      scores: { one: score },
      own: { one: own },
      passed,
      fit: { attempt: size(lines[0], lines[1]), real: size(30, 30) },
      costUsd: 0,
    });
    const evidence = Array.from({ length: tasks }, (_, at) => ({
      round: at + 1,
      task: at + 1,
      varied: [1],
      fitWeight: fitWeight(at),
      attempts: [attempt([], {}), attempt([1], { lines: [30, 30], ...withIt(at) })],
    }));
    return gate.verdicts([trial(1, { isAboutFit: true })], evidence)[0];
  };

  it("is kept when it brings changes to the maintainers' size, though every score ties", () => {
    expect(verdict(() => ({}))).toMatchObject({
      decision: "keep",
      estimate: { size: { with: { all: 1 }, without: { all: expect.closeTo(2) } }, ownScore: { mean: 0 } },
    });
  });

  it.each([
    ["costs a point of the reviewers' own score", () => ({ own: 9 })],
    ["loses hidden tests", (task) => ({ passed: Number(task > 1) })],
    ["cuts tests to a third", () => ({ lines: [30, 10] })],
  ])("is not kept when it %s", (_, withIt) => {
    expect(verdict(withIt, { tasks: 12 }).decision).not.toBe("keep");
  });

  it("never pools scores that were made with and without fit", () => {
    const { estimate } = verdict((task) => ({ score: task < 5 ? 4 : 10 }), {
      fitWeight: (task) => (task < 5 ? 0 : 0.2),
    });
    expect(estimate).toMatchObject({ effect: { mean: 1 }, tasks: 3 });
  });
});
