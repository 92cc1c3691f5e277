// What a night asks of the store about its own progress.
import type { Item } from "../checklist/checklist.js";
import type { AttemptRow, EditRow, RoundRow } from "./rows.js";
import type { Store } from "./store.js";

/** The items that a round's attempts are judged by. */
export function checklistOf(store: Store, round: RoundRow): readonly Item[] {
  return round.about === null ? [] : (store.tasks.get(round.taskId).checklist ?? []);
}

/** Rounds whose attempts are under way. */
export function openRoundsOf(store: Store, runId: number): RoundRow[] {
  return store.rounds.where(
    "id IN (SELECT id FROM rounds ORDER BY id DESC LIMIT 200) AND runId = ? AND state = 'open' ORDER BY id",
    runId,
  );
}

/** Newest first. */
export function latestScored(store: Store, runId: number, most: number): AttemptRow[] {
  return store.attempts.where("runId = ? AND state = 'scored' ORDER BY id DESC LIMIT ?", runId, most);
}

/** The real files of the latest tasks, each with its mean score. */
export function latestResults(store: Store, most: number): { files: string[]; meanScore: number }[] {
  return store.db
    .all<{ files: string; meanScore: number }>(
      `SELECT t.files, r.meanScore FROM rounds r JOIN tasks t ON t.id = r.taskId
      WHERE r.purpose = 'learn' AND r.meanScore IS NOT NULL ORDER BY r.id DESC LIMIT ?`,
      most,
    )
    .map(({ files, meanScore }) => ({ files: JSON.parse(files), meanScore }));
}

/** Finished rounds, of one task or of all, with an attempt that was paid for and that no reviewer could score. */
export function roundsLackingReviews(
  store: Store,
  agent: string,
  mostFailures: number,
  taskId?: number,
): RoundRow[] {
  return store.rounds.where(
    `taskId BETWEEN ? AND ? AND purpose = 'learn' AND state = 'done' AND agent = ? AND failures + 1 < ?
      AND EXISTS (SELECT 1 FROM attempts WHERE roundId = rounds.id AND cause = 'review-failed')`,
    taskId ?? 0,
    taskId ?? Number.MAX_SAFE_INTEGER,
    store.redact(agent),
    mostFailures,
  );
}

/** The keys of tasks that money was spent on and that are not done: a prompt, or a part of a round. */
export function begunTasks(store: Store): Set<string> {
  const begun = store.tasks.where(
    `state = 'ready' AND (NOT EXISTS (SELECT 1 FROM rounds WHERE taskId = tasks.id)
      OR id IN (SELECT taskId FROM rounds WHERE purpose = 'learn'
        AND (state IN ('open', 'scored', 'proposed') OR id IN (SELECT roundId FROM attempts WHERE cause = 'review-failed'))))`,
  );
  return new Set(begun.map(({ key }) => key));
}

/** In any state, oldest first. */
export function surveyLessons(store: Store): EditRow[] {
  return store.edits.where("survey IS NOT NULL ORDER BY id");
}
