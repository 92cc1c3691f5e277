import type { EventRow } from "../../model/rows.js";
import type { Database } from "../database.js";
import type { Redact } from "../table.js";
import { AMONG, listOf, Table } from "../table.js";

export class EventTable extends Table<EventRow> {
  constructor(db: Database, redact: Redact) {
    super(db, redact, "events", ["event"]);
  }

  latestIn(runId: number): EventRow | undefined {
    return this.first("runId = ? ORDER BY id DESC", runId);
  }

  pausesIn(runId: number): EventRow[] {
    return this.where("runId = ? AND type = 'paused' ORDER BY id", runId);
  }

  aboutEdit(editId: number): EventRow[] {
    return this.where("type = 'edit-changed' AND json_extract(event, '$.edit') = ? ORDER BY id", editId);
  }

  /** Each warning once, in the order in which they came. */
  warningsIn(runIds: readonly number[]): string[] {
    const sql = `SELECT json_extract(event, '$.text') AS text FROM events WHERE runId IN ${AMONG} AND type = 'warning'
      GROUP BY text ORDER BY min(id)`;
    return this.db.all<{ text: string }>(sql, listOf(runIds)).map(({ text }) => text);
  }

  everyIn(runId: number | null): Generator<EventRow> {
    return this.paged(runId);
  }
}
