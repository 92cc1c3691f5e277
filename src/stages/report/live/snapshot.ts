import type { Store } from "../../../store/store.js";
import type { Slot } from "../../../store/tables/calls.js";
import { type RunTotals, totalsOf } from "../../../store/totals.js";
import type { Run } from "../read/runs.js";

export interface Pause {
  readonly what: string;
  readonly until: number | null;
  readonly reason: string;
}

/** Where one run stands. */
export interface Snapshot extends RunTotals {
  readonly run: Run;
  readonly now: number;
  /** Skips count as done. */
  readonly tasks: { readonly done: number; readonly total: number };
  readonly lostCalls: number;
  readonly slots: readonly Slot[];
  readonly pauses: readonly Pause[];
  /** Until the first limit is met at the pace so far. Null when that cannot be told yet. */
  readonly left: { readonly ms: number; readonly limit: "tasks" | "budget" | "attempts" | "deadline" } | null;
}

export function takeSnapshot(store: Store, run: Run, now: number = Date.now()): Snapshot {
  const live = run.status === "running";
  const totals = totalsOf(store, run.id);
  // A task that was resumed after its last attempt leaves no mark of this run.
  const done = Math.max(store.tasks.doneIn(run.id), run.status === "finished" ? run.tasksAhead : 0);
  const tasks = { done, total: Math.max(done, run.tasksAhead) };
  const inFlight = store.calls.inFlight(run.id);
  return {
    ...totals,
    run,
    now,
    tasks,
    lostCalls: store.calls.lostIn(run.id) + (live ? 0 : inFlight.length),
    slots: live ? inFlight : [],
    pauses: live ? pausesOf(store, run.id, now) : [],
    left: live ? timeLeft(run, totals, tasks, now) : null,
  };
}

function pausesOf(store: Store, runId: number, now: number): Pause[] {
  const lastStart = store.calls.lastAttemptStart(runId);
  const latest = new Map<string, Pause>();
  for (const { at, event } of store.events.pausesIn(runId)) {
    if (event.type !== "paused") continue;
    const { what, until, reason } = event;
    // A pause with no stated end is over once a new attempt starts.
    if (until === null ? at >= lastStart : until > now) latest.set(what, { what, until, reason });
    else latest.delete(what);
  }
  return [...latest.values()];
}

function timeLeft(
  { setup, startedAt }: Run,
  totals: RunTotals,
  tasks: Snapshot["tasks"],
  now: number,
): Snapshot["left"] {
  const made = totals.attempts.scored + totals.attempts.unscored;
  // Skips and probes are quick and cheap, so there is no pace to go by until an attempt has been scored.
  const atThisPace = (used: number, allowed: number | null): number =>
    totals.attempts.scored > 0 && used > 0 && allowed !== null
      ? ((now - startedAt) * (allowed - used)) / used
      : Infinity;
  const first = (
    [
      { limit: "tasks", ms: atThisPace(tasks.done, tasks.done < tasks.total ? tasks.total : null) },
      { limit: "budget", ms: atThisPace(totals.costUsd, setup.maxCostUsd) },
      { limit: "attempts", ms: atThisPace(made, setup.maxAttempts) },
      { limit: "deadline", ms: (setup.deadline ?? Infinity) - now },
    ] as const
  ).reduce((a, b) => (b.ms < a.ms ? b : a));
  return Number.isFinite(first.ms) ? { limit: first.limit, ms: Math.max(0, Math.round(first.ms)) } : null;
}
