import type { Role } from "../../model/agent.js";
import type { CallRow } from "../../model/rows.js";
import { AMONG, type Connection, listOf, Table } from "../table.js";

export interface Cost {
  readonly usd: number;
  /** The part of `usd` that was worked out, not reported. */
  readonly estimatedUsd: number;
  readonly calls: number;
  /** In and out, for the calls behind `estimatedUsd`. */
  readonly estimatedTokens: number;
  /** Calls that were in flight when a run was killed. What they cost is not in `usd`. */
  readonly lost: number;
}

export interface RoleCost extends Cost {
  readonly role: Role;
}

/** A call in flight. */
export interface Slot {
  readonly role: Role;
  readonly agent: string;
  readonly task: number | null;
  readonly title: string | null;
  readonly attempt: number | null;
  readonly startedAt: number;
}

export class CallTable extends Table<CallRow> {
  constructor(connection: Connection) {
    super(connection, "calls", { estimated: true });
  }

  /** Newest first. */
  latestEnded(role: Role, agent: string, most: number): Pick<CallRow, "costUsd" | "startedAt" | "endedAt">[] {
    return this.db.all(
      `SELECT costUsd, startedAt, endedAt FROM calls
       WHERE role = ? AND agent = ? AND ending IN ('replied', 'timed-out') ORDER BY id DESC LIMIT ?`,
      role,
      this.redact(agent),
      most,
    );
  }

  forTasks(taskIds: readonly number[]): CallRow[] {
    return this.where(`taskId IN ${AMONG} ORDER BY id`, listOf(taskIds));
  }

  inFlight(runId: number): Slot[] {
    return this.db.all(
      `SELECT c.role, c.agent, c.taskId AS task, t.title, c.attemptId AS attempt, c.startedAt
      FROM calls c LEFT JOIN tasks t ON t.id = c.taskId WHERE c.runId = ? AND c.ending IS NULL ORDER BY c.id`,
      runId,
    );
  }

  markLost(runId: number, endedAt: number): void {
    this.db.run(
      "UPDATE calls SET ending = 'lost', endedAt = ? WHERE runId = ? AND ending IS NULL",
      endedAt,
      runId,
    );
  }

  lostIn(runId: number): number {
    return this.count("runId = ? AND ending = 'lost'", runId);
  }

  /** When a call last began or ended, or 0. */
  lastActivity(runId: number): number {
    const sql = "SELECT max(coalesce(endedAt, startedAt)) AS at FROM calls WHERE runId = ?";
    return this.db.get<{ at: number | null }>(sql, runId)?.at ?? 0;
  }

  lastAttemptStart(runId: number): number {
    const sql = "SELECT max(startedAt) AS at FROM calls WHERE runId = ? AND role = 'agent'";
    return this.db.get<{ at: number | null }>(sql, runId)?.at ?? 0;
  }

  /** Dearest first. Open calls count as lost, but for those of the run that is alive. */
  costsByRole(runIds: readonly number[], liveRunId: number | null): RoleCost[] {
    return this.db.all(
      `SELECT role, total(costUsd) AS usd, total(costUsd * (estimated = 'true')) AS estimatedUsd, count(*) AS calls,
        total((inputTokens + outputTokens) * (estimated = 'true')) AS estimatedTokens,
        sum(ending IS 'lost' OR ending IS NULL AND runId IS NOT ?) AS lost
      FROM calls WHERE runId IN ${AMONG} GROUP BY role ORDER BY usd DESC, role`,
      liveRunId,
      listOf(runIds),
    );
  }
}
