import type { Ending } from "../../machinery/pace/stop.js";
import type { Machinery } from "../../machinery/session.js";
import { type Observer, runSession } from "../../machinery/session.js";
import type { RoundRow } from "../../model/rows.js";
import { recordFindings } from "../../stages/check/record.js";
import { offerTrials } from "../../stages/day/evidence.js";
import { drawUpAgenda } from "../../stages/tasks/agenda.js";
import { withConversations } from "../../stages/tasks/history/conversations.js";
import { pendingCandidates } from "../../stages/tasks/pending.js";
import type { Candidate, TaskSource } from "../../stages/tasks/source.js";
import { Trials } from "../../stages/trial/trials.js";
import { noteHeadline } from "../../stages/trial/verdicts.js";
import type { Store } from "../../store/store.js";
import { type RunTotals, totalsOf } from "../../store/totals.js";
import { describeOutlook, type Forecast, forecast } from "../forecast.js";
import { openLearning } from "../learning.js";
import type { Plan } from "../plan.js";
import { expectedAttemptsPerTask, historyOf } from "../plan.js";
import { openReplay, standardsOf } from "../replay.js";
import { type LeftReport, leaveReport } from "../report.js";
import { learnFromDay } from "./by-day.js";
import { learnFrom, runLoop } from "./loop.js";
import { Pacing } from "./pacing.js";
import { learnOnOwnTask } from "./same-task.js";

export interface RunResult extends Ending, RunTotals, LeftReport {
  readonly simulated: boolean;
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
    gate: plan.gate.name,
    source,
    simulated,
    work: (machinery) => learn(machinery, plan, source),
    async conclude({ store, log, hook }, ending) {
      const result = {
        ...ending,
        ...totalsOf(store, log.runId),
        ...(await leaveReport(store, log.runId)),
        simulated,
      };
      const objection = await hook("runEnd", result);
      if (objection) log.warn(objection);
      return result;
    },
  });
}

async function learn(machinery: Machinery, plan: Plan, source: TaskSource): Promise<void> {
  const { store, log, costs, run, pace } = machinery;
  const { settings, gate, roles } = plan;
  const { docs, timeline, ...learning } = await openLearning(machinery, plan, source);
  const replay = openReplay(machinery, plan, source);
  const standards = standardsOf(plan, store);
  const sampling = { agent: roles.agent, attemptsPerTask: settings.attemptsPerTask, seed: run.setup.seed };
  const trials = new Trials({ store, log, gate, docs, timeline, ...sampling, rounds: replay.rounds });
  try {
    // A kill may have come between a round and its verdicts, or between those and the branch.
    await learning.branch.publish(trials.settle());
    await learning.branch.update();
    await recordFindings(store, plan.project.repo, log);
    await learnFromDay(machinery, plan, learning);
    const isCurrent = (round: RoundRow): boolean =>
      trials.isCurrent(round) && round.criteria === standards.current().key;
    const pending = await tasksToDo(store, plan, withConversations(source, store), isCurrent);
    store.runs.update(run.id, { tasksAhead: pending.length });
    if (pending.length === 0) return;

    const outlook = (): Forecast => forecast(plan, costs, pending.length, expectedAttemptsPerTask(plan));
    for (const text of describeOutlook(plan, source, outlook())) log.emit({ type: "notice", text });
    const progress = { reach: () => outlook().reach, skipped: () => replay.tasks.skipped };
    const agenda = await drawUpAgenda(historyOf(plan, source), store, timeline, pending, progress);
    const pacing = new Pacing({
      store,
      log,
      standards,
      settings,
      stop: pace.stop,
      queues: pace.queues,
      gate,
      patterns: learning.patterns,
    });
    await runLoop(
      { ...replay, ...learning, trials, pacing },
      agenda,
      gate.triesLaterTasks ? learnFrom : learnOnOwnTask,
    );
  } finally {
    noteHeadline(store, run.id);
    await offerTrials(store);
  }
}

/** History is done once. A single task that the user names is done again when the docs or the criteria have changed. */
async function tasksToDo(
  store: Store,
  { settings, roles }: Plan,
  source: TaskSource,
  isCurrent: (round: RoundRow) => boolean,
): Promise<readonly Candidate[]> {
  const pending = await pendingCandidates(store, source, roles.agent, isCurrent);
  if (pending.length > 0 || (settings.prompt ?? settings.feature) === undefined) return pending;
  const last = store.rounds.latestLearning(source.candidates[0]?.key ?? "", roles.agent);
  return last?.state === "done" && isCurrent(last) ? [] : source.candidates;
}
