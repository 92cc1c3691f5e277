import type { ReceiptRow } from "../../model/rows.js";
import type { Database } from "../database.js";
import { Table } from "../table.js";

export class ReceiptTable extends Table<ReceiptRow> {
  constructor(db: Database) {
    // A receipt must give the user's own files back byte for byte.
    super(db, (text) => text, "receipts", ["edits", "plan"]);
  }

  inForce(): ReceiptRow[] {
    return this.where("forgottenAt IS NULL ORDER BY id");
  }

  ofEdit(editId: number): ReceiptRow[] {
    return this.where("? IN (SELECT value FROM json_each(edits)) ORDER BY id", editId);
  }

  appliedEdits(): number[] {
    const sql = "SELECT value AS id FROM receipts, json_each(receipts.edits) WHERE forgottenAt IS NULL";
    return this.db.all<{ id: number }>(sql).map(({ id }) => id);
  }

  remove(id: number): void {
    this.db.run("DELETE FROM receipts WHERE id = ?", id);
  }
}
