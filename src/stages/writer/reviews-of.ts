import { answerTo } from "../../model/checklist.js";
import type { Review } from "../../model/review.js";
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { marksOf } from "../reviews/score.js";

/** An attempt's reviews, each with its missed items and unneeded work first among its weaknesses. */
export function reviewsOf(store: Store, round: RoundRow, attempt: AttemptRow): Review[] {
  const items = store.tasks.checklistOf(round);
  return store.reviews.countingFor(round, attempt).flatMap(({ review }) => {
    const marks = review && marksOf(review, items, attempt.files ?? []);
    if (!review || !marks) return review ?? [];
    const missed = items.filter(({ id }) => answerTo(marks, id) === 0);
    const weaknesses = [
      ...missed.map(
        ({ text, asked, evidence }) => `Missed: ${text}${asked ? "" : ` (a custom, shown by: ${evidence})`}`,
      ),
      ...marks.unneeded.map((text) => `Unneeded: ${text}`),
      ...review.weaknesses,
    ];
    return { ...review, weaknesses };
  });
}
