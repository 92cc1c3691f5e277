// What no edit may cost, whatever else it gains.
import type { Estimate } from "../../../model/evidence.js";
import { MARGINS, noWorseThan, upperBound } from "../../../statistics/margins.js";
import { FEWEST_TESTS } from "../../reviews/fit.js";

/** Whether the reviewers' own verdicts and the hidden tests are shown to hold. */
export function isAsRight({ ownScore, passRate }: Estimate): boolean {
  // Too few tasks have hidden tests for their interval to rule anything out, so the estimate decides.
  return (!ownScore || noWorseThan(ownScore, MARGINS.ownScore)) && (passRate?.mean ?? 0) >= -MARGINS.passRate;
}

/** Whether attempts with the edit write far fewer tests than the maintainers, and clearly fewer than those without. */
export function thinsTests({ size }: Estimate, fewest = FEWEST_TESTS): boolean {
  const [withIt, without] = [size?.with.tests ?? 1, size?.without.tests ?? 1];
  return withIt < fewest && withIt < FEWEST_TESTS * without;
}

/** Whether the reviewers' own verdicts are shown to fall. */
export function isLessRight({ ownScore }: Estimate): boolean {
  return ownScore ? upperBound(ownScore) < 0 : false;
}

/** Whether tests are so thin that it is no accident. The fewer the tasks, the thinner that is. */
export function overshoots(estimate: Estimate): boolean {
  return estimate.tasks >= 10 ? thinsTests(estimate) : estimate.tasks >= 6 && thinsTests(estimate, 0.45);
}
