// The night. Every step skips what the store already has, which is how a run resumes.
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import type { Agenda } from "../../stages/tasks/agenda.js";
import type { Task } from "../../stages/tasks/task.js";
import type { Trials } from "../../stages/trial/trials.js";
import type { Learning } from "../learning.js";
import type { Replay } from "../replay.js";
import type { Pacing } from "./pacing.js";

export interface Night
  extends Replay,
    Pick<Learning, "survey" | "writer" | "patterns" | "guards" | "branch"> {
  readonly trials: Trials;
  readonly pacing: Pacing;
}

/** What a night does with one task. It passes the task's attempts to `onAttempts` when they have ended. */
export type Learn = (
  night: Night,
  task: Task,
  onAttempts: (attempts: readonly AttemptRow[]) => void,
) => Promise<void>;

export function runLoop(night: Night, agenda: Agenda, learn: Learn): Promise<void> {
  const { survey, tasks, checklists, guards, patterns, pacing, schedule } = night;
  return schedule(agenda.tasks, {
    ...pacing.limits,
    async opening() {
      if (agenda.surveyAt !== null) await guards.admit(await survey.upTo(agenda.surveyAt));
      await patterns.readIfDue((author) => guards.admit(author));
    },
    prepare: (candidate, onProven) =>
      tasks.open(candidate, onProven, (task, draft) => checklists.addTo(task, draft)),
    play: (task, onAttempts) => learn(night, task, onAttempts),
  });
}

/** Tries earlier edits on this task, and writes new ones for later tasks. */
export const learnFrom: Learn = async (night, task, onAttempts) => {
  const { trials, rounds, patterns, guards, pacing } = night;
  const assigned = trials.assign(task);

  const round = await rounds.attemptAndReview(task, assigned, trials.docsOf(assigned));
  onAttempts(rounds.attemptsOf(round));
  if (round.state === "open") return;

  await settle(night, round);

  await patterns.readIfDue((author) => guards.admit(author));
  if (!(await propose(night, task, round))) return;

  rounds.mark(round, "done");
  pacing.afterTask();
};

/** Acts on the verdicts that a scored round allows. */
export async function settle({ trials, branch, pacing }: Night, round: RoundRow): Promise<void> {
  const decided = trials.settle();
  await branch.publish(decided);
  pacing.afterVerdicts(round, decided);
}

/** Has the writer read what the round's attempts missed. False if the run stopped first. */
export async function propose(
  { writer, guards, rounds, pacing }: Night,
  task: Task,
  round: RoundRow,
): Promise<boolean> {
  if (round.state !== "scored") return true;
  const author = writer.read(task, round);
  if (author && !(await guards.admit(author))) return false;
  pacing.afterWriter(rounds.mark(round, "proposed"));
  return true;
}
