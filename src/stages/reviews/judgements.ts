import type { Marks } from "../../model/checklist.js";
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { marksOf, nothingMet, withChecks, withMarks } from "./score.js";

export interface Judgement {
  readonly reviewer: string;
  readonly score: number;
  /** Null if the score was made without the checklist. */
  readonly marks: Marks | null;
}

/** One for each reviewer. An attempt that changed nothing has 0 from each, and nobody is paid to say so. */
export function judgementsOf(store: Store, round: RoundRow, attempt: AttemptRow): Judgement[] {
  const items = store.tasks.checklistOf(round);
  if (attempt.files?.length === 0) {
    const marks = items.length > 0 ? nothingMet(items) : null;
    return round.reviewers.map((reviewer) => ({ reviewer, score: 0, marks }));
  }
  return store.reviews.countingFor(round, attempt).flatMap(({ reviewer, review }) => {
    if (!review) return [];
    const marks = marksOf(review, items, attempt.files ?? []);
    return [
      { reviewer, marks, score: withChecks(withMarks(review.overallScore, items, marks), attempt.checks) },
    ];
  });
}
