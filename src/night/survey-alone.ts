import { surveyLessons } from "../store/learning.js";
import type { EditRow } from "../store/rows.js";
import { type RunTotals, totalsOf } from "../store/totals.js";
import { CannotWorkError, UsageError } from "../support/errors.js";
import type { TaskSource } from "../tasks/task.js";
import { drawUpAgenda, LAST_SURVEY } from "./agenda.js";
import { writersOf } from "./cast.js";
import { forecast } from "./forecast.js";
import type { Plan } from "./night.js";
import { pendingCandidates } from "./pending.js";
import { probeAgents } from "./probe.js";
import { beginLearning } from "./run.js";
import { type Observer, runSession } from "./session.js";
import type { Ending } from "./stop.js";
import { survey } from "./survey.js";

export interface Surveyed extends Ending, Pick<RunTotals, "costUsd" | "costEstimated"> {
  /** The newest commit that it read. */
  readonly commit: string | null;
  readonly lessons: readonly EditRow[];
}

/** Buys the survey that a night with these settings would start with. That night then has it for nothing. */
export function surveyAlone(plan: Plan, source: TaskSource, observer: Observer): Promise<Surveyed> {
  if (source.name !== "history" || plan.gate.name !== "forward") {
    throw new UsageError(
      "A survey's lessons are tried on later commits, so it takes no other source of tasks and no other gate.",
    );
  }
  let commit: string | null = null;
  return runSession({ ...plan, settings: { ...plan.settings, redis: undefined } }, observer, {
    command: "survey",
    source,
    async work(base) {
      const night = await beginLearning(base, source);
      const { store, cast, settings, stop } = night;
      const pending = await pendingCandidates(store, source, cast.agent);
      const { reach } = forecast(plan, night.costs, pending.length, settings.attemptsPerTask);
      const progress = { reach: () => reach, skipped: () => 0, mayRide: () => false };
      commit =
        (await drawUpAgenda(plan, store, source, pending, progress)).surveyAt ?? plan.project.repo.head;
      if (store.recall(LAST_SURVEY) !== commit) await probeAgents(night, writersOf(cast));
      await survey(night, commit);
      if (store.recall(LAST_SURVEY) !== commit && stop.ending === null)
        throw new CannotWorkError("The writer gave no survey. The log has the cause. Check --writer.");
      stop.soon({ status: "finished", reason: "The survey is done." });
    },
    async conclude({ store, run }, ending) {
      const { costUsd, costEstimated } = totalsOf(store, run.id);
      const lessons = surveyLessons(store).filter(
        (edit) => edit.survey?.commit === commit && edit.undoes === null,
      );
      return { ...ending, commit, lessons, costUsd, costEstimated };
    },
  });
}
