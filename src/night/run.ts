import { type Outcome, outcomeOf } from "../report/words/outcome.js";
import { requireNight, writeReports } from "../report/write.js";
import { type RunTotals, totalsOf } from "../store/totals.js";
import type { Candidate, TaskSource } from "../tasks/task.js";
import { drawUpAgenda } from "./agenda.js";
import { specsOf } from "./cast.js";
import { describeOutlook, type Forecast, forecast } from "./forecast.js";
import { hasShownHeadroom, tasksToFindOut } from "./headroom.js";
import { runHook } from "./hooks.js";
import { inputsOf, learnFrom } from "./learn.js";
import { comesFromLater, type Learning, readTimeline } from "./learning.js";
import { currentStandard } from "./levels.js";
import type { Night, Plan } from "./night.js";
import { pendingCandidates } from "./pending.js";
import { Preparer } from "./prepare.js";
import { reconcile } from "./reconcile.js";
import { schedule } from "./schedule.js";
import { type Observer, runSession } from "./session.js";
import { noteHeadline, publish, settle } from "./settle.js";
import type { Ending } from "./stop.js";
import { survey } from "./survey.js";

export interface RunResult extends Ending, RunTotals {
  /** Paths of the morning reports. */
  readonly report: string;
  readonly html: string;
  readonly simulated: boolean;
  /** What the night comes to, why nothing was kept if so, and the command to run next. */
  readonly outcome: { readonly kind: Outcome["kind"]; readonly why: string; readonly next: string | null };
}

/** The night: every task that is not yet done, as far as the limits allow, and then the report. */
export function runNight(
  plan: Plan,
  source: TaskSource,
  observer: Observer,
  simulated = false,
): Promise<RunResult> {
  return runSession(plan, observer, {
    command: "run",
    source,
    simulated,
    work: (night) => learn(night, source),
    async conclude(night, ending) {
      const morning = requireNight(night.store);
      const { markdown, html } = await writeReports(night.store, morning);
      const { kind, why, next } = outcomeOf(morning);
      const outcome = { kind, why, next: next?.command ?? null };
      const result = {
        ...ending,
        ...totalsOf(night.store, night.run.id),
        report: markdown,
        html,
        simulated,
        outcome,
      };
      const objection = await runHook(night, "runEnd", result);
      if (objection) night.warn(objection);
      return result;
    },
  });
}

/** A same-task trial doubles the attempts again for each edit. */
export function expectedAttemptsPerTask({ gate, settings }: Plan): number {
  return settings.attemptsPerTask * (gate.name === "same-task" ? 3 : 1);
}

/** Learns what the user did with earlier edits, and what each of them may be tried on. */
export async function beginLearning(base: Night, source: TaskSource): Promise<Learning> {
  const { store, run, project } = base;
  const decider = { store, runId: run.id, emit: base.emit };
  const docs = await reconcile(project.repo, decider, run.setup.entryFiles);
  return { ...base, ...decider, docs, ...(await readTimeline(project.repo, store, source)), quietTasks: 0 };
}

async function learn(base: Night, source: TaskSource): Promise<void> {
  const { store, run, cast, settings } = base;
  const night = await beginLearning(base, source);
  let surveyed: Promise<void> = Promise.resolve();
  try {
    // A kill may have come between a round and its verdicts, or between those and the branch.
    await settle(night);
    await publish(night);
    const pending = await tasksToDo(night, source);
    store.runs.update(run.id, { tasksAhead: pending.length });
    if (pending.length === 0) return;
    const outlook = (): Forecast =>
      forecast(night, night.costs, pending.length, expectedAttemptsPerTask(night));
    for (const text of describeOutlook(night, source, outlook())) night.emit({ type: "notice", text });

    // The survey runs beside the first tasks' prompts and checklists.
    const preparer = new Preparer(night, source, specsOf(cast), () => {
      if (surveyAt !== null) surveyed = survey(night, surveyAt);
      surveyed.catch(() => {});
    });
    const { surveyAt, tasks } = await drawUpAgenda(night, store, source, pending, {
      reach: () => outlook().reach,
      skipped: () => preparer.skipped,
      mayRide: (edit, candidate) => !comesFromLater(night, edit, candidate),
    });
    let hasHeadroom = false;
    await schedule(night, preparer, tasks, {
      attemptsPerTask: settings.attemptsPerTask,
      overlaps: night.gate.name === "forward",
      ready: () => surveyed,
      mostTasks() {
        hasHeadroom ||= hasShownHeadroom(night);
        return hasHeadroom
          ? Number.POSITIVE_INFINITY
          : tasksToFindOut(settings.attemptsPerTask, night.queues.slots);
      },
      play: (task, onAttempts) => learnFrom(night, task, onAttempts),
    });
    await surveyed;
  } finally {
    await surveyed.catch(() => {});
    noteHeadline(night);
  }
}

/** History is done once. A single task that the user names is done again when the docs or the criteria have changed. */
async function tasksToDo(night: Learning, source: TaskSource): Promise<readonly Candidate[]> {
  const { store, settings } = night;
  const pending = await pendingCandidates(store, source, night.cast.agent);
  if (pending.length > 0 || (settings.prompt ?? settings.feature) === undefined) return pending;
  const last = store.rounds.first(
    "taskId = (SELECT id FROM tasks WHERE key = ?) AND purpose = 'learn' AND agent = ? ORDER BY id DESC",
    source.candidates[0]?.key ?? null,
    store.redact(night.cast.agent),
  );
  const isCurrent =
    last?.state === "done" &&
    last.inputs === inputsOf(night, last.kept) &&
    last.criteria === currentStandard(night).key;
  return isCurrent ? [] : source.candidates;
}
