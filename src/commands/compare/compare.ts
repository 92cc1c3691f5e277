import type { Ending } from "../../machinery/pace/stop.js";
import { type Observer, runSession } from "../../machinery/session.js";
import type { Candidate, TaskSource } from "../../stages/tasks/source.js";
import { type RunTotals, totalsOf } from "../../store/totals.js";
import type { Workload } from "../dry-run.js";
import { describeForecast, forecast } from "../forecast.js";
import type { Plan } from "../plan.js";
import { choosesTasks, mostTellingFirst } from "../plan.js";
import { openReplay } from "../replay.js";
import type { Measured } from "./measure.js";
import { measure } from "./measure.js";
import { Pairs } from "./pairs.js";
import { learnedFrom, type Sides } from "./sides.js";

export interface Comparison extends Ending, Measured, Omit<RunTotals, "edits"> {
  /** Tasks that the docs were learned from. */
  readonly leftOut: number;
}

/** Every task that neither side's docs were learned from, whether or not an earlier run did it. */
export function workloadOf(plan: Plan, source: TaskSource, sides: Sides): Workload {
  const { project, settings } = plan;
  const { candidates } = source;
  // With one task, the interval comes from the spread within each side.
  const perSide = Math.max(candidates.length === 1 ? 2 : 1, Math.ceil(settings.attemptsPerTask / 2));
  return {
    attemptsPerTask: 2 * perSide,
    order: orderOf(plan, source),
    async pending(store) {
      const isSource = await learnedFrom(project.repo, store, sides);
      const fair = candidates.filter((candidate) => !isSource(candidate));
      return mostTellingFirst(plan, source, fair);
    },
  };
}

/** Runs each task on both sides, in shuffled pairs. Rounds that an earlier run finished are reused. */
export function compare(
  plan: Plan,
  source: TaskSource,
  sides: Sides,
  observer: Observer,
): Promise<Comparison> {
  const { attemptsPerTask, pending: fairTasks } = workloadOf(plan, source, sides);
  let fair: readonly Candidate[] = source.candidates;
  return runSession(plan, observer, {
    command: "compare",
    gate: plan.gate.name,
    source,
    async work(machinery) {
      const { store, log, costs, run } = machinery;
      const pairs = new Pairs(store, plan, sides, attemptsPerTask / 2);
      fair = await fairTasks(store);
      const pending = fair.filter(({ key }) => pairs.areLacking(key));
      store.runs.update(run.id, { tasksAhead: pending.length });
      const outlook = forecast(plan, costs, pending.length, attemptsPerTask);
      log.emit({
        type: "notice",
        text: describeForecast(outlook, plan.settings.maxCost, orderOf(plan, source)),
      });

      const { tasks, checklists, rounds, schedule } = openReplay(machinery, plan, source, [sides.b.agent]);
      await schedule(pending, {
        attemptsPerTask,
        overlaps: true,
        prepare: (candidate, onProven) =>
          tasks.open(candidate, onProven, (task, draft) => checklists.addTo(task, draft)),
        play: async (task, onAttempts) => onAttempts(await pairs.play(rounds, task, run.setup.seed)),
      });
    },
    async conclude({ store, run }, ending) {
      const pairs = new Pairs(store, plan, sides, attemptsPerTask / 2);
      const { edits: _edits, ...totals } = totalsOf(store, run.id);
      const measured = measure(
        fair.map(({ key }) => pairs.scored(key)),
        sides,
      );
      return { ...ending, ...measured, ...totals, leftOut: source.candidates.length - fair.length };
    },
  });
}

function orderOf(plan: Plan, source: TaskSource): string {
  return choosesTasks(plan, source) ? "newest first" : "oldest first";
}
