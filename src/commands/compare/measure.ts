import type { AttemptRow } from "../../model/rows.js";
import { pairedDifference } from "../../stages/trial/gate/paired.js";
import type { Interval } from "../../support/stats.js";
import { mean } from "../../support/stats.js";
import type { Sides } from "./sides.js";

interface SideSummary {
  readonly docs: string;
  readonly agent: string;
  readonly attempts: number;
  readonly meanScore: number | null;
}

/** Each difference is B minus A, and null where nothing could be measured. */
export interface Measured {
  readonly difference: Interval | null;
  readonly passRateDifference: Interval | null;
  readonly costDifference: Interval | null;
  readonly a: SideSummary;
  readonly b: SideSummary;
  readonly tasks: number;
}

/** Where reviewers answered the checklist for only some of a task's attempts, the others were scored another way. */
export function scoredAlike(attempts: readonly AttemptRow[]): readonly AttemptRow[] {
  const isAnswered = attempts.some(({ marks, files }) => marks !== null && files?.length !== 0);
  return isAnswered ? attempts.filter(({ marks }) => marks !== null) : attempts;
}

export function measure(rounds: readonly (readonly AttemptRow[])[], sides: Sides): Measured {
  const paired = rounds.filter((attempts) => new Set(attempts.map(({ side }) => side)).size === 2);
  const on = (attempts: readonly AttemptRow[], wanted: "a" | "b"): AttemptRow[] =>
    attempts.filter(({ side }) => side === wanted);
  const differenceIn = (read: (attempt: AttemptRow) => number | null): Interval | null => {
    const values = (attempts: readonly AttemptRow[]): number[] =>
      attempts.flatMap((attempt) => read(attempt) ?? []);
    return pairedDifference(
      paired.map((attempts) => ({ a: values(on(attempts, "a")), b: values(on(attempts, "b")) })),
    );
  };
  const summarize = (side: "a" | "b"): SideSummary => {
    const scores = paired.map((attempts) => on(attempts, side).flatMap(({ score }) => score ?? []));
    const { ref = "work tree", agent } = sides[side];
    return {
      docs: ref,
      agent,
      attempts: scores.flat().length,
      meanScore: scores.length > 0 ? mean(scores.map(mean)) : null,
    };
  };
  return {
    difference: differenceIn(({ score }) => score),
    passRateDifference: differenceIn(({ checks }) =>
      checks?.length ? Number(checks.every(({ passed }) => passed)) : null,
    ),
    costDifference: differenceIn(({ costUsd }) => costUsd),
    a: summarize("a"),
    b: summarize("b"),
    tasks: paired.length,
  };
}
