// A score that is always 10 cannot rise, so no lesson can be kept and no more money should be spent.
import type { Stop } from "../../machinery/pace/stop.js";
import { isFaultless } from "../../model/checklist.js";
import type { AttemptRow } from "../../model/rows.js";
import { withoutFit } from "../../stages/reviews/score.js";
import { ATTEMPTS_TO_SHOW } from "../../stages/trial/gate/items.js";
import type { Store } from "../../store/store.js";
import { count } from "../../support/text.js";

/** One easy task with many attempts says nothing of the others. */
const FEWEST_TASKS = 4;
const LOOKED_AT = 200;

/** Whether these attempts, all faultless, are enough to stop on. */
export function provesNoHeadroom(attempts: readonly Pick<AttemptRow, "roundId">[]): boolean {
  const tasks = new Set(attempts.map(({ roundId }) => roundId)).size;
  return attempts.length >= ATTEMPTS_TO_SHOW && tasks >= FEWEST_TASKS;
}

/** How many tasks to take on before any attempt has shown a fault: enough to find out, and to fill the slots meanwhile. */
export function tasksToFindOut(attemptsPerTask: number, slots: number): number {
  return Math.max(FEWEST_TASKS, Math.ceil(Math.max(ATTEMPTS_TO_SHOW, 3 * slots) / attemptsPerTask));
}

export function hasShownHeadroom(store: Store, runId: number): boolean {
  return !store.attempts.latestScored(runId, LOOKED_AT).every((attempt) => hasNoFault(store, attempt));
}

export function stopIfNothingToLearn(store: Store, runId: number, stop: Stop): void {
  const faultless: AttemptRow[] = [];
  for (const attempt of store.attempts.latestScored(runId, LOOKED_AT)) {
    const { kept, varied } = store.rounds.get(attempt.roundId);
    // What goes wrong when a kept edit is withheld has been learned already.
    if (varied.some((id) => kept.includes(id) && !attempt.edits.includes(id))) continue;
    if (!hasNoFault(store, attempt)) break;
    faultless.push(attempt);
  }
  if (!provesNoHeadroom(faultless)) return;
  const reason = `The last ${count(faultless.length, "attempt")} had no fault, so there is nothing to learn. The rest of the budget is unspent.`;
  stop.soon({ status: "finished", reason });
}

/** Sizes vary from task to task even where the agent fits, so fit is judged over several and is no fault of one. */
function hasNoFault(store: Store, { score, fit, roundId }: AttemptRow): boolean {
  return isFaultless({ score: withoutFit(score ?? 0, fit, store.rounds.get(roundId).fitWeight ?? 0) });
}
