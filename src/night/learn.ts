import type { Assignment } from "../gate/gate.js";
import { roundsLackingReviews } from "../store/learning.js";
import type { AttemptRow, EditRow, RoundRow } from "../store/rows.js";
import { fingerprint } from "../support/hash.js";
import { seededRandom } from "../support/random.js";
import { count } from "../support/text.js";
import { keptEdits } from "./docs.js";
import { dropEdit } from "./edit-states.js";
import { stopIfNothingToLearn } from "./headroom.js";
import {
  comesFromLater,
  evidenceOn,
  judgedEdits,
  type Learning,
  splitsInFlight,
  standsAlone,
  trialOf,
} from "./learning.js";
import { promoteIfEarned } from "./levels.js";
import type { Task } from "./night.js";
import { proposeEdits } from "./propose.js";
import { attemptsOf, MOST_FAILURES, planRound, playRound } from "./round.js";
import { settle } from "./settle.js";

const MOST_OWN_TRIALS = 3;

/** One task, from its attempts to the verdicts. Every step skips what the store already has, which is how a run resumes. */
export async function learnFrom(
  night: Learning,
  task: Task,
  onAttempts: (attempts: readonly AttemptRow[]) => void,
): Promise<void> {
  const round = await play(
    night,
    task,
    reopenForReviews(night, task) ?? findRound(night, task, null) ?? assignEdits(night, task),
  );
  onAttempts(attemptsOf(night, round));
  if (round.state === "open") return;
  promoteIfEarned(night);
  await settle(night);
  stopIfNothingToLearn(night);
  if (!(await improveDocs(night, task, round))) return;

  night.store.rounds.update(round.id, { state: "done" });
  if (++night.quietTasks >= (night.settings.patience ?? Number.POSITIVE_INFINITY)) {
    night.stop.atLimit(`Nothing was kept or proposed for ${count(night.quietTasks, "task")} in a row.`);
  }
}

/** Proposes edits. Where the gate tries them on this task, it goes on until one is rejected. False if stopped first. */
async function improveDocs(night: Learning, task: Task, round: RoundRow): Promise<boolean> {
  const { store } = night;
  if (round.state === "scored") {
    if (!(await proposeEdits(night, task, round))) return false;
    store.rounds.update(round.id, { state: "proposed" });
  }
  let lastTrial: RoundRow | null = null;
  for (const edit of store.edits.where(
    "roundId = ? AND state <> 'refused' AND undoes IS NULL ORDER BY id",
    round.id,
  )) {
    const trial = await tryOnOwnTask(night, task, edit);
    if (trial === null) continue;
    if (trial.state === "open") return false;
    lastTrial = trial;
    if (store.edits.get(edit.id).state !== "kept") return true;
  }
  return lastTrial === null || improveDocs(night, task, lastTrial);
}

/** Goes on while faults leave too few scores for a verdict. Null if the gate wants no such trial. */
async function tryOnOwnTask(night: Learning, task: Task, edit: EditRow): Promise<RoundRow | null> {
  let next = findRound(night, task, edit) ?? planOwnTrial(night, task, edit);
  let trial: RoundRow | null = null;
  while (next !== null) {
    trial = await play(night, task, next);
    if (trial.state === "open") break;
    await settle(night);
    next = planOwnTrial(night, task, night.store.edits.get(edit.id));
  }
  return trial;
}

function play(night: Learning, task: Task, round: RoundRow): Promise<RoundRow> {
  return playRound(night, task, round, {
    forAttempt: ({ edits }) => night.docs.with(round.kept, round.varied, edits),
    forReviewers: night.docs.with(round.kept),
  });
}

export function inputsOf({ docs, cast }: Pick<Learning, "docs" | "cast">, kept: readonly number[]): string {
  return fingerprint([cast.agent, docs.with(kept)]);
}

/** A finished round, if one of its attempts was paid for and is still without a score. */
function reopenForReviews({ store, cast }: Learning, task: Task): RoundRow | undefined {
  const round = roundsLackingReviews(store, cast.agent, MOST_FAILURES, task.id)[0];
  return round && store.rounds.update(round.id, { state: "open", failures: round.failures + 1 });
}

/** The round that an earlier run began, unless the docs that it ran under have changed since. */
function findRound(night: Learning, task: Task, edit: EditRow | null): RoundRow | undefined {
  const { store, cast } = night;
  const round = store.rounds.first(
    "taskId = ? AND agent = ? AND purpose = ? AND editId IS ? AND state NOT IN ('done', 'abandoned') ORDER BY id DESC",
    task.id,
    store.redact(cast.agent),
    edit ? "trial" : "learn",
    edit?.id ?? null,
  );
  if (round?.state !== "open" || round.inputs === inputsOf(night, round.kept)) return round;
  store.rounds.update(round.id, { state: "abandoned" });
  return undefined;
}

function assignEdits(night: Learning, task: Task): RoundRow {
  const { store, gate, settings, run } = night;
  const all = judgedEdits(store);
  const riders = all.filter((edit) => standsAlone(edit, all) && !comesFromLater(night, edit, task));
  const random = seededRandom(run.setup.seed, task.key);
  const assignment = gate.assign(
    task,
    riders.map(trialOf),
    [...evidenceOn(store, riders), ...splitsInFlight(store, run.id)],
    settings.attemptsPerTask,
    random,
  );
  return plan(night, task, assignment, null);
}

function planOwnTrial(night: Learning, task: Task, edit: EditRow): RoundRow | null {
  if (edit.state !== "open") return null;
  const earlier = night.store.rounds.count(
    "taskId = ? AND editId = ? AND state <> 'abandoned'",
    task.id,
    edit.id,
  );
  const random = seededRandom(night.run.setup.seed, task.key, edit.id, earlier);
  const assignment = night.gate.ownTrial(trialOf(edit), night.settings.attemptsPerTask, random);
  if (assignment === null) return null;
  if (earlier < MOST_OWN_TRIALS) return plan(night, task, assignment, edit);
  dropEdit(night, edit, "no-gain", "Too few of its attempts could be scored.");
  return null;
}

function plan(night: Learning, task: Task, { varied, arms }: Assignment, edit: EditRow | null): RoundRow {
  const kept = keptEdits(night.store).flatMap((one) => (comesFromLater(night, one, task) ? [] : [one.id]));
  return planRound(night, task, {
    purpose: edit ? "trial" : "learn",
    editId: edit?.id,
    inputs: inputsOf(night, kept),
    kept,
    varied,
    attempts: arms.map((edits) => ({ agent: night.cast.agent, edits })),
  });
}
