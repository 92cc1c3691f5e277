import type { Estimate } from "../../../model/evidence.js";
import { comparable, roundScores } from "../../../statistics/scores.js";
import { centred, sum } from "../../../support/stats.js";
import type { RoundEvidence } from "./gate.js";
import type { Pair } from "./paired.js";

/** What one round says of one edit. Side `a` went without it, side `b` had it. */
export interface Contrast {
  readonly edit: number;
  readonly round: number;
  readonly task: number;
  /** For each attempt, whether it had the edit, less the round's mean of that. */
  readonly exposure: readonly number[];
  readonly scores: Pair;
  readonly costs: Pair;
}

/** A round with the task's mean taken out, and with it the task's difficulty and the criteria level. */
export interface CentredRound {
  readonly scores: readonly number[];
  /** Every attempt scored 0, or every one 10. The scale hid the noise. */
  readonly clipped: boolean;
  /** Only edits that have scored attempts on both sides. */
  readonly contrasts: readonly Contrast[];
}

const known = new WeakMap<RoundEvidence, CentredRound>();

/** The rounds that compare anything. A caller that passes the same round again does not pay for it again. */
export function centreRounds(evidence: readonly RoundEvidence[]): CentredRound[] {
  return evidence
    .map((round) => {
      const result = known.get(round) ?? centreRound(round);
      known.set(round, result);
      return result;
    })
    .filter(({ contrasts }) => contrasts.length > 0);
}

function centreRound({ round, task, varied, attempts: all }: RoundEvidence): CentredRound {
  const attempts = comparable(all);
  const scores = roundScores(attempts);
  const costs = attempts.map(({ costUsd }) => costUsd);
  const contrasts = varied.flatMap((edit): Contrast[] => {
    const had = attempts.map(({ edits }) => edits.includes(edit));
    if (!had.includes(true) || !had.includes(false)) return [];
    const split = (values: readonly number[]): Pair => ({
      a: values.filter((_, i) => !had[i]),
      b: values.filter((_, i) => had[i]),
    });
    return [
      { edit, round, task, exposure: centred(had.map(Number)), scores: split(scores), costs: split(costs) },
    ];
  });
  const clipped = scores.every((score) => score <= 0) || scores.every((score) => score >= 10);
  return { scores: centred(scores), clipped, contrasts };
}

export function countEvidence(
  contrasts: readonly Contrast[],
): Pick<Estimate, "tasks" | "attemptsWith" | "attemptsWithout"> {
  return {
    tasks: new Set(contrasts.map(({ task }) => task)).size,
    attemptsWith: sum(contrasts.map(({ scores }) => scores.b.length)),
    attemptsWithout: sum(contrasts.map(({ scores }) => scores.a.length)),
  };
}

/** Agents that report no cost leave zeros, which are no measurement. */
export function knownCosts(contrasts: readonly Contrast[]): Pair[] {
  return contrasts.map(({ costs }) => costs).filter(({ a, b }) => sum(a) + sum(b) > 0);
}
