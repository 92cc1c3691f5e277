import { kindOfChange } from "../edits/change.js";
import { dependsOn } from "../edits/standing.js";
import type { RoundEvidence, Trial } from "../gate/gate.js";
import { openRoundsOf, surveyLessons } from "../store/learning.js";
import type { EditRow } from "../store/rows.js";
import type { Store } from "../store/store.js";
import type { Candidate, TaskSource } from "../tasks/task.js";
import { commitsAfter } from "../workspace/ancestry.js";
import type { Repository } from "../workspace/repository.js";
import { type Docs, keptEdits, openEdits } from "./docs.js";
import type { Decider } from "./edit-states.js";
import type { Night } from "./night.js";
import { attemptsOf } from "./round.js";

/** Keeps a task's cost from growing with the store. */
const MOST_EVIDENCE_ROUNDS = 400;

/** A run that proposes and judges edits. */
export interface Learning extends Night, Decider, Timeline {
  readonly docs: Docs;
  /** For `--patience`. */
  quietTasks: number;
}

/** What came before what. */
export interface Timeline {
  /** Each candidate's place in its source, by key. */
  readonly positions: ReadonlyMap<string, number>;
  /** By a survey's commit, the commits that it cannot have seen. */
  readonly afterSurvey: Map<string, ReadonlySet<string>>;
}

export async function readTimeline(repo: Repository, store: Store, source: TaskSource): Promise<Timeline> {
  const afterSurvey = new Map<string, ReadonlySet<string>>();
  for (const commit of new Set(surveyLessons(store).flatMap(({ survey }) => survey?.commit ?? []))) {
    afterSurvey.set(commit, await commitsAfter(repo.root, commit, repo.head));
  }
  return { afterSurvey, positions: new Map(source.candidates.map(({ key }, at) => [key, at])) };
}

/** An edit that was learned from a later task, or from a survey that saw this one, may hold its answer. */
export function comesFromLater(
  { store, positions, afterSurvey }: Timeline & { readonly store: Store },
  edit: EditRow,
  { key, sha }: Pick<Candidate, "key" | "sha">,
): boolean {
  // A task that is no commit was either carved out of code that a survey read, or has no answer yet.
  if (edit.survey)
    return sha === null ? edit.state === "open" : !afterSurvey.get(edit.survey.commit)?.has(sha);
  return (positions.get(store.sourceTaskOf(edit)?.key ?? key) ?? -1) > (positions.get(key) ?? -1);
}

/** Every edit that the gate has a view on, oldest first. */
export function judgedEdits(store: Store): EditRow[] {
  return [...keptEdits(store).filter(({ undoes }) => undoes === null), ...openEdits(store)];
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
  return { id, state, change: kindOfChange(edit), appliesTo, keptAfterRound, ...tasks };
}

/** The finished rounds in which any of these edits varied, oldest first. */
export function evidenceOn(store: Store, edits: readonly EditRow[]): RoundEvidence[] {
  const rounds = store.rounds.where(
    `id IN (SELECT roundId FROM roundEdits WHERE editId IN (SELECT value FROM json_each(?)))
     AND evidence IS NOT NULL ORDER BY id DESC LIMIT ${MOST_EVIDENCE_ROUNDS}`,
    JSON.stringify(edits.map(({ id }) => id)),
  );
  return rounds.reverse().map(({ id, taskId, varied, evidence }) => ({
    round: id,
    task: taskId,
    varied,
    attempts: evidence ?? [],
  }));
}

/** Rounds under way, with level scores. A new split must allow for theirs, or two edits could share a long run of attempts. */
export function splitsInFlight(store: Store, runId: number): RoundEvidence[] {
  return openRoundsOf(store, runId).map((round) => ({
    round: round.id,
    task: round.taskId,
    varied: round.varied,
    attempts: attemptsOf({ store }, round).map(({ edits }) => ({ edits, scores: { none: 0 }, costUsd: 0 })),
  }));
}
