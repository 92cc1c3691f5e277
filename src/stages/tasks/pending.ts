import type { Store } from "../../store/store.js";
import type { Candidate, TaskSource } from "./source.js";

/** The candidates that this agent has not yet done, also under another sha before a rebase, or that lack a review. */
export async function pendingCandidates(
  store: Store,
  source: TaskSource,
  agent: string,
): Promise<Candidate[]> {
  const lacksReviews = new Set(
    store.rounds.lackingReviews(agent).map(({ taskId }) => store.tasks.get(taskId).key),
  );
  const open = source.candidates.filter(
    ({ key }) => lacksReviews.has(key) || !store.tasks.isSettled("key", key, agent),
  );
  if (open.length === 0 || !store.tasks.hasChangeIds()) return open;
  const changeIds = await source.changeIds?.(open);
  return open.filter(
    ({ key }) => lacksReviews.has(key) || !store.tasks.isSettled("changeId", changeIds?.get(key), agent),
  );
}
