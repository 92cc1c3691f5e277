import type { RoundRow } from "../../model/rows.js";
import { type Learn, propose, settle } from "./loop.js";

/** The same-task gate's night: each edit is tried on the task that it came from, and each keep earns the writer another turn. */
export const learnOnOwnTask: Learn = async (night, task, onAttempts) => {
  const { trials, rounds, pacing } = night;
  const attemptAndSettle = async (planned: RoundRow): Promise<RoundRow> => {
    const round = await rounds.attemptAndReview(task, planned, trials.docsOf(planned));
    if (round.purpose === "learn") onAttempts(rounds.attemptsOf(round));
    if (round.state !== "open") await settle(night, round);
    return round;
  };

  const first = await attemptAndSettle(trials.assign(task));
  let round: RoundRow | null = first;
  while (round !== null) {
    if (round.state === "open" || !(await propose(night, task, round))) return;
    round = await trials.tryOnOwnTask(task, round, attemptAndSettle);
  }
  rounds.mark(first, "done");
  pacing.afterTask();
};
