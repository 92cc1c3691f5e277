import { expect, test } from "vitest";
import { playTrials } from "../../../scripts/bench/day-trial.js";
import { quotes } from "../../../src/agent-docs/text/quotes.js";
import { wentWell } from "../../../src/stages/day/evidence.js";
import { judge } from "../../../src/stages/day/verdict.js";
import { oddsOfShares } from "../../../src/statistics/proportions.js";
import { mean } from "../../../src/support/stats.js";

const share = (world, decision) =>
  playTrials(world, 100, "test").filter((trial) => trial.decision === decision).length / 100;

test("looking after every conversation finds real effects", () => {
  expect(share({ share: 0.5, gain: 0.3 }, "promote")).toBeGreaterThan(0.95);
  expect(share({ share: 0.7, gain: -0.3 }, "withdraw")).toBeGreaterThan(0.95);
});

test("over every fall of the coins, the odds for a lesson that changes nothing average exactly 1", () => {
  for (const went of ["0000011111", "1111111111", "0110100110"]) {
    const falls = Array.from({ length: 2 ** went.length }, (_, coins) =>
      oddsOfShares([...went].map((one, at) => ({ isGood: one === "1", isGiven: (coins & (1 << at)) > 0 }))),
    );
    for (const side of ["better", "worse"]) expect(mean(falls.map((odds) => odds[side]))).toBeCloseTo(1, 9);
  }
});

test("few useless lessons are withdrawn, also where good and bad weeks take turns", () => {
  expect(share({ share: 0.5, gain: 0, drift: "good and bad weeks" }, "withdraw")).toBeLessThanOrEqual(0.03);
});

test("nothing is decided before 40 conversations", () => {
  const perfect = (length) =>
    judge(Array.from({ length }, (_, at) => ({ isGiven: at % 2 === 0, isGood: at % 2 === 0 })));
  expect(perfect(38)).toMatchObject({ decision: "wait", more: 2 });
  expect(perfect(40).decision).toBe("promote");
  expect(judge([])).toMatchObject({ decision: "wait", chance: 0.5 });
});

test("a rating outweighs the signals, and a correction outweighs a commit", () => {
  const quiet = { corrections: [], commits: [], interruptions: 0, tests: null };
  const went = (signals, rating = null) => wentWell({ rating, signals: signals && { ...quiet, ...signals } });
  expect([went(null), went({}), went({ tests: "failed" }), went({ interruptions: 1 })]).toEqual([
    null,
    true,
    false,
    false,
  ]);
  expect([went({ interruptions: 1, commits: ["a"] }), went({ corrections: [{}], commits: ["a"] })]).toEqual([
    true,
    false,
  ]);
  expect([went({ corrections: [{}] }, "good"), went({}, "bad"), went(null, "good")]).toEqual([
    true,
    false,
    true,
  ]);
});

test("a quote is known in any script, and a shared name is none", () => {
  expect(
    quotes(
      "We NEVER do that here, use the money helper.",
      "no! we never do that here - use the money helper",
    ),
  ).toBe(true);
  expect(
    quotes("规则：金额必须使用整数分来表示不要使用浮点数", "不对，金额必须使用整数分来表示不要使用浮点数！"),
  ).toBe(true);
  expect(
    quotes("Amounts go through src/lib/money/format/cents.ts.", "use src/lib/money/format/cents.ts for it"),
  ).toBe(false);
});
