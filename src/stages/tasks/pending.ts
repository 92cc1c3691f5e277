import type { RoundRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { FROM_PROMPT } from "./prompt-source.js";
import type { Candidate, TaskSource } from "./source.js";

/**
 * The candidates that this agent has not yet done, also under another sha before a rebase, or that lack a review.
 * A stored prompt is done again once its last round is not `isCurrent`.
 */
export async function pendingCandidates(
  store: Store,
  source: TaskSource,
  agent: string,
  isCurrent: (round: RoundRow) => boolean = () => true,
): Promise<Candidate[]> {
  const lacksReviews = new Set(
    store.rounds.lackingReviews(agent).map(({ taskId }) => store.tasks.get(taskId).key),
  );
  const isOutdated = ({ key, source: from }: Candidate): boolean => {
    const last = from === FROM_PROMPT ? store.rounds.latestLearning(key, agent) : undefined;
    return last !== undefined && (last.state !== "done" || !isCurrent(last));
  };
  const due = new Set([...lacksReviews, ...source.candidates.filter(isOutdated).map(({ key }) => key)]);
  const open = source.candidates.filter(
    ({ key }) => due.has(key) || !store.tasks.isSettled("key", key, agent),
  );
  if (open.length === 0 || !store.tasks.hasChangeIds()) return open;
  const changeIds = await source.changeIds?.(open);
  return open.filter(
    ({ key }) => due.has(key) || !store.tasks.isSettled("changeId", changeIds?.get(key), agent),
  );
}
