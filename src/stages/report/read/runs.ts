import type { RunRow } from "../../../model/rows.js";
import { isRunning } from "../../../store/lock.js";
import type { Store } from "../../../store/store.js";

/** A run as it stands now, rather than as its row was left. */
export interface Run extends RunRow {
  /** When it ended, or last did anything. */
  readonly lastActiveAt: number;
  readonly killed: boolean;
}

const KILLED = "Its process ended without warning, as after kill -9 or a power cut.";

export function runAsItStands(store: Store, stored: RunRow): Run {
  const live = stored.status === "running" && isRunning(store.home) && store.runs.latest()?.id === stored.id;
  // It may have ended in good order between the first read and the look at the lock.
  const row = stored.status === "running" && !live ? store.runs.get(stored.id) : stored;
  const killed = row.status === "running" && !live;
  const lastActiveAt = row.endedAt ?? lastActivity(store, row);
  return { ...row, lastActiveAt, killed, ...(killed && { status: "interrupted", reason: KILLED }) };
}

function lastActivity(store: Store, { id, startedAt }: RunRow): number {
  return Math.max(startedAt, store.events.latestIn(id)?.at ?? 0, store.calls.lastActivity(id));
}

/** The newest run of any command. */
export function latestRun(store: Store): Run | null {
  const row = store.runs.latest();
  return row ? runAsItStands(store, row) : null;
}

/** The last `run` and the earlier ones that it continues, oldest first. */
export function runsOfNight(store: Store): Run[] {
  const before = (id: number): Run | undefined => {
    const row = store.runs.latestNight(id);
    return row && runAsItStands(store, row);
  };
  const last = before(Number.MAX_SAFE_INTEGER);
  if (!last) return [];
  const runs = [last];
  for (let run = before(last.id); run && sameNight(run, last); run = before(run.id)) runs.unshift(run);
  return runs;
}

function sameNight(earlier: Run, last: Run): boolean {
  const end = new Date(last.lastActiveAt);
  const at = (days: number, hour: number): number =>
    new Date(end.getFullYear(), end.getMonth(), end.getDate() + days, hour).getTime();
  return earlier.lastActiveAt >= (earlier.status === "interrupted" ? at(-1, 12) : at(0, 0));
}
