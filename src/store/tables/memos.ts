import type { MemoRow } from "../../model/rows.js";
import type { Database } from "../database.js";
import type { Redact } from "../table.js";
import { Table } from "../table.js";

export class MemoTable extends Table<MemoRow> {
  constructor(db: Database, redact: Redact) {
    super(db, redact, "memos", ["value"]);
  }

  byKey(key: string): MemoRow | undefined {
    return this.first("key = ?", key);
  }

  eraseUnder(prefix: string): void {
    this.db.run("DELETE FROM memos WHERE instr(key, ?) = 1", prefix);
  }
}
