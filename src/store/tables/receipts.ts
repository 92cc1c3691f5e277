import type { ReceiptRow } from "../../model/rows.js";
import { type Connection, ifValid, Table } from "../table.js";

export class ReceiptTable extends Table<ReceiptRow> {
  constructor(connection: Connection) {
    // A receipt must give the user's own files back byte for byte.
    super({ ...connection, redact: (text) => text }, "receipts", { edits: [], plan: null });
  }

  inForce(): ReceiptRow[] {
    return this.where("forgottenAt IS NULL ORDER BY id");
  }

  ofEdit(editId: number): ReceiptRow[] {
    return this.where("json_valid(edits) AND ? IN (SELECT value FROM json_each(edits)) ORDER BY id", editId);
  }

  appliedEdits(): number[] {
    const sql = `SELECT value AS id FROM receipts, json_each(${ifValid("receipts.edits")}) WHERE forgottenAt IS NULL`;
    return this.db.all<{ id: number }>(sql).map(({ id }) => id);
  }

  remove(id: number): void {
    this.db.run("DELETE FROM receipts WHERE id = ?", id);
  }
}
