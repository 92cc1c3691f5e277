import type { EditRow, RoundRow } from "../../model/rows.js";
import { GUARDS } from "../../stages/guards/check.js";
import type { Store } from "../../store/store.js";
import { isoTime } from "./rows.js";

/** A longer page is refused for its size before any other guard reads it. */
const LONGEST_CHECKED_PAGE = 2 ** 20;

interface GuardResult {
  readonly guard: string;
  readonly result: "passed" | "refused" | "not-run";
}

/** All that the store knows about why an edit is in its state. */
export function auditOf(store: Store, edit: EditRow, hiddenTasks: ReadonlySet<number>): object {
  const { estimate, keptOn, gate, createdAt, decidedAt, ...page } = edit;
  const rounds = store.rounds.varying(edit.id);
  const tasks = [...edit.sourceTasks, ...rounds.map(({ taskId }) => taskId)];
  const calls = store.calls.forTasks(tasks);
  const runIds = [edit.runId, edit.decidedRunId, ...[...rounds, ...calls].map(({ runId }) => runId)];
  const runs = store.runs.among(runIds);
  return {
    edit: { ...page, createdAt: isoTime(createdAt), decidedAt: isoTime(decidedAt) },
    simulated: runs.some(({ setup }) => setup.simulated),
    guards: guardResults(edit),
    tasks: store.tasks
      .among(tasks)
      .map(({ id, title, sha, prompt }) => ({ id, title, sha, prompt: hiddenTasks.has(id) ? null : prompt })),
    evidence: { gate, estimate, keptOn, rounds: rounds.map((round) => describeRound(store, round, edit.id)) },
    agents: runs.map(({ id, setup: { agent, reviewers, writer, sandboxed, seed, version } }) => ({
      run: id,
      agent,
      reviewers,
      writer,
      sandboxed,
      seed,
      version,
    })),
    calls: calls.map(({ startedAt, endedAt, ...call }) => ({
      ...call,
      startedAt: isoTime(startedAt),
      endedAt: isoTime(endedAt),
    })),
    history: store.events
      .aboutEdit(edit.id)
      .map(({ runId, at, event }) => ({ run: runId, time: isoTime(at), ...event })),
    applies: store.receipts
      .ofEdit(edit.id)
      .map(({ at, forgottenAt }) => ({ time: isoTime(at), forgottenAt: isoTime(forgottenAt) })),
  };
}

/** Guards run in order until one refuses, so the one that did tells the result of each. An undo meets none. */
function guardResults(edit: EditRow): GuardResult[] {
  const unread = edit.undoes !== null || (edit.content?.length ?? 0) > LONGEST_CHECKED_PAGE;
  const passed = unread ? 0 : edit.guard === null ? GUARDS.length : GUARDS.indexOf(edit.guard);
  return GUARDS.map((guard, at) => ({
    guard,
    result: guard === edit.guard ? "refused" : at < passed ? "passed" : "not-run",
  }));
}

function describeRound(store: Store, round: RoundRow, editId: number): object {
  const { id, taskId, runId, purpose, agent, level, criteria, inputs, varied } = round;
  const attempts = store.attempts.of(round).map((attempt) => ({
    id: attempt.id,
    withEdit: attempt.edits.includes(editId),
    edits: attempt.edits,
    state: attempt.state,
    score: attempt.score,
    cause: attempt.cause,
    reviews: store.reviews
      .ofAttempt(attempt.id)
      .map(({ reviewer, review, failure }) => ({ reviewer, score: review?.overallScore ?? null, failure })),
  }));
  return { id, taskId, runId, purpose, agent, level, criteria, inputs, varied, attempts };
}
