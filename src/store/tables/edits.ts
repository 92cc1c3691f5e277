import type { EditCause, EditState } from "../../model/edit.js";
import type { EditRow, RunRow } from "../../model/rows.js";
import { AMONG, type Connection, listOf, Table } from "../table.js";

export class EditTable extends Table<EditRow> {
  constructor(connection: Connection) {
    super(connection, "edits", {
      appliesTo: [],
      sourceTasks: [],
      estimate: null,
      keptOn: null,
      about: null,
      survey: null,
    });
  }

  /** In the order in which they were kept, since a later one may build on an earlier. */
  kept(): EditRow[] {
    return this.where("state = 'kept' ORDER BY keptAfterRound, id");
  }

  inState(state: EditState): EditRow[] {
    return this.where("state = ? ORDER BY id", state);
  }

  open(): EditRow[] {
    return this.inState("open");
  }

  countIn(...states: EditState[]): number {
    return this.count(`state IN ${AMONG}`, listOf(states));
  }

  /** Those that the writer took from a round and the guards let through. */
  admittedFrom(roundId: number): EditRow[] {
    return this.where("roundId = ? AND state <> 'refused' AND undoes IS NULL ORDER BY id", roundId);
  }

  /** Every page that was ever on trial. */
  triedPages(): EditRow[] {
    return this.where("state <> 'refused' AND content IS NOT NULL");
  }

  /** In any state, oldest first. */
  fromSurveys(): EditRow[] {
    return this.where("survey IS NOT NULL ORDER BY id");
  }

  /** Newest first. */
  turnedDown(causes: readonly EditCause[], most: number): EditRow[] {
    const condition = `state IN ('refused', 'rejected', 'retired') AND cause IN ${AMONG} ORDER BY id DESC LIMIT ?`;
    return this.where(condition, listOf(causes), most);
  }

  /** Those written from several tasks at once, and their revisions. Newest first. */
  aboutFit(): EditRow[] {
    return this.where("origin IN ('patterns', 'revision') AND state <> 'refused' ORDER BY id DESC");
  }

  wasRefused(roundId: number | null, path: string, reason: string): boolean {
    return (
      this.count("state = 'refused' AND roundId IS ? AND path = ? AND reason = ?", roundId, path, reason) > 0
    );
  }

  keptUndoing(id: number): EditRow[] {
    return this.where("undoes = ? AND state = 'kept'", id);
  }

  /** Rejected, retired or refused by these runs, or by the user since `since`. */
  outIn(runIds: readonly number[], since: number): EditRow[] {
    return this.where(
      `state IN ('rejected', 'retired', 'refused')
        AND (coalesce(decidedRunId, runId) IN ${AMONG} OR decidedRunId IS NULL AND decidedAt >= ?) ORDER BY id`,
      listOf(runIds),
      since,
    );
  }

  /** Whether one has been kept or taken back since the run. */
  keptChangedSince(run: RunRow): boolean {
    const condition = `(state IN ('kept', 'retired') OR state = 'rejected' AND cause = 'user' AND keptOn IS NOT NULL)
      AND (decidedRunId > ? OR decidedRunId IS NULL AND decidedAt > ?)`;
    return this.count(condition, run.id, run.endedAt ?? run.startedAt) > 0;
  }
}
