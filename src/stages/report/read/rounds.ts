import type { AttemptRow, ReviewRow } from "../../../model/rows.js";
import type { Tally } from "../../../store/findings.js";
import type { Store } from "../../../store/store.js";

export function tally(parts: readonly Tally[]): Tally {
  const total = (pick: (part: Tally) => number): number => parts.reduce((sum, part) => sum + pick(part), 0);
  const scored = total((part) => part.scored);
  return {
    mean: scored > 0 ? total((part) => (part.mean ?? 0) * part.scored) / scored : null,
    scored,
    unscored: total((part) => part.unscored),
    checked: total((part) => part.checked),
    passed: total((part) => part.passed),
  };
}

/** The attempts of a round that were made. */
export function attemptsOf(store: Store, roundId: number): AttemptRow[] {
  return store.attempts.of({ id: roundId }).filter(({ state }) => state !== "planned");
}

/** The reviews behind an attempt's score. A reviewer's failure is left out once it has been made good. */
export function reviewsOf(store: Store, attemptId: number): ReviewRow[] {
  const latest = new Map<string, ReviewRow>();
  for (const row of store.reviews.ofAttempt(attemptId)) {
    if (row.review || !latest.get(row.reviewer)?.review) latest.set(row.reviewer, row);
  }
  return [...latest.values()];
}
