import { Timeline } from "../agent-docs/timeline.js";
import { CostBook } from "../machinery/money/cost-book.js";
import { drawUpAgenda } from "../stages/tasks/agenda.js";
import { pendingCandidates } from "../stages/tasks/pending.js";
import type { Candidate, TaskSource } from "../stages/tasks/source.js";
import { peekStore, type Store } from "../store/store.js";
import { type Forecast, forecast } from "./forecast.js";
import type { Plan } from "./plan.js";
import { expectedAttemptsPerTask, historyOf } from "./plan.js";

interface Listed {
  readonly title: string;
  readonly sha: string | null;
}

export interface DryRun {
  readonly tasks: Listed[];
  readonly skipped: (Listed & { readonly reason: string })[];
  /** Candidates that earlier runs finished or skipped. */
  readonly done: number;
  readonly estimate: Forecast;
}

/** For a command that chooses its work otherwise than `run`. */
export interface Workload {
  readonly attemptsPerTask: number;
  /** They share a task's attempts evenly. The plan's agent alone, unless given. */
  readonly agents?: readonly string[];
  /** In words. */
  readonly order: string;
  pending(store: Store): Promise<readonly Candidate[]>;
}

/** What a run would do. It starts no agent or command, and writes nothing. */
export async function dryRun(plan: Plan, source: TaskSource, workload?: Workload): Promise<DryRun> {
  const store = peekStore(plan.project.home);
  try {
    const pending = await (workload?.pending(store) ?? pendingCandidates(store, source, plan.roles.agent));
    const tasks: DryRun["tasks"] = [];
    const skipped: DryRun["skipped"] = [];
    const attempts = workload?.attemptsPerTask ?? expectedAttemptsPerTask(plan);
    const costs = new CostBook(store);
    const timeline = await Timeline.read(plan.project.repo, store, source.candidates);
    const agenda = workload
      ? { tasks: pending }
      : await drawUpAgenda(historyOf(plan, source), store, timeline, pending, {
          // Past the limits, the list goes on as the next runs would.
          reach: () => {
            const reach = Math.max(1, forecast(plan, costs, pending.length, attempts).reach);
            return reach * (1 + Math.floor(tasks.length / reach));
          },
          skipped: () => skipped.length,
        });
    const outlines = await source.outlines?.();
    for (const { key, title, sha, load } of agenda.tasks) {
      const known = outlines?.get(key)?.skip;
      const reason =
        known === undefined ? await load().then((draft) => ("skip" in draft ? draft.skip : null)) : known;
      if (reason === null) tasks.push({ title: store.redact(title), sha });
      else skipped.push({ title: store.redact(title), sha, reason: store.redact(reason) });
    }
    const estimate = forecast(plan, costs, tasks.length, attempts, workload?.agents);
    return { tasks, skipped, done: source.candidates.length - pending.length, estimate };
  } finally {
    store.close();
  }
}
