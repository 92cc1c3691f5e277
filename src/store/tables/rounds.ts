import type { RoundRow } from "../../model/rows.js";
import { MOST_FAILURES } from "../../model/rows.js";
import { AMONG, type Connection, listOf, Table } from "../table.js";

const TASK_ID = "(SELECT id FROM tasks WHERE key = ?)";

export class RoundTable extends Table<RoundRow> {
  constructor(connection: Connection) {
    super(connection, "rounds", {
      kept: [],
      varied: [],
      reviewers: [],
      evidence: null,
      about: null,
      items: null,
    });
  }

  /** The learning round, or with `editId` that edit's own trial, that an earlier run began. */
  unfinishedFor(taskId: number, agent: string, editId: number | null): RoundRow | undefined {
    return this.first(
      "taskId = ? AND agent = ? AND purpose = ? AND editId IS ? AND state NOT IN ('done', 'abandoned') ORDER BY id DESC",
      taskId,
      this.redact(agent),
      editId === null ? "learn" : "trial",
      editId,
    );
  }

  latestLearning(taskKey: string, agent: string): RoundRow | undefined {
    const condition = `taskId = ${TASK_ID} AND purpose = 'learn' AND agent = ? ORDER BY id DESC`;
    return this.first(condition, taskKey, this.redact(agent));
  }

  withInputs(taskKey: string, purpose: RoundRow["purpose"], inputs: string): RoundRow | undefined {
    return this.first(`taskId = ${TASK_ID} AND purpose = ? AND inputs = ?`, taskKey, purpose, inputs);
  }

  ownTrials(taskId: number, editId: number): number {
    return this.count("taskId = ? AND editId = ? AND state <> 'abandoned'", taskId, editId);
  }

  /** Rounds whose attempts are under way. */
  openIn(runId: number): RoundRow[] {
    return this.where(
      "id IN (SELECT id FROM rounds ORDER BY id DESC LIMIT 200) AND runId = ? AND state = 'open' ORDER BY id",
      runId,
    );
  }

  /** Finished rounds, of one task or of all, with an attempt that was paid for and that no reviewer could score. */
  lackingReviews(agent: string, taskId?: number): RoundRow[] {
    return this.where(
      `taskId BETWEEN ? AND ? AND purpose = 'learn' AND state = 'done' AND agent = ? AND failures + 1 < ?
        AND EXISTS (SELECT 1 FROM attempts WHERE roundId = rounds.id AND cause = 'review-failed')`,
      taskId ?? 0,
      taskId ?? Number.MAX_SAFE_INTEGER,
      this.redact(agent),
      MOST_FAILURES,
    );
  }

  latestScoredUnder(criteria: string, most: number): RoundRow[] {
    const condition = "criteria = ? AND purpose = 'learn' AND meanScore IS NOT NULL ORDER BY id DESC LIMIT ?";
    return this.where(condition, criteria, most);
  }

  /** Newest first. */
  latestLearned(agent: string, afterId: number, most: number): RoundRow[] {
    const condition =
      "id > ? AND purpose = 'learn' AND agent = ? AND evidence IS NOT NULL ORDER BY id DESC LIMIT ?";
    return this.where(condition, afterId, this.redact(agent), most);
  }

  varying(editId: number): RoundRow[] {
    return this.where("id IN (SELECT roundId FROM roundEdits WHERE editId = ?) ORDER BY id", editId);
  }

  /** The latest finished rounds in which any of these edits varied, oldest first. */
  withEvidenceOn(editIds: readonly number[], most: number): RoundRow[] {
    return this.where(
      `id IN (SELECT roundId FROM roundEdits WHERE editId IN ${AMONG}) AND evidence IS NOT NULL ORDER BY id DESC LIMIT ?`,
      listOf(editIds),
      most,
    ).reverse();
  }

  ofTask(taskId: number): RoundRow[] {
    return this.where("taskId = ? ORDER BY id", taskId);
  }
}
