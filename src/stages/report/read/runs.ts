import type { RunRow } from "../../../model/rows.js";
import { isRunning } from "../../../store/lock.js";
import type { Store } from "../../../store/store.js";
import { localDate } from "../words/figures.js";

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

/**
 * What one report covers, oldest first: the latest run, of `command` if given. A night also has the earlier runs
 * that it continues.
 */
export function runsOfReport(store: Store, command?: RunRow["command"]): Run[] {
  const all = store.runs.all();
  const row = all.findLast((run) => run.command === (command ?? run.command));
  if (!row) return [];
  const last = runAsItStands(store, row);
  const earlier = all.filter((run) => run.id < last.id && workOf(run) === workOf(last));
  return [...earlier.map((run) => runAsItStands(store, run)).filter((run) => sameNight(run, last)), last];
}

/** Runs with the same answer share a report. Each prompt is work of its own, and so is each other command. */
function workOf({ id, command, setup }: RunRow): string {
  if (command !== "run") return String(id);
  return `${setup.source} ${setup.gate} ${setup.source === "prompt" ? setup.runFlags : ""}`;
}

function sameNight(earlier: Run, last: Run): boolean {
  const end = new Date(last.lastActiveAt);
  const at = (days: number, hour: number): number =>
    new Date(end.getFullYear(), end.getMonth(), end.getDate() + days, hour).getTime();
  return earlier.lastActiveAt >= (earlier.status === "interrupted" ? at(-1, 12) : at(0, 0));
}

/** Such as `2026-03-10`, `2026-03-10-compare` or, for the day's second of that command, `2026-03-10-compare-2`. */
export function reportName(store: Store, last: Run): string {
  const date = localDate(last.lastActiveAt);
  const thatDay = store.runs
    .all()
    .filter(({ id, command }) => id <= last.id && command === last.command)
    .filter((run) => run.id === last.id || localDate(run.endedAt ?? run.startedAt) === date);
  const place = [...new Set(thatDay.map(workOf))].indexOf(workOf(last)) + 1;
  return [date, last.command !== "run" && last.command, place > 1 && place].filter(Boolean).join("-");
}
