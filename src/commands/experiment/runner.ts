import type { Ending } from "../../machinery/pace/stop.js";
import { type Machinery, type Observer, runSession } from "../../machinery/session.js";
import type { Log } from "../../model/events.js";
import type { ExperimentResult } from "../../model/experiment.js";
import type { Candidate, TaskSource } from "../../stages/tasks/source.js";
import type { OpenTask, Task } from "../../stages/tasks/task.js";
import type { Store } from "../../store/store.js";
import { type RunTotals, totalsOf } from "../../store/totals.js";
import { mean } from "../../support/stats.js";
import { count } from "../../support/text.js";
import type { Workload } from "../dry-run.js";
import { describeForecast, forecast } from "../forecast.js";
import { choosesTasks, type Plan } from "../plan.js";
import { openReplay } from "../replay.js";
import { leaveReport } from "../report.js";
import type { Design, Experiment } from "./experiment.js";
import { hasFailed } from "./results.js";

export type Summary = Omit<ExperimentResult, "sides" | "tasks">;

/** Plays an experiment until its stopping rule or a limit ends it. `prepare` stands in for writing checklists. */
export type Play = (
  experiment: Experiment,
  prepare?: (task: OpenTask) => Promise<Task | null>,
) => Promise<void>;

/** What one command adds to the runner. */
export interface Study<Findings> {
  /** The cost is forecast for the first. */
  experiments(): readonly [Experiment, ...Experiment[]];
  work(play: Play, machinery: Machinery): Promise<void>;
  /** What the store says so far: for scripts, and for people. */
  read(): { readonly findings: Findings; readonly summary: Summary };
}

export interface StudyPlan<Findings> {
  readonly command: Design["purpose"];
  /** Without a run's `log` it writes nothing. */
  open(store: Store, log?: Log): Promise<Study<Findings>>;
}

export interface Concluded<Findings> {
  readonly json: Findings & Ending & Omit<RunTotals, "edits"> & Record<"report" | "html", string>;
  readonly result: ExperimentResult;
}

export function workloadOf(plan: Plan, source: TaskSource, study: Study<unknown>): Workload {
  const [experiment] = study.experiments();
  const { sides, tasks, repeats } = experiment.design;
  return {
    attemptsPerTask: sides.length * repeats,
    agents: sides.map(({ agent }) => agent),
    order: choosesTasks(plan, source) ? "the most substantial first" : "oldest first",
    pending: async () => tasks.filter(({ key }) => experiment.isDue(key)),
  };
}

export function runStudy<Findings>(
  plan: Plan,
  source: TaskSource,
  { command, open }: StudyPlan<Findings>,
  observer: Observer,
): Promise<Concluded<Findings>> {
  let opened: Study<Findings> | undefined;
  return runSession(plan, observer, {
    command,
    gate: plan.gate.name,
    source,
    async work(machinery) {
      const { store, log, costs, run, pace } = machinery;
      const study = await open(store, log);
      opened = study;
      const { agents = [], attemptsPerTask, order, pending } = workloadOf(plan, source, study);
      // A missing program is found now, and not after the first install.
      for (const agent of agents) if (agent !== plan.roles.agent) await machinery.machine.agent(agent);

      const tasksAhead = (await pending(store)).length;
      const outlook = forecast(plan, costs, tasksAhead, attemptsPerTask, agents);
      log.emit({ type: "notice", text: describeForecast(outlook, plan.settings.maxCost, order) });
      store.runs.update(run.id, { tasksAhead, result: resultOf(study, source) });

      const { tasks, checklists, rounds, schedule } = openReplay(machinery, plan, source, agents);
      const play: Play = (experiment, prepare) =>
        schedule(dueTasks(experiment), {
          attemptsPerTask: experiment.design.sides.length * experiment.design.repeats,
          overlaps: true,
          prepare: (candidate, onProven) =>
            tasks.open(candidate, onProven, prepare ?? ((task, draft) => checklists.addTo(task, draft))),
          async play(task, onAttempts) {
            const attempts = await experiment.play(rounds, pace.stop, task, run.setup.seed);
            if (attempts.length > 0) onAttempts(attempts);
            store.runs.update(run.id, { result: resultOf(study, source) });
          },
        });
      // Stored scores follow today's weight of fit, as the results do.
      const reused = study.experiments().flatMap(({ results }) => results.flatMap(({ made }) => made.flat()));
      for (const id of new Set(reused.map(({ roundId }) => roundId))) rounds.rescored(store.rounds.get(id));
      await study.work(play, machinery);
    },
    async conclude({ store, run }, ending) {
      const study = opened ?? (await open(store));
      const result = resultOf(study, source);
      store.runs.update(run.id, { result });
      const { edits: _edits, ...totals } = totalsOf(store, run.id);
      const { report, html } = await leaveReport(store, run.id);
      return { json: { ...ending, ...totals, report, html, ...study.read().findings }, result };
    },
  });
}

/** The stopping rule is asked only when the scheduler wants another task. */
function* dueTasks(experiment: Experiment): Generator<Candidate> {
  for (const task of experiment.design.tasks) if (experiment.isDue(task.key)) yield task;
}

function resultOf(study: Study<unknown>, source: TaskSource): ExperimentResult {
  const experiments = study.experiments();
  const tasks = experiments.flatMap(({ results, design }) =>
    results.map(({ task, made, counted }) => ({
      taskId: task.id,
      title: task.title,
      cells: design.sides.flatMap(({ name }, at) => {
        const [attempts = [], own = []] = [made[at], counted[at]];
        if (!attempts[0]) return [];
        return {
          side: name,
          roundId: attempts[0].roundId,
          attemptIds: attempts.map(({ id }) => id),
          score: own.length > 0 ? mean(own.map(({ score }) => score)) : null,
          failed: own.filter(hasFailed).length,
        };
      }),
    })),
  );
  const sides = [...new Set(experiments.flatMap(({ design }) => design.sides.map(({ name }) => name)))];
  const { summary } = study.read();
  return {
    ...summary,
    notes: [...summary.notes, ...experiments.flatMap(gapsIn), ...leftOutOf(experiments[0], source)],
    sides,
    tasks,
  };
}

function gapsIn({ results, design }: Experiment): string[] {
  return design.sides.flatMap(({ name }, at) => {
    const failed = results.flatMap(({ counted }) => counted[at] ?? []).filter(hasFailed);
    const unscored =
      results.flatMap(({ made }) => made[at] ?? []).filter(({ state }) => state === "unscored").length -
      failed.length;
    return [
      ...(failed[0]
        ? [
            `${name}: ${count(failed.length, "attempt")} failed, and scored 0. The first: ${failed[0].attempt.detail}`,
          ]
        : []),
      ...(unscored > 0 ? [`${name}: ${count(unscored, "attempt")} unscored, and left out.`] : []),
    ];
  });
}

function leftOutOf({ design }: Experiment, { candidates }: TaskSource): string[] {
  const leftOut = candidates.length - design.tasks.length;
  return leftOut > 0 ? [`${count(leftOut, "task")} left out because the docs were learned there.`] : [];
}
