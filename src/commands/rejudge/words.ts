import { count } from "../../support/text.js";
import { describeInterval } from "../experiment/words.js";
import type { Agreement } from "./agreement.js";

/** The headline, and then a line for each finding. */
export function describeAgreement(
  result: Agreement & { readonly attempts: { scored: number; unscored: number } },
): [string, ...string[]] {
  const shown = (value: number | null): string => value?.toFixed(2) ?? "not measured";
  return [
    `${count(result.attempts.scored, "attempt")} reviewed again, ${result.attempts.unscored} not. Stored scores are unchanged.`,
    `Drift, in points: ${describeInterval(result.drift)}. Mean change either way: ${shown(result.meanAbsoluteChange)}.`,
    ...result.betweenReviewers.map(
      (pair) =>
        `${pair.reviewers.join(" and ")} differ by ${shown(pair.meanAbsoluteDifference)} points on average over ${count(pair.attempts, "attempt")}. Correlation: ${shown(pair.correlation)}.`,
    ),
    ...result.withTests.map(
      (it) =>
        `${it.reviewer} against the hidden tests (${it.passing} passing, ${it.failing} failing). Share of pairs with the passing attempt higher: ${shown(it.passingRanksHigher)}; 0.50 is chance.`,
    ),
  ];
}
