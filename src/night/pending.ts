import { roundsLackingReviews } from "../store/learning.js";
import type { Store } from "../store/store.js";
import type { Candidate, TaskSource } from "../tasks/task.js";
import { MOST_FAILURES } from "./round.js";

const DONE =
  "EXISTS (SELECT 1 FROM rounds WHERE taskId = tasks.id AND purpose = 'learn' AND rounds.state = 'done' AND agent = ?)";

/** The candidates that this agent has not yet done, also under another sha before a rebase, or that lack a review. */
export async function pendingCandidates(
  store: Store,
  source: TaskSource,
  agent: string,
): Promise<Candidate[]> {
  const isSettled = (column: "key" | "changeId", value: string | undefined): boolean =>
    store.tasks.count(
      `${column} = ? AND (state = 'skipped' OR ${DONE})`,
      value ?? null,
      store.redact(agent),
    ) > 0;
  const lacksReviews = new Set(
    roundsLackingReviews(store, agent, MOST_FAILURES).map(({ taskId }) => store.tasks.get(taskId).key),
  );
  const open = source.candidates.filter(({ key }) => lacksReviews.has(key) || !isSettled("key", key));
  if (open.length === 0 || store.tasks.first("changeId IS NOT NULL") === undefined) return open;
  const changeIds = await source.changeIds?.(open);
  return open.filter(({ key }) => lacksReviews.has(key) || !isSettled("changeId", changeIds?.get(key)));
}
