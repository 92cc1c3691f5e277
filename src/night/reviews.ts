import type { Item } from "../checklist/checklist.js";
import { mean } from "../gate/stats.js";
import { type Marks, reviewSchema } from "../review/review.js";
import { renderReviewPrompt } from "../review/review-prompt.js";
import { joinMarks, marksOf, nothingMet, withChecks, withMarks } from "../review/score.js";
import { checklistOf } from "../store/learning.js";
import type { AttemptRow, ReviewRow, RoundRow } from "../store/rows.js";
import type { Store } from "../store/store.js";
import type { DocSet } from "../workspace/doc-set.js";
import { leaveUnscored, reviewKinds } from "./attempt.js";
import type { Hold } from "./budget.js";
import { type Answer, ask } from "./calls.js";
import { allEnded, jobFault } from "./faults.js";
import { type Standard, standardAt } from "./levels.js";
import type { Night, Task } from "./night.js";

export interface ReviewOrder {
  readonly task: Pick<Task, "id" | "prompt" | "realDiff" | "stage">;
  readonly attempt: AttemptRow;
  readonly standard: Standard;
  readonly checklist: readonly Item[];
  /** The same for every attempt of a round, so that they tell nothing of the edits on trial. */
  readonly docs: DocSet;
  readonly purpose: ReviewRow["purpose"];
}

/** The readable reviews that count for an attempt in its round. */
export function reviewsOf(store: Store, round: RoundRow, attempt: AttemptRow): ReviewRow[] {
  return store.reviews
    .where(
      "attemptId = ? AND criteria = ? AND purpose = 'score' AND review IS NOT NULL",
      attempt.id,
      round.criteria,
    )
    .filter(({ reviewer }) => round.reviewers.includes(reviewer));
}

export interface Judgement {
  readonly reviewer: string;
  readonly score: number;
  /** Null if the score was made without the checklist. */
  readonly marks: Marks | null;
}

/** One for each reviewer. An attempt that changed nothing has 0 from each, and nobody is paid to say so. */
export function judgementsOf(store: Store, round: RoundRow, attempt: AttemptRow): Judgement[] {
  const items = checklistOf(store, round);
  if (attempt.files?.length === 0) {
    const marks = items.length > 0 ? nothingMet(items) : null;
    return round.reviewers.map((reviewer) => ({ reviewer, score: 0, marks }));
  }
  return reviewsOf(store, round, attempt).flatMap(({ reviewer, review }) => {
    if (!review) return [];
    const marks = marksOf(review, items, attempt.files ?? []);
    return [
      { reviewer, marks, score: withChecks(withMarks(review.overallScore, items, marks), attempt.checks) },
    ];
  });
}

/** Takes an attempt that ran to a score, buying only the reviews that it lacks. It stays as it is if the run stops. */
export async function scoreAttempt(
  night: Night,
  task: Task,
  round: RoundRow,
  ran: AttemptRow,
  docs: DocSet,
  holds: Hold[],
): Promise<void> {
  const { store } = night;
  const attempt = await runChecks(night, task, ran);
  if (attempt?.state !== "ran") return;

  const known = judgementsOf(store, round, attempt).map(({ reviewer }) => reviewer);
  const missing = reviewKinds(night).filter(({ agent }) => !known.includes(store.redact(agent)));
  if (holds.length === 0 && missing.length > 0) holds.push(...((await night.budget.reserve(missing)) ?? []));
  const judgedBy = { standard: standardAt(night, round.level), checklist: checklistOf(store, round) };
  const order = { task, attempt, docs, ...judgedBy, purpose: "score" } as const;
  const funded = holds.filter(({ kind }) => missing.some(({ agent }) => agent === kind.agent));
  const reviews = await allEnded(
    night,
    funded.map((hold) => buyReview(night, order, hold)),
  );
  if (reviews.length < missing.length || reviews.includes(null)) return;

  const judgements = judgementsOf(store, round, attempt);
  const scores = judgements.map(({ score }) => score);
  if (scores.length === 0) {
    const detail = reviews.map((review) => `${review?.reviewer}: ${review?.failure}`).join("; ");
    leaveUnscored(night, task, attempt, "review-failed", detail);
    return;
  }
  const marks = joinMarks(judgements.flatMap((judgement) => judgement.marks ?? []));
  store.attempts.update(attempt.id, { state: "scored", score: mean(scores), marks, runId: night.run.id });
  night.emit({ type: "attempt-scored", task: task.id, attempt: attempt.id, score: mean(scores) });
}

/** One review on `hold`'s money, stored the moment it ends. Null when the run stopped first. */
export function buyReview(night: Night, order: ReviewOrder, hold: Hold): Promise<ReviewRow | null> {
  const { store } = night;
  const { task, attempt, standard, docs, purpose } = order;
  const reviewer = hold.kind.agent;
  return night.queues.reviewsBy(reviewer).add(async () => {
    const brief = {
      ...standard,
      task: task.prompt,
      attemptDiff: store.text(attempt.diff) ?? "",
      realDiff: task.realDiff,
      checks: attempt.checks ?? [],
      checklist: order.checklist,
      policy: night.policy,
      timeoutMs: night.settings.reviewTimeout,
    };
    const patchFile = store.blobs.path(attempt.patch ?? "");
    const answer = await ask(night, {
      ...hold.kind,
      hold,
      taskId: task.id,
      attemptId: attempt.id,
      schema: reviewSchema,
      render: (room) => renderReviewPrompt(brief, room),
      send: (job, control) => task.stage.review({ ...job, docs, patchFile }, control),
    })
      .catch((error): Answer<never> => ({ kind: "failed", detail: jobFault(error) }))
      .finally(() => night.budget.release([hold]));
    if (answer.kind === "stopped") return null;
    const outcome = answer.kind === "answered" ? { review: answer.value } : { failure: answer.detail };
    const row = { attemptId: attempt.id, runId: night.run.id, purpose, reviewer, criteria: standard.key };
    return store.reviews.insert({ ...row, ...outcome });
  });
}

async function runChecks(night: Night, task: Task, attempt: AttemptRow): Promise<AttemptRow | null> {
  if (task.checks.commands.length === 0 || attempt.checks !== null) return attempt;
  const patchFile = night.store.blobs.path(attempt.patch ?? "");
  const job = { ...task.checks, patchFile, timeoutMs: night.settings.reviewTimeout };
  try {
    const checks = await night.queues.checks.add(() => task.stage.check(job, night.stop.aborting));
    return checks && night.store.attempts.update(attempt.id, { checks });
  } catch (error) {
    return leaveUnscored(
      night,
      task,
      attempt,
      "review-failed",
      `The checks could not run: ${jobFault(error)}`,
    );
  }
}
