import { existsSync } from "node:fs";
import PQueue from "p-queue";
import { withEdits } from "../../agent-docs/editing/overlay.js";
import { readAgentDocs } from "../../agent-docs/loading/agent-docs.js";
import type { Executor } from "../../machinery/jobs/executor.js";
import type { Budget } from "../../machinery/money/budget.js";
import { CostBook } from "../../machinery/money/cost-book.js";
import { allEnded, jobFault } from "../../machinery/pace/faults.js";
import type { Ending, Stop } from "../../machinery/pace/stop.js";
import { reviewKinds } from "../../machinery/roles.js";
import { type Observer, runSession } from "../../machinery/session.js";
import type { Log } from "../../model/events.js";
import type { AttemptRow, ReviewRow, TaskRow } from "../../model/rows.js";
import type { Project } from "../../settings/project.js";
import type { Settings } from "../../settings/schema.js";
import type { Reviews } from "../../stages/reviews/reviews.js";
import type { Standard } from "../../stages/reviews/standards.js";
import type { Store } from "../../store/store.js";
import { peekStore } from "../../store/store.js";
import { type RunTotals, totalsOf } from "../../store/totals.js";
import { CannotWorkError, UsageError } from "../../support/errors.js";
import { mean, sum } from "../../support/stats.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { TaskBase } from "../../workspace/workspace.js";
import type { Plan } from "../plan.js";
import { openReviews, standardsOf } from "../replay.js";
import { type LeftReport, leaveReport } from "../report.js";
import { type Agreement, measureAgreement, type Rejudged } from "./agreement.js";
import { describeAgreement } from "./words.js";

const TASKS_AT_ONCE = 3;

export interface Rejudgement
  extends Ending,
    Agreement,
    Pick<RunTotals, "attempts" | "costUsd" | "costEstimated">,
    Pick<LeftReport, "report" | "html"> {}

export interface RejudgePlan {
  readonly attempts: number;
  readonly reviewers: string[];
  readonly estimate: { readonly costUsd: number; readonly basis: "measured" | "guessed" };
}

/** What `rejudge` would buy. It writes nothing. */
export function planRejudge({ project, settings, roles }: Plan): RejudgePlan {
  const store = peekStore(project.home);
  try {
    const attempts = [...chooseAttempts(store, settings).values()].flat().length;
    const costs = reviewKinds(roles.reviewers).map((kind) => new CostBook(store).expect(kind));
    const costUsd = attempts * sum(costs.map(({ typicalUsd }) => typicalUsd));
    const basis = costs.every(({ seen }) => seen) ? "measured" : "guessed";
    return { attempts, reviewers: roles.reviewers.map(store.redact), estimate: { costUsd, basis } };
  } finally {
    store.close();
  }
}

/** Reviews stored attempts again, newest first. No score, verdict or edit changes. */
export function rejudge(plan: Plan, observer: Observer): Promise<Rejudgement> {
  const stored = peekStore(plan.project.home);
  const hasAttempts = stored.attempts.reviewable(1).length > 0;
  stored.close();
  if (!hasAttempts)
    throw new UsageError(`${plan.project.home.dir} has no attempts to review. Run a night first.`);
  let chosen = new Map<number, AttemptRow[]>();
  let since = 0;
  const { project, settings } = plan;
  const { reviewers } = plan.roles;
  const freshReviews = (store: Store, attempt: AttemptRow): ReviewRow[] =>
    store.reviews
      .rejudging(attempt.id, since, standardsOf(plan, store).current().key)
      .filter(({ reviewer }) => reviewers.includes(reviewer));

  return runSession(plan, observer, {
    command: "rejudge",
    source: { name: "history", notices: [], answerFiles: [] },
    gate: plan.gate.name,
    agentsUsed: { agent: null, reviewers, writers: [] },
    async work(machinery) {
      const { store, run, log, executor, probe } = machinery;
      const { stop, budget } = machinery.pace;
      // An unfinished rejudging is resumed. After a finished one, asking again is the point.
      since = store.runs.latestFinished("rejudge")?.id ?? 0;
      chosen = chooseAttempts(store, settings);
      store.runs.update(run.id, { tasksAhead: chosen.size });
      await probe(reviewers);
      const docs = withEdits(await readAgentDocs(project.repo, "work-tree"), store.edits.kept());
      const queue = new PQueue({ concurrency: TASKS_AT_ONCE });
      const reviewed = (attempt: AttemptRow): string[] =>
        freshReviews(store, attempt).map(({ reviewer }) => reviewer);
      const judging = {
        reviews: openReviews(machinery, plan),
        standard: standardsOf(plan, store).current(),
        reviewers,
        docs,
      };
      const needs = { store, log, executor, stop, budget, project, ...judging };
      await allEnded(
        stop,
        [...chosen].map(([id, attempts]) =>
          queue.add(() => rejudgeTask(needs, store.tasks.get(id), attempts, reviewed)),
        ),
      );
      if (
        stop.ending === null &&
        [...chosen.values()].flat().every((attempt) => reviewed(attempt).length === 0)
      ) {
        const failure = store.reviews.latestIn(run.id)?.failure;
        throw new CannotWorkError(
          `No attempt could be reviewed again: ${failure ?? "see the warnings above"}`,
        );
      }
    },
    async conclude({ store, run }, ending) {
      const overall = (rows: readonly ReviewRow[]): [string, number][] =>
        rows.flatMap(({ reviewer, review }) => (review ? [[reviewer, review.overallScore]] : []));
      const all = [...chosen].flatMap(([task, attempts]) =>
        attempts.map((attempt): Rejudged => {
          const earlier = overall(store.reviews.countingFor(store.rounds.get(attempt.roundId), attempt)).map(
            ([, score]) => score,
          );
          return {
            task,
            before: earlier.length > 0 ? mean(earlier) : null,
            scores: Object.fromEntries(overall(freshReviews(store, attempt))),
            passed: attempt.checks?.length ? attempt.checks.every(({ passed }) => passed) : null,
          };
        }),
      );
      const judged = all.filter(({ scores }) => Object.keys(scores).length > 0);
      const { costUsd, costEstimated } = totalsOf(store, run.id);
      const attempts = { scored: judged.length, unscored: all.length - judged.length };
      const found = { attempts, ...measureAgreement(judged, reviewers) };
      const [verdict, ...notes] = describeAgreement(found);
      const { report, html } = await leaveReport(store, run.id, { title: "Second reviews", verdict, notes });
      return { ...ending, ...found, costUsd, costEstimated, report, html };
    },
  });
}

/** By task id. */
function chooseAttempts(store: Store, settings: Settings): Map<number, AttemptRow[]> {
  const attempts = store.attempts.reviewable(settings.maxAttempts);
  const byTask = new Map<number, AttemptRow[]>();
  for (const attempt of attempts) {
    const { taskId } = store.rounds.get(attempt.roundId);
    byTask.set(taskId, [...(byTask.get(taskId) ?? []), attempt]);
  }
  return new Map([...byTask].slice(0, settings.maxIterations));
}

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly executor: Executor;
  readonly stop: Stop;
  readonly budget: Budget;
  readonly project: Project;
  readonly reviews: Reviews;
  readonly standard: Standard;
  readonly reviewers: readonly string[];
  readonly docs: DocSet;
}

async function rejudgeTask(
  { store, log, executor, stop, budget, project, reviews, standard, reviewers, docs }: Needs,
  row: TaskRow,
  attempts: readonly AttemptRow[],
  reviewedBy: (attempt: AttemptRow) => string[],
): Promise<void> {
  const wanted = attempts
    .map((attempt) => ({
      attempt,
      kinds: reviewKinds(reviewers).filter(({ agent }) => !reviewedBy(attempt).includes(agent)),
    }))
    .filter(({ kinds }) => kinds.length > 0);
  if (wanted.length === 0 || stop.ending !== null) return;
  const stored: TaskBase = JSON.parse(store.text(row.base) ?? "{}");
  const repo = row.source === "evals" && existsSync(stored.repo) ? stored.repo : project.repo.root;
  const base = { ...stored, repo, initCommand: project.settings.initCommand ?? stored.initCommand };
  const environment = await executor.environment(base, stop.aborting).catch((error) => {
    log.warn(`"${row.title}" was left out: ${jobFault(error)}`);
  });
  if (!environment) return;
  log.emit({ type: "task-started", task: row.id, title: row.title, attempts: wanted.length });
  const task = { id: row.id, prompt: row.prompt ?? "", realDiff: store.text(row.realDiff), environment };
  const review = async ({ attempt, kinds }: (typeof wanted)[number]): Promise<unknown> => {
    // A reviewer who saw the tests' result would agree with them for free.
    const order = {
      task,
      attempt: { ...attempt, checks: null },
      standard,
      checklist: store.tasks.checklistOf(store.rounds.get(attempt.roundId)),
      docs,
      purpose: "rejudge",
    } as const;
    const holds = (await budget.reserve(kinds)) ?? [];
    return allEnded(
      stop,
      holds.map((hold) => reviews.buy(order, hold)),
    );
  };
  await allEnded(stop, wanted.map(review)).finally(() => environment.dispose());
}
