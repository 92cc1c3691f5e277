import type { AttemptRow, RoundRow } from "../../model/rows.js";
import { AMONG, type Connection, listOf, Table } from "../table.js";

export class AttemptTable extends Table<AttemptRow> {
  constructor(connection: Connection) {
    super(connection, "attempts", {
      edits: [],
      files: null,
      checks: null,
      marks: null,
      fit: null,
      ownTestsFail: null,
    });
  }

  of({ id }: Pick<RoundRow, "id">): AttemptRow[] {
    return this.where("roundId = ? ORDER BY id", id);
  }

  /** Newest first. */
  latestScored(runId: number, most: number): AttemptRow[] {
    return this.where("runId = ? AND state = 'scored' ORDER BY id DESC LIMIT ?", runId, most);
  }

  latestUnscored(runId: number): AttemptRow | undefined {
    return this.first("runId = ? AND state = 'unscored' ORDER BY id DESC", runId);
  }

  hasAnyScore(): boolean {
    return this.first("state = 'scored'") !== undefined;
  }

  /** Newest first. Empty attempts were never reviewed, and flagged ones are left out of everything. */
  reviewable(most: number | undefined): AttemptRow[] {
    const condition =
      "patch IS NOT NULL AND files <> '[]' AND cause IS NOT 'flagged' ORDER BY id DESC LIMIT ?";
    return this.where(condition, most ?? -1);
  }

  /** `unscored` includes attempts that still await their reviews. */
  tallyIn(runIds: readonly number[]): { scored: number; unscored: number } {
    const inState = (states: string): number =>
      this.count(`runId IN ${AMONG} AND state IN (${states})`, listOf(runIds));
    return { scored: inState("'scored'"), unscored: inState("'unscored', 'ran'") };
  }

  everyIn(runId: number | null): Generator<AttemptRow> {
    return this.paged(runId);
  }
}
