// How far reviewers can be trusted: against their earlier selves, each other and the hidden tests.

import { pairedEffect } from "../../statistics/paired.js";
import type { Interval } from "../../support/stats.js";
import { centred, dot, mean } from "../../support/stats.js";

export interface Rejudged {
  readonly task: number;
  /** The mean of its earlier reviews. Null if it had none. */
  readonly before: number | null;
  /** Today's, by reviewer. */
  readonly scores: Readonly<Record<string, number>>;
  /** Null without checks. */
  readonly passed: boolean | null;
}

export interface Agreement {
  /** Today's score minus the earlier one. */
  readonly drift: Interval | null;
  readonly meanAbsoluteChange: number | null;
  readonly betweenReviewers: {
    readonly reviewers: string[];
    readonly attempts: number;
    readonly meanAbsoluteDifference: number;
    readonly correlation: number | null;
  }[];
  readonly withTests: {
    readonly reviewer: string;
    readonly passing: number;
    readonly failing: number;
    /** How often a passing attempt outscores a failing one, ties counting half. 0.5 is chance. */
    readonly passingRanksHigher: number | null;
  }[];
}

export function measureAgreement(attempts: readonly Rejudged[], reviewers: readonly string[]): Agreement {
  const changes = attempts.flatMap(({ task, before, scores }) =>
    before === null ? [] : [{ task, before, after: mean(Object.values(scores)) }],
  );
  const byTask = [...new Set(changes.map(({ task }) => task))].map((task) =>
    changes.filter((it) => it.task === task),
  );
  // Within one task, each attempt is still paired with its own earlier score.
  const groups = byTask.length === 1 ? changes.map((change) => [change]) : byTask;
  return {
    drift: pairedEffect(
      groups.map((its) => ({ a: its.map((it) => it.before), b: its.map((it) => it.after) })),
      "points",
    ),
    meanAbsoluteChange:
      changes.length > 0 ? mean(changes.map(({ before, after }) => Math.abs(after - before))) : null,
    betweenReviewers: reviewers.flatMap((first, at) =>
      reviewers.slice(at + 1).flatMap((second) => between(attempts, first, second)),
    ),
    withTests: attempts.some(({ passed }) => passed !== null)
      ? reviewers.map((reviewer) => withTests(attempts, reviewer))
      : [],
  };
}

function scoresBy(attempts: readonly Rejudged[], reviewer: string): number[] {
  return attempts.flatMap(({ scores }) => scores[reviewer] ?? []);
}

function between(
  attempts: readonly Rejudged[],
  first: string,
  second: string,
): Agreement["betweenReviewers"] {
  const shared = attempts.filter(({ scores }) => first in scores && second in scores);
  if (shared.length === 0) return [];
  const [x, y] = [scoresBy(shared, first), scoresBy(shared, second)];
  const [dx, dy] = [centred(x), centred(y)];
  const spread = Math.sqrt(dot(dx, dx) * dot(dy, dy));
  return [
    {
      reviewers: [first, second],
      attempts: shared.length,
      meanAbsoluteDifference: mean(x.map((score, at) => Math.abs(score - (y[at] ?? score)))),
      correlation: spread > 1e-9 ? dot(dx, dy) / spread : null,
    },
  ];
}

function withTests(attempts: readonly Rejudged[], reviewer: string): Agreement["withTests"][number] {
  const scoresOf = (outcome: boolean): number[] =>
    scoresBy(
      attempts.filter(({ passed }) => passed === outcome),
      reviewer,
    );
  const [passing, failing] = [scoresOf(true), scoresOf(false)];
  const wins = (good: number): number => mean(failing.map((bad) => (Math.sign(good - bad) + 1) / 2));
  const passingRanksHigher = passing.length > 0 && failing.length > 0 ? mean(passing.map(wins)) : null;
  return { reviewer, passing: passing.length, failing: failing.length, passingRanksHigher };
}
