// The night. Every step skips what the store already has, which is how a run resumes.
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import type { Agenda } from "../../stages/tasks/agenda.js";
import type { Task } from "../../stages/tasks/task.js";
import type { Trials } from "../../stages/trial/trials.js";
import type { Learning } from "../learning.js";
import type { Replay } from "../replay.js";
import type { Tempo } from "./tempo.js";

export interface NightStages extends Replay, Pick<Learning, "survey" | "writer" | "guards" | "branch"> {
  readonly trials: Trials;
}

export function runLoop(stages: NightStages, agenda: Agenda, tempo: Tempo): Promise<void> {
  const { survey, tasks, checklists, guards, schedule } = stages;
  return schedule(agenda.tasks, {
    ...tempo.course,
    opening: async () => agenda.surveyAt !== null && guards.admit(await survey.upTo(agenda.surveyAt)),
    prepare: (candidate, onProven) =>
      tasks.open(candidate, onProven, (task, draft) => checklists.addTo(task, draft)),
    play: (task, onAttempts) => learnFrom(stages, tempo, task, onAttempts),
  });
}

async function learnFrom(
  stages: NightStages,
  tempo: Tempo,
  task: Task,
  onAttempts: (attempts: readonly AttemptRow[]) => void,
): Promise<void> {
  const { rounds, writer, guards, trials, branch } = stages;
  const play = async (planned: RoundRow): Promise<RoundRow> => {
    // Attempts, and then their reviews.
    const round = await rounds.play(task, planned, trials.docsOf(planned));
    if (round.purpose === "learn") onAttempts(rounds.attemptsOf(round));
    if (round.state === "open") return round;
    const decided = trials.settle();
    await branch.publish(decided);
    tempo.afterVerdicts(round, decided);
    return round;
  };

  const first = await play(trials.roundFor(task));
  // A gate that tries edits on their own task gives the writer a further round after each keep.
  for (
    let round: RoundRow | null = first;
    round !== null;
    round = await trials.tryOnOwnTask(task, round, play)
  ) {
    if (round.state === "open") return;
    if (round.state !== "scored") continue;
    const author = writer.read(task, round);
    if (author && !(await guards.admit(author))) return;
    tempo.afterWriter(rounds.mark(round, "proposed"));
  }
  rounds.mark(first, "done");
  tempo.afterTask();
}
