import type { Fit } from "../../model/fit.js";
import type { AttemptRow, RoundRow, TaskRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { CASES } from "./misfit.js";

/** One task's request, an attempt at it, and the real change. */
export interface Case {
  readonly task: TaskRow & { readonly prompt: string };
  readonly round: RoundRow;
  readonly attempt: AttemptRow;
  readonly fit: Fit;
  readonly hadPage: boolean;
}

/** Some rounds have no attempt that can be read. */
const ROUNDS_SEARCHED = 2 * CASES.most;

/** The latest tasks since the writer last read several, newest first. Where attempts differ, the one that had `page` is taken. */
export function unreadCases(store: Store, agent: string, page: number | undefined): Case[] {
  const rounds = store.rounds.latestLearned(
    agent,
    store.memos.lastRoundReadForPatterns().get() ?? 0,
    ROUNDS_SEARCHED,
  );
  const cases = rounds.flatMap((round): Case[] => {
    const had = ({ edits }: AttemptRow): boolean =>
      page !== undefined && (round.varied.includes(page) ? edits : round.kept).includes(page);
    // One that was cut short says nothing of how the agent writes.
    const whole = store.attempts
      .of(round)
      .filter(({ state, ending, fit }) => state === "scored" && ending === "replied" && fit);
    const attempt = whole.find(had) ?? whole[0];
    if (!attempt?.fit) return [];
    const task = store.tasks.get(round.taskId);
    const texts = { prompt: task.prompt ?? "", realDiff: store.text(task.realDiff) };
    return [{ task: { ...task, ...texts }, round, attempt, fit: attempt.fit, hadPage: had(attempt) }];
  });
  return cases.slice(0, CASES.most);
}
