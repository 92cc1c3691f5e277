import type { AttemptResult } from "../../machinery/jobs/executor.js";
import type { Budget, Hold } from "../../machinery/money/budget.js";
import type { Calls } from "../../machinery/money/calls.js";
import type { Disk } from "../../machinery/pace/disk.js";
import { jobFault } from "../../machinery/pace/faults.js";
import type { Queues } from "../../machinery/pace/queues.js";
import type { Stop } from "../../machinery/pace/stop.js";
import { reviewKinds } from "../../machinery/roles.js";
import type { Log, UnscoredCause } from "../../model/events.js";
import type { AttemptRow } from "../../model/rows.js";
import type { Settings } from "../../settings/schema.js";
import { savePatch } from "../../store/patches.js";
import type { Store } from "../../store/store.js";
import { saveTrace } from "../../store/traces.js";
import { changedLines } from "../../support/diff-size.js";
import { count } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Task } from "../tasks/task.js";
import type { Upstream } from "./leaks.js";
import { copiedRealDiff, fetchedUpstream, findUpstream } from "./leaks.js";

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly stop: Stop;
  readonly queues: Queues;
  readonly budget: Budget;
  readonly calls: Calls;
  readonly disk: Disk;
  readonly reviewers: readonly string[];
  readonly settings: Pick<Settings, "maxAttempts" | "agentTimeout">;
}

/** Has the coding agent try a task. */
export class Attempts {
  private readonly upstreams = new Map<string, Upstream>();

  constructor(private readonly needs: Needs) {}

  /**
   * Runs a planned attempt and stores it. It stays planned when a limit or a stop comes first.
   * The money set aside for its reviews is put in `reviewHolds`, for the caller to use or release.
   */
  buy(task: Task, attempt: AttemptRow, docs: () => DocSet, reviewHolds: Hold[]): Promise<AttemptRow> {
    const { queues, settings, stop } = this.needs;
    const leaveQueue = queues.noteWaiting();
    return queues.attempts.add(async () => {
      try {
        if (queues.attemptsBought >= (settings.maxAttempts ?? Number.POSITIVE_INFINITY)) {
          stop.atLimit(`Reached the limit of ${count(queues.attemptsBought, "attempt")}.`);
          return attempt;
        }
        queues.attemptsBought++;
        const result = await this.runWithRetries(task, attempt, docs(), reviewHolds, leaveQueue);
        return result === null ? attempt : await this.record(task, attempt, result);
      } catch (error) {
        return leaveUnscored(this.needs, task, attempt, "workspace-failed", jobFault(error));
      } finally {
        leaveQueue();
      }
    });
  }

  private runWithRetries(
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
      timeoutMs: this.needs.settings.agentTimeout,
      docs,
      keepPatch: (file: string) => savePatch(this.needs.store, file),
    };
    return this.needs.calls.persist(kind, async () => {
      if (!(await this.needs.disk.hasRoom())) return null;
      const [hold, ...forReviews] =
        (await this.needs.budget.reserve([kind, ...reviewKinds(this.needs.reviewers)])) ?? [];
      if (!hold) return null;
      reviewHolds.push(...forReviews);
      onFunded();
      const purpose = { prompt: task.prompt, taskId: task.id, attemptId: attempt.id };
      const result = await this.needs.calls.paid(hold, purpose, (control) =>
        task.environment.attempt(job, control).then(failedIfOnlyComplained),
      );
      if (!result?.change) this.needs.budget.release(reviewHolds.splice(0));
      return result;
    });
  }

  private async record(task: Task, attempt: AttemptRow, result: AttemptResult): Promise<AttemptRow> {
    const { store } = this.needs;
    const { ending, change, trace, usage } = result;
    if (change === null) {
      const detail = ending.kind === "failed" ? ending.failure.detail : "It was stopped";
      return leaveUnscored(this.needs, task, attempt, "agent-failed", detail);
    }
    this.needs.queues.hasSeenChange ||= change.files.length > 0;
    const upstream = this.upstreams.get(task.base.repo) ?? (await findUpstream(task.base.repo));
    this.upstreams.set(task.base.repo, upstream);
    // A prompt at HEAD has no answer to find.
    const leak =
      task.realDiff &&
      (fetchedUpstream(trace, upstream) ??
        (await copiedRealDiff(change.diff, { ...task, realDiff: task.realDiff })));
    const traceKey = await saveTrace(store, trace);
    return store.transaction(() => {
      const ran = store.attempts.update(attempt.id, {
        state: "ran",
        runId: this.needs.log.runId,
        ending: ending.kind === "timed-out" ? "timed-out" : "replied",
        finishedAt: Date.now(),
        costUsd: usage.costUsd,
        files: change.files,
        lines: changedLines(change.diff),
        steps: trace.filter(({ kind }) => kind === "tool").length || null,
        durationMs: Math.round(result.durationMs),
        tokens: usage.inputTokens + usage.outputTokens || null,
        diff: store.putText(change.diff),
        patch: change.patch,
        trace: traceKey,
      });
      return leak ? leaveUnscored(this.needs, task, ran, "flagged", leak) : ran;
    });
  }
}

export function leaveUnscored(
  { store, log }: { readonly store: Store; readonly log: Log },
  task: Task,
  attempt: AttemptRow,
  cause: UnscoredCause,
  detail: string,
): AttemptRow {
  const row = store.attempts.update(attempt.id, {
    state: "unscored",
    cause,
    detail,
    runId: log.runId,
  });
  log.emit({ type: "attempt-unscored", task: task.id, attempt: attempt.id, cause, detail });
  return row;
}

function failedIfOnlyComplained(result: AttemptResult): AttemptResult {
  const { ending, change } = result;
  return ending.kind === "replied" && ending.complaint && change?.files.length === 0
    ? { ...result, ending: { kind: "failed", failure: ending.complaint }, change: null }
    : result;
}
