import { kindOfChange } from "../../agent-docs/editing/change.js";
import { dependsOn } from "../../agent-docs/editing/standing.js";
import { ownTasks } from "../../agent-docs/timeline.js";
import { isFromSeveralTasks } from "../../model/lesson.js";
import type { EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import type { RoundEvidence, Trial } from "./gate/gate.js";

/** Keeps a task's cost from growing with the store. */
const MOST_EVIDENCE_ROUNDS = 400;

/** Every edit that the gate has a view on, oldest first. */
export function judgedEdits(store: Store): EditRow[] {
  return [...store.edits.kept().filter(({ undoes }) => undoes === null), ...store.edits.open()];
}

/** Whether an edit can be withheld or taken back without pulling the ground from under another. */
export function standsAlone(edit: EditRow, all: readonly EditRow[]): boolean {
  if (edit.state === "open") return true;
  // A new version is tried against the kept one, which every control must therefore have.
  if (isBeingRevised(edit, all)) return false;
  const change = kindOfChange(edit);
  return (change === "add" || change === "rewrite") && !all.some((later) => dependsOn(later, edit));
}

function isBeingRevised({ id, origin }: EditRow, all: readonly EditRow[]): boolean {
  return isFromSeveralTasks(origin) && all.some((later) => later.origin === "revision" && later.id > id);
}

export function trialOf(edit: EditRow): Trial {
  const { id, appliesTo, keptAfterRound, origin } = edit;
  return {
    id,
    state: edit.state === "kept" ? "kept" : "open",
    change: kindOfChange(edit),
    appliesTo,
    // Later tasks that raised the lesson again left its text alone, so they are still fair evidence.
    sourceTasks: ownTasks(edit),
    repeats: edit.sourceTasks.length - ownTasks(edit).length,
    isAboutFit: isFromSeveralTasks(origin),
    keptAfterRound,
    keptFor: edit.keptOn?.saving ? "cost" : "score",
  };
}

/** The finished rounds in which any of these edits varied, oldest first. */
export function evidenceOn(store: Store, edits: readonly EditRow[]): RoundEvidence[] {
  const rounds = store.rounds.withEvidenceOn(
    edits.map(({ id }) => id),
    MOST_EVIDENCE_ROUNDS,
  );
  return rounds.map(({ id, taskId, varied, evidence, fitWeight }) => ({
    round: id,
    task: taskId,
    varied,
    fitWeight: fitWeight ?? 0,
    attempts: evidence ?? [],
  }));
}

/** Rounds under way, with level scores. A new split must allow for theirs, or two edits could share a long run of attempts. */
export function splitsInFlight(store: Store, runId: number): RoundEvidence[] {
  return store.rounds.openIn(runId).map((round) => ({
    round: round.id,
    task: round.taskId,
    varied: round.varied,
    attempts: store.attempts.of(round).map(({ edits }) => ({ edits, scores: { none: 0 }, costUsd: 0 })),
  }));
}
