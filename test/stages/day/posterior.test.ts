import { expect, test } from "vitest";
import { playTrials } from "../../../scripts/bench/day-trial.js";
import { quotes } from "../../../src/agent-docs/text/quotes.js";
import { wentWell } from "../../../src/stages/day/evidence.js";
import { judge } from "../../../src/stages/day/posterior.js";

const share = (without, withIt, decision) =>
  playTrials(without, withIt, 400, "test").filter((trial) => trial.decision === decision).length / 400;

test("looking after every conversation promotes few useless lessons, and finds real effects", () => {
  expect(share(0.6, 0.6, "promote")).toBeLessThan(0.1);
  expect(share(0.6, 0.8, "promote")).toBeGreaterThan(0.95);
  expect(share(0.6, 0.4, "withdraw")).toBeGreaterThan(0.95);
});

test("nothing is decided before 40 conversations", () => {
  const perfect = (of) => judge({ given: { good: of, of }, withheld: { good: 0, of } });
  expect(perfect(19)).toMatchObject({ decision: "wait", more: 2 });
  expect(perfect(20).decision).toBe("promote");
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
