import type { AttemptEvidence, Estimate, GateName, Objective } from "../../../model/evidence.js";
import type { Random } from "../../../support/random.js";

/** An edit as the gate sees it. */
export interface Trial {
  readonly id: number;
  /** Kept edits stay under watch, so that one that stops helping is retired. */
  readonly state: "open" | "kept";
  /** `shorten` is a rewrite that only takes text away. Like `delete`, it has to cost nothing, not to gain. */
  readonly change: "add" | "rewrite" | "shorten" | "delete";
  readonly appliesTo: readonly string[];
  /** The tasks that it was written from, which are no evidence for it. */
  readonly sourceTasks: readonly number[];
  /** How many later tasks raised its lesson again. */
  readonly repeats?: number;
  /** A page on how changes are written is judged on fit, in place of checklist items. */
  readonly isAboutFit?: boolean;
  /** For a kept edit, the newest round when it was kept. Later rounds are fresh evidence. */
  readonly keptAfterRound: number | null;
  /** A kept edit stays under the objective that kept it. */
  readonly keptFor?: Objective;
}

/** Which edits each attempt of a round gets. A kept edit outside `varied` is in every attempt, an open one in none. */
export interface Assignment {
  readonly varied: readonly number[];
  /** For each attempt, those of `varied` that it gets. */
  readonly arms: readonly (readonly number[])[];
}

/** Attempts at one task under one agent, one set of other docs and one criteria level. Unscored ones are left out. */
export interface RoundEvidence {
  readonly round: number;
  readonly task: number;
  readonly varied: readonly number[];
  /** The share of its scores that fit decided. */
  readonly fitWeight?: number;
  readonly attempts: readonly AttemptEvidence[];
}

export interface Verdict {
  readonly edit: number;
  /** `wait` leaves an edit as it is, on trial or kept. `retire` is for kept edits only. */
  readonly decision: "keep" | "drop" | "harmful" | "retire" | "wait";
  /** Null while there is no evidence. */
  readonly estimate: Estimate | null;
}

export interface GateTask {
  readonly id: number;
  /** The files that its real diff touches. */
  readonly files: readonly string[];
}

/** Decides which edits to keep. Pure: the caller buys the attempts and stores the verdicts. */
export interface Gate {
  readonly name: GateName;
  /** False for a gate that tries each edit on its own task, before the next task begins. */
  readonly triesLaterTasks: boolean;
  /** How many edits may be on trial at once. */
  readonly maxOpen: number;
  /** The edits that ride on a new task's attempts. `evidence` is as for `verdicts`. */
  assign(
    task: GateTask,
    trials: readonly Trial[],
    evidence: readonly RoundEvidence[],
    attempts: number,
    random: Random,
  ): Assignment;
  /** `evidence` is the finished rounds in which any of `trials` varied, oldest first. */
  verdicts(trials: readonly Trial[], evidence: readonly RoundEvidence[]): Verdict[];
}

/** Such an edit has to cost nothing, where others have to gain. */
export function onlyRemoves({ change }: Trial): boolean {
  return change === "delete" || change === "shorten";
}

/** The rounds that can speak for or against an edit. */
export function roundsFor({ id, sourceTasks }: Trial, evidence: readonly RoundEvidence[]): RoundEvidence[] {
  return evidence.filter(({ varied, task }) => varied.includes(id) && !sourceTasks.includes(task));
}

/** Rounds that ended after the edit was kept had no part in choosing it. */
export function isFresh({ keptAfterRound }: Trial, { round }: RoundEvidence): boolean {
  return keptAfterRound === null || round > keptAfterRound;
}
