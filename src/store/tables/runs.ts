import type { RunRow, RunSetup } from "../../model/rows.js";
import { type Connection, Table } from "../table.js";

const UNKNOWN_SETUP: RunSetup = {
  ...{ repo: "", locationFlags: "", source: "history", gate: "forward", seed: "", version: "" },
  ...{
    agent: "unknown",
    reviewers: [],
    writer: "unknown",
    entryFiles: [],
    sandboxed: false,
    simulated: false,
  },
  ...{ parallelism: 1, attemptsPerTask: 1, maxCostUsd: 0, maxAttempts: null, deadline: null },
};

export class RunTable extends Table<RunRow> {
  constructor(connection: Connection) {
    super(connection, "runs", { setup: UNKNOWN_SETUP, headline: null, result: null });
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
