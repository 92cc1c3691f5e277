import { copiedRealDiff, fetchedUpstream } from "../review/leaks.js";
import { savePatch } from "../store/patches.js";
import type { AttemptRow, UnscoredCause } from "../store/rows.js";
import { saveTrace } from "../store/traces.js";
import { changedLines } from "../support/diff-size.js";
import { count } from "../support/text.js";
import type { DocSet } from "../workspace/doc-set.js";
import type { Hold } from "./budget.js";
import { paidCall } from "./calls.js";
import type { CallKind } from "./cost-book.js";
import { roomOnDisk } from "./disk.js";
import type { AttemptResult } from "./executor.js";
import { jobFault } from "./faults.js";
import type { Night, Task } from "./night.js";

export function reviewKinds(night: Pick<Night, "cast">): CallKind[] {
  return night.cast.reviewers.map((agent) => ({ role: "review", agent }));
}

export function leaveUnscored(
  night: Night,
  task: Task,
  attempt: AttemptRow,
  cause: UnscoredCause,
  detail: string,
): AttemptRow {
  const row = night.store.attempts.update(attempt.id, {
    state: "unscored",
    cause,
    detail,
    runId: night.run.id,
  });
  night.emit({ type: "attempt-unscored", task: task.id, attempt: attempt.id, cause, detail });
  return row;
}

/**
 * Runs a planned attempt and stores it. It stays planned when a limit or a stop comes first.
 * The money set aside for its reviews is put in `reviewHolds`, for the caller to use or release.
 */
export function buyAttempt(
  night: Night,
  task: Task,
  attempt: AttemptRow,
  docs: () => DocSet,
  reviewHolds: Hold[],
): Promise<AttemptRow> {
  const { queues, settings, stop, pulse } = night;
  let isWaiting = true;
  const leaveQueue = (): void => {
    if (isWaiting) queues.attemptsWaiting--;
    isWaiting = false;
    pulse.beat();
  };
  queues.attemptsWaiting++;
  return queues.attempts.add(async () => {
    try {
      if (queues.attemptsBought >= (settings.maxAttempts ?? Number.POSITIVE_INFINITY)) {
        stop.atLimit(`Reached the limit of ${count(queues.attemptsBought, "attempt")}.`);
        return attempt;
      }
      queues.attemptsBought++;
      const result = await runWithRetries(night, task, attempt, docs(), reviewHolds, leaveQueue);
      return result === null ? attempt : await record(night, task, attempt, result);
    } catch (error) {
      return leaveUnscored(night, task, attempt, "workspace-failed", jobFault(error));
    } finally {
      leaveQueue();
    }
  });
}

function runWithRetries(
  night: Night,
  task: Task,
  attempt: AttemptRow,
  docs: DocSet,
  reviewHolds: Hold[],
  onFunded: () => void,
): Promise<AttemptResult | null> {
  const kind = { role: "agent", agent: attempt.agent } as const;
  const job = {
    agent: attempt.agent,
    prompt: task.prompt,
    timeoutMs: night.settings.agentTimeout,
    docs,
    keepPatch: (file: string) => savePatch(night.store, file),
  };
  return night.providers.persist(kind, async () => {
    if (!(await roomOnDisk(night))) return null;
    const [hold, ...forReviews] = (await night.budget.reserve([kind, ...reviewKinds(night)])) ?? [];
    if (!hold) return null;
    reviewHolds.push(...forReviews);
    onFunded();
    const purpose = { prompt: task.prompt, taskId: task.id, attemptId: attempt.id };
    const result = await paidCall(night, hold, purpose, (control) =>
      task.stage.attempt(job, control).then(failedIfOnlyComplained),
    );
    if (!result?.change) night.budget.release(reviewHolds.splice(0));
    return result;
  });
}

function failedIfOnlyComplained(result: AttemptResult): AttemptResult {
  const { ending, change } = result;
  return ending.kind === "replied" && ending.complaint && change?.files.length === 0
    ? { ...result, ending: { kind: "failed", failure: ending.complaint }, change: null }
    : result;
}

async function record(
  night: Night,
  task: Task,
  attempt: AttemptRow,
  result: AttemptResult,
): Promise<AttemptRow> {
  const { store } = night;
  const { ending, change, trace, usage } = result;
  if (change === null) {
    const detail = ending.kind === "failed" ? ending.failure.detail : "It was stopped";
    return leaveUnscored(night, task, attempt, "agent-failed", detail);
  }
  night.queues.hasSeenChange ||= change.files.length > 0;
  // A prompt at HEAD has no answer to find.
  const leak =
    task.realDiff &&
    (fetchedUpstream(trace, task.upstream) ?? copiedRealDiff(change.diff, task.realDiff, task.prompt));
  const traceKey = await saveTrace(store, trace);
  return store.db.transaction(() => {
    const ran = store.attempts.update(attempt.id, {
      state: "ran",
      runId: night.run.id,
      ending: ending.kind === "timed-out" ? "timed-out" : "replied",
      finishedAt: Date.now(),
      costUsd: usage.costUsd,
      files: change.files,
      lines: changedLines(change.diff),
      steps: trace.filter(({ kind }) => kind === "tool").length || null,
      durationMs: Math.round(result.durationMs),
      diff: store.putText(change.diff),
      patch: change.patch,
      trace: traceKey,
    });
    return leak ? leaveUnscored(night, task, ran, "flagged", leak) : ran;
  });
}
