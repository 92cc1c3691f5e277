import type { Marks } from "../../model/checklist.js";
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { marksOf, nothingMet, type ScorePart, scoreParts, totalOf } from "./score.js";

export interface Judgement {
  readonly reviewer: string;
  readonly score: number;
  /** The reviewer's verdict, before anything else counted. */
  readonly own: number;
  readonly parts: readonly ScorePart[];
  /** Null if the score was made without the checklist. */
  readonly marks: Marks | null;
}

/** One for each reviewer. An attempt that changed nothing has 0 from each, and nobody is paid to say so. */
export function judgementsOf(store: Store, round: RoundRow, attempt: AttemptRow): Judgement[] {
  const items = store.tasks.checklistOf(round);
  if (attempt.files?.length === 0) {
    const marks = items.length > 0 ? nothingMet(items) : null;
    return round.reviewers.map((reviewer) => ({ reviewer, score: 0, own: 0, parts: [], marks }));
  }
  return store.reviews.countingFor(round, attempt).flatMap(({ reviewer, review }) => {
    if (!review) return [];
    const marks = marksOf(review, items, attempt.files ?? []);
    const own = review.overallScore;
    const parts = scoreParts(own, { ...attempt, items, marks, fitWeight: round.fitWeight ?? 0 });
    return [{ reviewer, marks, own, parts, score: totalOf(parts) }];
  });
}
