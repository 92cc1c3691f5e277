import { writersOf } from "../../machinery/cast.js";
import type { Ending } from "../../machinery/pace/stop.js";
import { type Observer, runSession } from "../../machinery/session.js";
import type { EditRow } from "../../model/rows.js";
import { LAST_SURVEY } from "../../stages/survey/survey.js";
import { drawUpAgenda } from "../../stages/tasks/agenda.js";
import { pendingCandidates } from "../../stages/tasks/pending.js";
import type { TaskSource } from "../../stages/tasks/source.js";
import { type RunTotals, totalsOf } from "../../store/totals.js";
import { CannotWorkError, UsageError } from "../../support/errors.js";
import { forecast } from "../forecast.js";
import { openLearning } from "../learning.js";
import type { Plan } from "../plan.js";
import { historyOf } from "../plan.js";

export interface Surveyed extends Ending, Pick<RunTotals, "costUsd" | "costEstimated"> {
  /** The newest commit that it read. */
  readonly commit: string | null;
  readonly lessons: readonly EditRow[];
}

/** Buys the survey that a night with these settings would start with. That night then has it for nothing. */
export function surveyAlone(plan: Plan, source: TaskSource, observer: Observer): Promise<Surveyed> {
  const history = historyOf(plan, source);
  if (history === null) {
    throw new UsageError(
      "A survey's lessons are tried on later commits, so it takes no other source of tasks and no other gate.",
    );
  }
  let commit: string | null = null;
  return runSession({ ...plan, settings: { ...plan.settings, redis: undefined } }, observer, {
    command: "survey",
    source,
    gate: plan.gate.name,
    async work(machinery) {
      const { store, costs, probe } = machinery;
      const { stop } = machinery.pace;
      const { cast, settings, project } = plan;
      const { survey, guards, timeline } = await openLearning(machinery, plan, source);
      const pending = await pendingCandidates(store, source, cast.agent);
      const { reach } = forecast(plan, costs, pending.length, settings.attemptsPerTask);
      const agenda = await drawUpAgenda(history, store, timeline, pending, {
        reach: () => reach,
        skipped: () => 0,
      });
      commit = agenda.surveyAt ?? project.repo.head;
      if (store.recall(LAST_SURVEY) !== commit) await probe(writersOf(cast));
      await guards.admit(await survey.upTo(commit));
      if (store.recall(LAST_SURVEY) !== commit && stop.ending === null)
        throw new CannotWorkError("The writer gave no survey. The log has the cause. Check --writer.");
      stop.soon({ status: "finished", reason: "The survey is done." });
    },
    async conclude({ store, run }, ending) {
      const { costUsd, costEstimated } = totalsOf(store, run.id);
      const lessons = store.edits
        .fromSurveys()
        .filter(
          (edit) => edit.survey?.commit === commit && !edit.survey.conversations && edit.undoes === null,
        );
      return { ...ending, commit, lessons, costUsd, costEstimated };
    },
  });
}
