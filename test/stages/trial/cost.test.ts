import { expect, test } from "vitest";
import { keepsPage } from "../../../scripts/bench/savings/cost.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { trial } from "./drive.js";

function verdictOn(withIt, without, { objective = "cost", tasks = 10, ...more } = {}) {
  const attempt = (edits, { score = 9, costUsd = 0, tokens = null }) => ({
    edits,
    scores: { a: score },
    costUsd,
    effort: { tokens, steps: null, durationMs: null },
  });
  const evidence = Array.from({ length: tasks }, (_, at) => ({
    round: at + 1,
    task: at + 100,
    varied: [1],
    attempts: [attempt([1], withIt), attempt([], without)],
  }));
  return createGate("forward", objective).verdicts([trial(1, more)], evidence)[0];
}

test("a saving is kept, in dollars or else in tokens, but not one that costs score", () => {
  expect(verdictOn({ costUsd: 0.7 }, { costUsd: 1 })).toMatchObject({
    decision: "keep",
    estimate: { saving: { mean: expect.closeTo(0.3) } },
  });
  expect(verdictOn({ tokens: 700 }, { tokens: 1000 }).decision).toBe("keep");
  expect(verdictOn({ costUsd: 0.7 }, { costUsd: 1 }, { tasks: 7 }).decision).toBe("wait");
  expect(verdictOn({ costUsd: 1 }, { costUsd: 1 }, { tasks: 30 }).decision).toBe("drop");
  expect(["drop", "harmful"]).toContain(verdictOn({ costUsd: 0.3, score: 8 }, { costUsd: 1 }).decision);
});

test("a reviewer who is missing from one side does not hide a lost point", () => {
  const evidence = Array.from({ length: 20 }, (_, at) => ({
    round: at + 1,
    task: at + 100,
    varied: [1],
    attempts: [
      { edits: [1], scores: { kind: 9 }, costUsd: 0.5 },
      { edits: [], scores: { kind: 10, harsh: 8 }, costUsd: 1 },
    ],
  }));
  const [{ decision, estimate }] = createGate("forward", "cost").verdicts([trial(1)], evidence);
  expect(estimate.effect.mean).toBeCloseTo(-1);
  expect(decision).not.toBe("keep");
});

test("a night for score does not retire a page that was kept for its saving", () => {
  const kept = { objective: "score", tasks: 30, state: "kept", keptAfterRound: 1 };
  expect(verdictOn({ costUsd: 0.7 }, { costUsd: 1 }, { ...kept, keptFor: "cost" }).decision).toBe("wait");
  expect(verdictOn({ costUsd: 0.7 }, { costUsd: 1 }, { ...kept, keptFor: "score" }).decision).toBe("retire");
});

test("simulated nights keep a saving, and not a page that costs a point", () => {
  const kept = (page) =>
    Array.from({ length: 15 }, (_, at) => keepsPage(page, `test ${at}`)).filter(Boolean).length;
  expect(kept({ saves: 0.3, loses: 0 })).toBeGreaterThanOrEqual(12);
  expect(kept({ saves: 0.3, loses: 1 })).toBeLessThanOrEqual(1);
});
