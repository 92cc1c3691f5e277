import type { Interval } from "../support/stats.js";

export type GateName = "forward" | "same-task";

/** What an edit must improve to be kept. */
export type Objective = "score" | "cost";

export interface AttemptEvidence {
  readonly edits: readonly number[];
  /** By reviewer. One whose review failed is missing. */
  readonly scores: Readonly<Record<string, number>>;
  readonly costUsd: number;
  /** Null where the agent does not tell. */
  readonly effort?: Readonly<Record<"tokens" | "steps" | "durationMs", number | null>>;
  /** By edit, the share of its checklist items that the attempt met. Missing if no checklist was answered. */
  readonly met?: Readonly<Record<number, number>>;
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
  /** The same in tool calls and in seconds. */
  readonly stepsEffect?: Interval | null;
  readonly secondsEffect?: Interval | null;
  /** Where it is judged on cost: the share that it saves, of tokens where there is no price. */
  readonly saving?: Interval;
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
