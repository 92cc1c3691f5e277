import type { z } from "zod";
import { parseSpec } from "../../agents/spec.js";
import type { CheckJob } from "../../machinery/jobs/executor.js";
import type { Budget, Hold } from "../../machinery/money/budget.js";
import type { Answer, Calls } from "../../machinery/money/calls.js";
import { allEnded, jobFault } from "../../machinery/pace/faults.js";
import type { Queues } from "../../machinery/pace/queues.js";
import type { Stop } from "../../machinery/pace/stop.js";
import { reviewKinds } from "../../machinery/roles.js";
import type { Item } from "../../model/checklist.js";
import type { Log } from "../../model/events.js";
import { type CheckResult, type Review, reviewSchema } from "../../model/review.js";
import type { AttemptRow, ReviewRow, RoundRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { mean } from "../../support/stats.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { leaveUnscored } from "../attempts/attempts.js";
import type { Task } from "../tasks/task.js";
import { measureFit } from "./change-size.js";
import { judgementsOf } from "./judgements.js";
import { ownTestsFail } from "./own-tests.js";
import { renderReviewPrompt } from "./prompt.js";
import { joinMarks, marksOf, unansweredItems } from "./score.js";
import type { Standard, Standards } from "./standards.js";

export interface ReviewOrder {
  readonly task: Pick<Task, "id" | "prompt" | "realDiff" | "environment">;
  readonly attempt: AttemptRow;
  readonly standard: Standard;
  readonly checklist: readonly Item[];
  /** The same for every attempt of a round, so that they tell nothing of the edits on trial. */
  readonly docs: DocSet;
  readonly purpose: ReviewRow["purpose"];
}

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly stop: Stop;
  readonly queues: Queues;
  readonly budget: Budget;
  readonly calls: Calls;
  readonly standards: Standards;
  readonly reviewers: readonly string[];
  readonly policy: string;
  readonly timeoutMs: number;
  readonly testCommand: string | undefined;
}

/** Has attempts checked and reviewed. */
export class Reviews {
  constructor(private readonly needs: Needs) {}

  /** Takes an attempt that ran to a score, buying only the reviews that it lacks. It stays as it is if the run stops. */
  async score(task: Task, round: RoundRow, ran: AttemptRow, docs: DocSet, holds: Hold[]): Promise<void> {
    const { store } = this.needs;
    const attempt = await this.runChecks(task, withFit(store, ran, task.realDiff));
    if (attempt?.state !== "ran") return;

    const known = judgementsOf(store, round, attempt).map(({ reviewer }) => reviewer);
    const missing = reviewKinds(this.needs.reviewers).filter(
      ({ agent }) => !known.includes(store.redact(agent)),
    );
    if (holds.length === 0 && missing.length > 0)
      holds.push(...((await this.needs.budget.reserve(missing)) ?? []));
    const judgedBy = {
      standard: this.needs.standards.at(round.level),
      checklist: store.tasks.checklistOf(round),
    };
    const order = { task, attempt, docs, ...judgedBy, purpose: "score" } as const;
    const funded = holds.filter(({ kind }) => missing.some(({ agent }) => agent === kind.agent));
    const reviews = await allEnded(
      this.needs.stop,
      funded.map((hold) => this.buy(order, hold)),
    );
    if (reviews.length < missing.length || reviews.includes(null)) return;

    const judgements = judgementsOf(store, round, attempt);
    const scores = judgements.map(({ score }) => score);
    if (scores.length === 0) {
      const detail = reviews.map((review) => `${review?.reviewer}: ${review?.failure}`).join("; ");
      leaveUnscored(this.needs, task, attempt, "review-failed", detail);
      return;
    }
    const marks = joinMarks(judgements.flatMap((judgement) => judgement.marks ?? []));
    store.attempts.update(attempt.id, {
      state: "scored",
      score: mean(scores),
      marks,
      runId: this.needs.log.runId,
    });
    this.needs.log.emit({ type: "attempt-scored", task: task.id, attempt: attempt.id, score: mean(scores) });
  }

  /** One review on `hold`'s money, stored the moment it ends. Null when the run stopped first. */
  buy(order: ReviewOrder, hold: Hold): Promise<ReviewRow | null> {
    const { store } = this.needs;
    const { task, attempt, standard, docs, purpose } = order;
    const reviewer = hold.kind.agent;
    return this.needs.queues.reviewsBy(reviewer).add(async () => {
      const brief = {
        ...standard,
        task: task.prompt,
        attemptDiff: store.text(attempt.diff) ?? "",
        realDiff: task.realDiff,
        checks: attempt.checks ?? [],
        checklist: order.checklist,
        policy: this.needs.policy,
        timeoutMs: this.needs.timeoutMs,
      };
      const patchFile = store.blobs.path(attempt.patch ?? "");
      const answer = await this.needs.calls
        .ask({
          ...hold.kind,
          hold,
          taskId: task.id,
          attemptId: attempt.id,
          schema: completeReview(order, reviewer),
          render: (room) => renderReviewPrompt(brief, room),
          send: (job, control) => task.environment.review({ ...job, docs, patchFile }, control),
        })
        .catch((error): Answer<never> => ({ kind: "failed", detail: jobFault(error) }))
        .finally(() => this.needs.budget.release([hold]));
      if (answer.kind === "stopped") return null;
      const outcome = answer.kind === "answered" ? { review: answer.value } : { failure: answer.detail };
      const row = {
        attemptId: attempt.id,
        runId: this.needs.log.runId,
        purpose,
        reviewer,
        criteria: standard.key,
      };
      return store.reviews.insert({ ...row, ...outcome });
    });
  }

  private async runChecks(task: Task, attempt: AttemptRow): Promise<AttemptRow | null> {
    if (task.checks.commands.length === 0 || attempt.checks !== null) return attempt;
    const patchFile = this.needs.store.blobs.path(attempt.patch ?? "");
    const job = { ...task.checks, patchFile, timeoutMs: this.needs.timeoutMs };
    const run = (checkJob: CheckJob): Promise<CheckResult[] | null> =>
      this.needs.queues.checks.add(() => task.environment.check(checkJob, this.needs.stop.aborting));
    try {
      const checks = await run(job);
      if (checks === null) return null;
      const { testCommand } = this.needs;
      const fails =
        testCommand === undefined ? null : await ownTestsFail(task, attempt, testCommand, job, run);
      return this.needs.store.attempts.update(attempt.id, { checks, ownTestsFail: fails });
    } catch (error) {
      return leaveUnscored(
        this.needs,
        task,
        attempt,
        "review-failed",
        `The checks could not run: ${jobFault(error)}`,
      );
    }
  }
}

/** Measures an attempt's fit, once. */
export function withFit(store: Store, attempt: AttemptRow, realDiff: string | null): AttemptRow {
  if (attempt.fit || !realDiff || !attempt.files?.length) return attempt;
  return store.attempts.update(attempt.id, { fit: measureFit(store.text(attempt.diff) ?? "", realDiff) });
}

/**
 * An item left open would cost the attempt nothing, so such a reply is sent back. Only a command may pass over
 * the whole checklist, as those written before checklists do.
 */
function completeReview({ checklist, attempt }: ReviewOrder, reviewer: string): z.ZodType<Review> {
  const changed = attempt.files ?? [];
  return reviewSchema.superRefine((review, context) => {
    if (parseSpec(reviewer).kind === "command" && marksOf(review, checklist, changed) === null) return;
    const open = unansweredItems(review, checklist, changed).map(({ id }) => JSON.stringify(id));
    if (open.length > 0)
      context.addIssue({ code: "custom", path: ["checklist"], message: `No answer for ${open.join(", ")}` });
  });
}
