import { existsSync } from "node:fs";
import PQueue from "p-queue";
import { readAgentDocs } from "../edits/agent-docs.js";
import { withEdits } from "../edits/overlay.js";
import { mean } from "../gate/stats.js";
import { type Agreement, measureAgreement, type Rejudged } from "../review/agreement.js";
import { checklistOf } from "../store/learning.js";
import type { AttemptRow, ReviewRow, TaskRow } from "../store/rows.js";
import { peekStore } from "../store/store.js";
import { type RunTotals, totalsOf } from "../store/totals.js";
import { CannotWorkError, UsageError } from "../support/errors.js";
import type { DocSet } from "../workspace/doc-set.js";
import type { TaskBase } from "../workspace/workspace.js";
import { reviewKinds } from "./attempt.js";
import { keptEdits } from "./docs.js";
import { allEnded, jobFault } from "./faults.js";
import { currentStandard } from "./levels.js";
import type { Night, Plan } from "./night.js";
import { probeAgents } from "./probe.js";
import { buyReview, reviewsOf } from "./reviews.js";
import { type Observer, runSession } from "./session.js";
import type { Ending } from "./stop.js";

const TASKS_AT_ONCE = 3;
/** Empty attempts were never reviewed, and flagged ones are left out of everything. */
const REVIEWABLE = "patch IS NOT NULL AND files <> '[]' AND cause IS NOT 'flagged'";

export interface Rejudgement
  extends Ending,
    Agreement,
    Pick<RunTotals, "attempts" | "costUsd" | "costEstimated"> {}

/** Reviews stored attempts again, newest first. No score, verdict or edit changes. */
export function rejudge(plan: Plan, observer: Observer): Promise<Rejudgement> {
  const stored = peekStore(plan.project.home);
  const hasAttempts = stored.attempts.first(REVIEWABLE) !== undefined;
  stored.close();
  if (!hasAttempts)
    throw new UsageError(`${plan.project.home.dir} has no attempts to review. Run a night first.`);
  let chosen = new Map<number, AttemptRow[]>();
  let since = 0;
  const freshReviews = (night: Night, attempt: AttemptRow): ReviewRow[] =>
    night.store.reviews
      .where(
        "attemptId = ? AND purpose = 'rejudge' AND runId > ? AND criteria = ?",
        attempt.id,
        since,
        currentStandard(night).key,
      )
      .filter(({ reviewer, review }) => review !== null && night.cast.reviewers.includes(reviewer));

  return runSession(plan, observer, {
    command: "rejudge",
    source: { name: "history", notices: [], answerFiles: [] },
    async work(night) {
      const { store, project } = night;
      // An unfinished rejudging is resumed. After a finished one, asking again is the point.
      since = store.runs.first("command = 'rejudge' AND status = 'finished' ORDER BY id DESC")?.id ?? 0;
      chosen = chooseAttempts(night);
      store.runs.update(night.run.id, { tasksAhead: chosen.size });
      await probeAgents(night, night.cast.reviewers);
      const docs = withEdits(await readAgentDocs(project.repo, "work-tree"), keptEdits(store));
      const queue = new PQueue({ concurrency: TASKS_AT_ONCE });
      const reviewed = (attempt: AttemptRow): string[] =>
        freshReviews(night, attempt).map(({ reviewer }) => reviewer);
      await allEnded(
        night,
        [...chosen].map(([id, attempts]) =>
          queue.add(() => rejudgeTask(night, store.tasks.get(id), attempts, docs, reviewed)),
        ),
      );
      if (
        night.stop.ending === null &&
        [...chosen.values()].flat().every((attempt) => reviewed(attempt).length === 0)
      ) {
        const failure = store.reviews.first("runId = ? ORDER BY id DESC", night.run.id)?.failure;
        throw new CannotWorkError(
          `No attempt could be reviewed again: ${failure ?? "see the warnings above"}`,
        );
      }
    },
    async conclude(night, ending) {
      const { store } = night;
      const overall = (rows: readonly ReviewRow[]): [string, number][] =>
        rows.flatMap(({ reviewer, review }) => (review ? [[reviewer, review.overallScore]] : []));
      const all = [...chosen].flatMap(([task, attempts]) =>
        attempts.map((attempt): Rejudged => {
          const earlier = overall(reviewsOf(store, store.rounds.get(attempt.roundId), attempt)).map(
            ([, score]) => score,
          );
          return {
            task,
            before: earlier.length > 0 ? mean(earlier) : null,
            scores: Object.fromEntries(overall(freshReviews(night, attempt))),
            passed: attempt.checks?.length ? attempt.checks.every(({ passed }) => passed) : null,
          };
        }),
      );
      const judged = all.filter(({ scores }) => Object.keys(scores).length > 0);
      const { costUsd, costEstimated } = totalsOf(store, night.run.id);
      const attempts = { scored: judged.length, unscored: all.length - judged.length };
      return {
        ...ending,
        attempts,
        costUsd,
        costEstimated,
        ...measureAgreement(judged, night.cast.reviewers),
      };
    },
  });
}

/** By task id. */
function chooseAttempts({ store, settings }: Night): Map<number, AttemptRow[]> {
  const attempts = store.attempts.where(`${REVIEWABLE} ORDER BY id DESC LIMIT ?`, settings.maxAttempts ?? -1);
  const byTask = new Map<number, AttemptRow[]>();
  for (const attempt of attempts) {
    const { taskId } = store.rounds.get(attempt.roundId);
    byTask.set(taskId, [...(byTask.get(taskId) ?? []), attempt]);
  }
  return new Map([...byTask].slice(0, settings.maxIterations));
}

async function rejudgeTask(
  night: Night,
  row: TaskRow,
  attempts: readonly AttemptRow[],
  docs: DocSet,
  reviewedBy: (attempt: AttemptRow) => string[],
): Promise<void> {
  const { store, stop, settings } = night;
  const wanted = attempts
    .map((attempt) => ({
      attempt,
      kinds: reviewKinds(night).filter(({ agent }) => !reviewedBy(attempt).includes(agent)),
    }))
    .filter(({ kinds }) => kinds.length > 0);
  if (wanted.length === 0 || stop.ending !== null) return;
  const stored: TaskBase = JSON.parse(store.text(row.base) ?? "{}");
  const repo = row.source === "evals" && existsSync(stored.repo) ? stored.repo : night.project.repo.root;
  const base = { ...stored, repo, initCommand: settings.initCommand ?? stored.initCommand };
  const stage = await night.executor.stage(base, stop.aborting).catch((error) => {
    night.warn(`"${row.title}" was left out: ${jobFault(error)}`);
  });
  if (!stage) return;
  night.emit({ type: "task-started", task: row.id, title: row.title, attempts: wanted.length });
  const task = { id: row.id, prompt: row.prompt ?? "", realDiff: store.text(row.realDiff), stage };
  const review = async ({ attempt, kinds }: (typeof wanted)[number]): Promise<unknown> => {
    // A reviewer who saw the tests' result would agree with them for free.
    const order = {
      task,
      attempt: { ...attempt, checks: null },
      standard: currentStandard(night),
      checklist: checklistOf(store, store.rounds.get(attempt.roundId)),
      docs,
      purpose: "rejudge",
    } as const;
    const holds = (await night.budget.reserve(kinds)) ?? [];
    return allEnded(
      night,
      holds.map((hold) => buyReview(night, order, hold)),
    );
  };
  await allEnded(night, wanted.map(review)).finally(() => stage.dispose());
}
