import type { Item } from "../../model/checklist.js";
import { FROM_CONVERSATION } from "../../model/conversation.js";
import type { RoundRow, TaskRow } from "../../model/rows.js";
import { type Connection, Table } from "../table.js";

export type CommitTask = TaskRow & Record<"sha" | "baseSha" | "prompt", string>;

export class TaskTable extends Table<TaskRow> {
  constructor(connection: Connection) {
    super(connection, "tasks", { files: [], checklist: null, followUps: null });
  }

  byKey(key: string): TaskRow | undefined {
    return this.first("key = ?", key);
  }

  /** The items that a round's attempts are judged by. */
  checklistOf(round: RoundRow): readonly Item[] {
    return round.about === null ? [] : (round.items ?? this.get(round.taskId).checklist ?? []);
  }

  /** Skipped for good, or done by this agent. */
  isSettled(name: "key" | "changeId", value: string | undefined, agent: string): boolean {
    const isDone =
      "EXISTS (SELECT 1 FROM rounds WHERE taskId = tasks.id AND purpose = 'learn' AND rounds.state = 'done' AND agent = ?)";
    return (
      this.count(`${name} = ? AND (state = 'skipped' OR ${isDone})`, value ?? null, this.redact(agent)) > 0
    );
  }

  fromConversations(): TaskRow[] {
    return this.where("source = ? ORDER BY id", FROM_CONVERSATION);
  }

  /** The latest task of each prompt that a user typed, newest first. */
  fromPrompts(): TaskRow[] {
    return this.where(
      "id IN (SELECT max(id) FROM tasks WHERE source = 'prompt' AND prompt IS NOT NULL GROUP BY prompt) ORDER BY id DESC",
    );
  }

  hasChangeIds(): boolean {
    return this.first("changeId IS NOT NULL") !== undefined;
  }

  /** The keys of tasks that money was spent on and that are not done: a prompt, or a part of a round. */
  begunKeys(): Set<string> {
    const begun = this.where(
      `state = 'ready' AND (NOT EXISTS (SELECT 1 FROM rounds WHERE taskId = tasks.id)
        OR id IN (SELECT taskId FROM rounds WHERE purpose = 'learn'
          AND (state IN ('open', 'scored', 'proposed') OR id IN (SELECT roundId FROM attempts WHERE cause = 'review-failed'))))`,
    );
    return new Set(begun.map(({ key }) => key));
  }

  latestReady(most: number): TaskRow[] {
    return this.where("state = 'ready' ORDER BY id DESC LIMIT ?", most);
  }

  rebuildingCommits(): CommitTask[] {
    return this.where(
      "state = 'ready' AND sha IS NOT NULL AND baseSha IS NOT NULL AND prompt IS NOT NULL ORDER BY id",
    ) as CommitTask[];
  }

  /** The real files of the latest tasks, each with its mean score. */
  latestResults(most: number): { files: string[]; meanScore: number }[] {
    return this.db
      .all<{ id: number; meanScore: number }>(
        `SELECT r.taskId AS id, r.meanScore FROM rounds r
        WHERE r.purpose = 'learn' AND r.meanScore IS NOT NULL ORDER BY r.id DESC LIMIT ?`,
        most,
      )
      .map(({ id, meanScore }) => ({ files: [...this.get(id).files], meanScore }));
  }

  /** Skips count as done. */
  doneIn(runId: number): number {
    const finished = this.db.get<{ total: number }>(
      `SELECT count(DISTINCT taskId) AS total FROM rounds r
      WHERE id IN (SELECT roundId FROM attempts WHERE runId = ?) AND purpose <> 'trial'
        AND NOT EXISTS (SELECT 1 FROM attempts WHERE roundId = r.id AND state IN ('planned', 'ran'))`,
      runId,
    );
    return (finished?.total ?? 0) + this.count("runId = ? AND state <> 'ready'", runId);
  }
}
