import type { Estimate, ItemEstimate, TypicalSize } from "../../model/evidence.js";
import type { EditRow } from "../../model/rows.js";
import type { Interval } from "../../support/stats.js";
import { count, signed } from "../../support/text.js";
import { isLessRight, thinsTests } from "./gate/correctness.js";
import type { Trial } from "./gate/gate.js";

const percent = (share: number): string => `${Math.round(100 * share)}%`;

export function describeLift({ metWith, metWithout, pairs }: ItemEstimate): string {
  return `followed ${percent(metWith)} of the time with it and ${percent(metWithout)} without, in ${count(pairs, "pair")} of attempts`;
}

/** How far luck could explain the record. */
export function describeOdds({ better, worse, odds }: ItemEstimate): string {
  const record = `It won ${count(better, "pair")} and lost ${worse}`;
  const trials = Math.min(10_000, Math.floor(odds)).toLocaleString("en");
  return odds < 5
    ? `${record}, which luck could explain.`
    : `${record}. A page that does nothing gets such a record in at most 1 trial in ${trials}.`;
}

export function describeEvidence({ effect, tasks, attemptsWith, attemptsWithout }: Estimate): string {
  const range = `95% interval ${signed(effect.low)} to ${signed(effect.high)}`;
  const basis = `${count(tasks, "task")}, ${count(attemptsWith, "attempt")} with it and ${attemptsWithout} without`;
  return `${signed(effect.mean)} points (${range}) over ${basis}`;
}

export function describeSaving({ mean, low, high }: Interval): string {
  return `${percent(mean)} of what an attempt costs (95% interval ${percent(low)} to ${percent(high)})`;
}

export function byKind({ source, tests }: TypicalSize): string {
  return source === null || tests === null ? "" : ` (source ${source.toFixed(1)}, tests ${tests.toFixed(1)})`;
}

/** With source and tests apart, since one can hide the other in the total. */
export function describeSizes(size: Estimate["size"]): string {
  if (!size?.with.all || !size.without.all) return "";
  const withIt = `${size.with.all.toFixed(1)} times the size of the real ones with it${byKind(size.with)}`;
  return `Changes were ${withIt}, and ${size.without.all.toFixed(1)} times without${byKind(size.without)}.`;
}

/** What the edit was judged on besides the score, as sentences that each start with a space. */
export function describeGoal({ items, saving, size }: Estimate, { isAboutFit }: Trial): string {
  const onItems =
    (isAboutFit && describeSizes(size)) || (items && `What it teaches was ${describeLift(items)}.`);
  const sentences = [onItems, items && describeOdds(items), saving && `It saves ${describeSaving(saving)}.`];
  return sentences.map((sentence) => (sentence ? ` ${sentence}` : "")).join("");
}

export function whyDropped({ content }: EditRow, estimate: Estimate): string {
  if (thinsTests(estimate))
    return `It cut tests to ${percent(estimate.size?.with.tests ?? 0)} of the maintainers'`;
  if (isLessRight(estimate)) return "Reviewers found the work less right with it";
  return content === null ? "Deleting the page was not shown to be harmless" : "It showed no gain";
}
