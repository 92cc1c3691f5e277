import type { Random } from "../support/random.js";

export type GateName = "forward" | "same-task";

/** An edit as the gate sees it. */
export interface Trial {
  readonly id: number;
  /** Kept edits stay under watch, so that one that stops helping is retired. */
  readonly state: "open" | "kept";
  /** `shorten` is a rewrite that only takes text away. Like `delete`, it has to cost nothing, not to gain. */
  readonly change: "add" | "rewrite" | "shorten" | "delete";
  readonly appliesTo: readonly string[];
  /** The tasks that made the writer propose it, the first one first. */
  readonly sourceTasks: readonly number[];
  /**
   * Tasks that raised the lesson again and left the edit's text as it was. They count as repeats, like
   * later `sourceTasks`, but stay evidence, since the edit owes them nothing.
   */
  readonly echoTasks?: readonly number[];
  /** For a kept edit, the newest round when it was kept. Later rounds are fresh evidence. */
  readonly keptAfterRound: number | null;
}

/** Which edits each attempt of a round gets. A kept edit outside `varied` is in every attempt, an open one in none. */
export interface Assignment {
  readonly varied: readonly number[];
  /** For each attempt, those of `varied` that it gets. */
  readonly arms: readonly (readonly number[])[];
}

export interface AttemptEvidence {
  readonly edits: readonly number[];
  /** By reviewer. One whose review failed is missing. */
  readonly scores: Readonly<Record<string, number>>;
  readonly costUsd: number;
  /** By edit, the share of its checklist items that the attempt met. Missing if no checklist was answered. */
  readonly met?: Readonly<Record<number, number>>;
}

/** Attempts at one task under one agent, one set of other docs and one criteria level. Unscored ones are left out. */
export interface RoundEvidence {
  readonly round: number;
  readonly task: number;
  readonly varied: readonly number[];
  readonly attempts: readonly AttemptEvidence[];
}

/** An estimate with its 95% interval. */
export interface Interval {
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

/** Pairs of attempts at one task, one with an edit and one without, on the items that it is about. */
export interface ItemEstimate {
  readonly pairs: number;
  /** The shares of those items that were met. */
  readonly metWith: number;
  readonly metWithout: number;
  /** Pairs in which the attempt with the edit met more of them, and fewer. */
  readonly better: number;
  readonly worse: number;
  /** An edit that does nothing gets such a record, at any time in its trial, on at most one trial in this many. */
  readonly odds: number;
}

export interface Estimate {
  /** Points of score on the tasks that the edit applies to. */
  readonly effect: Interval;
  /** Dollars of the coding agent's cost per attempt. Null when it cannot be told. */
  readonly costEffect: Interval | null;
  /** How likely it is to help and to harm, allowing for how few edits do. Only `forward` tells. */
  readonly chances?: { readonly helps: number; readonly harms: number };
  /** Where checklists had items that it is about. */
  readonly items?: ItemEstimate;
  readonly tasks: number;
  readonly attemptsWith: number;
  readonly attemptsWithout: number;
  /** For an edit that stays on trial, about how many more attempts a verdict needs. */
  readonly attemptsNeeded: number | null;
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
  /** Fresh attempts to buy on the task that inspired an edit, or null if this gate buys none. */
  ownTrial(trial: Trial, attempts: number, random: Random): Assignment | null;
  /** `evidence` is the finished rounds in which any of `trials` varied, oldest first. */
  verdicts(trials: readonly Trial[], evidence: readonly RoundEvidence[]): Verdict[];
}
