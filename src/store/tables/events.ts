import type { EventRow } from "../../model/rows.js";
import { AMONG, type Connection, listOf, Table } from "../table.js";

export class EventTable extends Table<EventRow> {
  constructor(connection: Connection) {
    super(connection, "events", { event: { type: "notice", text: "This event is damaged." } });
  }

  latestIn(runId: number): EventRow | undefined {
    return this.first("runId = ? ORDER BY id DESC", runId);
  }

  pausesIn(runId: number): EventRow[] {
    return this.where("runId = ? AND type = 'paused' ORDER BY id", runId);
  }

  aboutEdit(editId: number): EventRow[] {
    return this.where(
      "type = 'edit-changed' AND json_valid(event) AND json_extract(event, '$.edit') = ? ORDER BY id",
      editId,
    );
  }

  /** Each warning once, in the order in which they came. */
  warningsIn(runIds: readonly number[]): string[] {
    const sql = `SELECT json_extract(event, '$.text') AS text FROM events WHERE runId IN ${AMONG} AND type = 'warning'
      AND json_valid(event) GROUP BY text ORDER BY min(id)`;
    return this.db.all<{ text: string }>(sql, listOf(runIds)).map(({ text }) => text);
  }

  everyIn(runId: number | null): Generator<EventRow> {
    return this.paged(runId);
  }
}
