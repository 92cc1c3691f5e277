import type { RunRow } from "../../model/rows.js";
import type { Database } from "../database.js";
import type { Redact } from "../table.js";
import { Table } from "../table.js";

export class RunTable extends Table<RunRow> {
  constructor(db: Database, redact: Redact) {
    super(db, redact, "runs", ["setup", "headline", "result"]);
  }

  all(): RunRow[] {
    return this.where("1 ORDER BY id");
  }

  /** Also those that were killed. */
  markedRunning(): RunRow[] {
    return this.where("status = 'running'");
  }

  latestNight(beforeId = Number.MAX_SAFE_INTEGER): RunRow | undefined {
    return this.first("command = 'run' AND id < ? ORDER BY id DESC", beforeId);
  }

  latestWithHeadline(): RunRow | undefined {
    return this.first("command = 'run' AND headline IS NOT NULL ORDER BY id DESC");
  }

  latestFinished(command: RunRow["command"]): RunRow | undefined {
    return this.first("command = ? AND status = 'finished' ORDER BY id DESC", command);
  }

  latestOfProcess(pid: number): RunRow | undefined {
    return this.first("pid = ? ORDER BY id DESC", pid);
  }
}
