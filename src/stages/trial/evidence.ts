import { kindOfChange } from "../../agent-docs/editing/change.js";
import { dependsOn } from "../../agent-docs/editing/standing.js";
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
  const change = kindOfChange(edit);
  return (change === "add" || change === "rewrite") && !all.some((later) => dependsOn(later, edit));
}

export function trialOf(edit: EditRow): Trial {
  const { id, appliesTo, sourceTasks, keptAfterRound } = edit;
  const state = edit.state === "kept" ? "kept" : "open";
  // Later tasks that raised the lesson again left its text alone, so they are still fair evidence.
  const own = edit.survey ? 0 : 1;
  const tasks = { sourceTasks: sourceTasks.slice(0, own), echoTasks: sourceTasks.slice(own) };
  return {
    id,
    state,
    change: kindOfChange(edit),
    appliesTo,
    keptAfterRound,
    keptFor: edit.keptOn?.saving ? "cost" : "score",
    ...tasks,
  };
}

/** The finished rounds in which any of these edits varied, oldest first. */
export function evidenceOn(store: Store, edits: readonly EditRow[]): RoundEvidence[] {
  const rounds = store.rounds.withEvidenceOn(
    edits.map(({ id }) => id),
    MOST_EVIDENCE_ROUNDS,
  );
  return rounds.map(({ id, taskId, varied, evidence }) => ({
    round: id,
    task: taskId,
    varied,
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
