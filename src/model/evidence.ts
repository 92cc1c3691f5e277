import type { Interval } from "../support/stats.js";
import type { Fit } from "./fit.js";

export type GateName = "forward" | "same-task";

/** What an edit must improve to be kept. */
export type Objective = "score" | "cost";

export interface AttemptEvidence {
  readonly edits: readonly number[];
  /** By reviewer. One whose review failed is missing. */
  readonly scores: Readonly<Record<string, number>>;
  /** The reviewers' own verdicts, before the checklist, hidden tests and fit. Missing in older rounds. */
  readonly own?: Readonly<Record<string, number>>;
  /** The share of its hidden tests and final checks that passed, if it had any. */
  readonly passed?: number;
  readonly fit?: Fit;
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

/** Changes' size over the real ones'. Null where no real change had such lines. */
export type TypicalSize = Readonly<Record<"all" | "source" | "tests", number | null>>;

export interface Estimate {
  /** Points of score on the tasks that the edit applies to. */
  readonly effect: Interval;
  /** The same in the reviewers' own score, and in the share of hidden tests that pass. */
  readonly ownScore?: Interval | null;
  readonly passRate?: Interval | null;
  /** Where attempts' fit was measured. */
  readonly size?: { readonly with: TypicalSize; readonly without: TypicalSize };
  /** Dollars of the coding agent's cost per attempt. Null when it cannot be told. */
  readonly costEffect: Interval | null;
  /** The same in tool calls and in seconds. */
  readonly stepsEffect?: Interval | null;
  readonly secondsEffect?: Interval | null;
  /** Where it is judged on cost: the share that it saves, of tokens where there is no price. */
  readonly saving?: Interval;
  /** How likely it is to help and to harm, allowing for how few edits do. Only `forward` tells. */
  readonly chances?: { readonly helps: number; readonly harms: number };
  /** Where checklists had items that it is about. A page on how changes are written is about fit. */
  readonly items?: ItemEstimate;
  readonly tasks: number;
  readonly attemptsWith: number;
  readonly attemptsWithout: number;
  /** For an edit that stays on trial, about how many more attempts a verdict needs. */
  readonly attemptsNeeded: number | null;
}
