import type { AttemptRow, ReviewRow, RoundRow } from "../../model/rows.js";
import { type Connection, Table } from "../table.js";

export class ReviewTable extends Table<ReviewRow> {
  constructor(connection: Connection) {
    super(connection, "reviews", { review: null });
  }

  /** Those bought for an attempt's score, failed ones too, oldest first. */
  ofAttempt(attemptId: number): ReviewRow[] {
    return this.where("attemptId = ? AND purpose = 'score' ORDER BY id", attemptId);
  }

  /** The readable reviews that count for an attempt in its round. */
  countingFor(round: RoundRow, attempt: AttemptRow): ReviewRow[] {
    return this.ofAttempt(attempt.id).filter(
      ({ criteria, review, reviewer }) =>
        criteria === round.criteria && review && round.reviewers.includes(reviewer),
    );
  }

  rejudging(attemptId: number, afterRunId: number, criteria: string): ReviewRow[] {
    const condition =
      "attemptId = ? AND purpose = 'rejudge' AND runId > ? AND criteria = ? AND review IS NOT NULL";
    return this.where(condition, attemptId, afterRunId, criteria);
  }

  latestIn(runId: number): ReviewRow | undefined {
    return this.first("runId = ? ORDER BY id DESC", runId);
  }

  eraseOf(attemptId: number): void {
    this.db.run("DELETE FROM reviews WHERE attemptId = ?", attemptId);
  }
}
