// What each side's attempts at a task count for.

import type { AttemptRow, TaskRow } from "../../model/rows.js";
import { type Judgement, judgementsOf } from "../../stages/reviews/judgements.js";
import { hasBothSides, type Pair } from "../../statistics/paired.js";
import { comparableScores } from "../../statistics/scores.js";
import type { Store } from "../../store/store.js";
import { ownFailure } from "./failures.js";

export interface Result {
  readonly attempt: AttemptRow;
  /** Comparable with every other score at its task. */
  readonly score: number;
  /** The reviewers' own, before checklist, checks and fit. */
  readonly ownScore: number | null;
  /** Null where the task has no checks. */
  readonly passed: boolean | null;
}

/** Both lists are by side. */
export interface TaskResults {
  readonly task: TaskRow;
  readonly made: readonly (readonly AttemptRow[])[];
  readonly counted: readonly (readonly Result[])[];
}

export type Measure = (result: Result) => number | null | undefined;

export const hasFailed = ({ attempt }: Result): boolean => attempt.state === "unscored";

/** An attempt that failed by its set-up's doing counts as one that changed nothing. */
export function resultsOf(
  store: Store,
  task: TaskRow,
  made: TaskResults["made"],
  fitWeight: number,
): TaskResults {
  const scored = made.flat().filter(({ state }) => state === "scored");
  const reviewed = scored.filter(({ files }) => files?.length !== 0);
  // Earlier releases measured no fit, and it must count for every attempt at the task or for none.
  const weight = { fitWeight: reviewed.every(({ fit }) => fit) ? fitWeight : 0 };
  const judgements = reviewed.map((attempt) =>
    judgementsOf(store, { ...store.rounds.get(attempt.roundId), ...weight }, attempt),
  );
  const level = (entry: (one: Judgement) => [string, number]): (number | null)[] =>
    comparableScores(judgements.map((own) => ({ scores: Object.fromEntries(own.map(entry)) })));
  // A reviewer who passed the checklist over scored another way, and so counts as another reviewer.
  const scores = level(({ reviewer, marks, score }) => [`${marks === null} ${reviewer}`, score]);
  const ownScores = level(({ reviewer, own }) => [reviewer, own]);
  const isChecked = scored.some(({ checks }) => checks?.length);

  const resultOf = (attempt: AttemptRow): Result | [] => {
    const passed = attempt.checks?.length ? attempt.checks.every((check) => check.passed) : null;
    const at = reviewed.indexOf(attempt);
    const score = scores[at];
    if (typeof score === "number") return { attempt, score, ownScore: ownScores[at] ?? null, passed };
    // Where no side did anything, a failure may be the task's fault.
    const isEmpty = at < 0 && (scored.includes(attempt) || (reviewed.length > 0 && ownFailure(attempt)));
    return isEmpty ? { attempt, score: 0, ownScore: 0, passed: passed ?? (isChecked ? false : null) } : [];
  };
  return { task, made, counted: made.map((own) => own.flatMap(resultOf)) };
}

/** The values of the reference and of side `b`, at each task where both have one. */
export function pairsOf(all: readonly TaskResults[], measure: Measure, b = 1): Pair[] {
  const values = (results: readonly Result[] = []): number[] => results.flatMap((one) => measure(one) ?? []);
  return all.map(({ counted }) => ({ a: values(counted[0]), b: values(counted[b]) })).filter(hasBothSides);
}
