// What the rounds say of one edit, measure by measure. Side `a` went without it, and side `b` had it.
import type { AttemptEvidence, Estimate } from "../../../model/evidence.js";
import { effectOverTasks, hasBothSides, type Pair, type Unit } from "../../../statistics/paired.js";
import { comparableScores } from "../../../statistics/scores.js";
import { type Interval, sum } from "../../../support/stats.js";
import { typicalSize } from "../../reviews/fit.js";
import type { RoundEvidence } from "./gate.js";

/** An attempt with its scores on the round's one footing. */
interface Scored extends AttemptEvidence {
  readonly score: number | null;
  readonly ownScore: number | null;
}

type TaskPair = Pair & { readonly task: number };
type Read = (attempt: Scored) => number | null | undefined;
type Effect = (pairs: readonly Pair[], unit: Unit) => Interval | null;

const known = new WeakMap<RoundEvidence, readonly Scored[]>();

/** Every edit reads the same rounds, so each is scored once. */
function scoredAttempts(round: RoundEvidence): readonly Scored[] {
  let scored = known.get(round);
  if (scored) return scored;
  const scores = comparableScores(round.attempts);
  const own = comparableScores(round.attempts.map((attempt) => ({ scores: attempt.own ?? {} })));
  scored = round.attempts.map((attempt, at) => ({
    ...attempt,
    score: scores[at] ?? null,
    ownScore: own[at] ?? null,
  }));
  known.set(round, scored);
  return scored;
}

/** One pair for each round that has the measure on both sides. */
function pairsOn(edit: number, rounds: readonly RoundEvidence[], read: Read): TaskPair[] {
  return rounds
    .map((round) => {
      const pair = { task: round.task, a: [] as number[], b: [] as number[] };
      for (const attempt of scoredAttempts(round)) {
        const value = read(attempt);
        if (typeof value === "number") pair[attempt.edits.includes(edit) ? "b" : "a"].push(value);
      }
      return pair;
    })
    .filter(hasBothSides);
}

/** Only rounds that were scored like the newest count, since the weight of fit changes what a point is. */
export function scorePairs(edit: number, rounds: readonly RoundEvidence[]): TaskPair[] {
  const alike = rounds.filter(({ fitWeight = 0 }) => fitWeight === (rounds.at(-1)?.fitWeight ?? 0));
  return pairsOn(edit, alike, ({ score }) => score);
}

/** Null while no round has scores on both sides. */
export function estimateOf(
  edit: number,
  rounds: readonly RoundEvidence[],
  effectOf: Effect = effectOverTasks,
): Estimate | null {
  const scores = scorePairs(edit, rounds);
  const effect = effectOf(scores, "points");
  if (effect === null) return null;
  const on = (read: Read, unit: Unit): Interval | null => effectOf(pairsOn(edit, rounds, read), unit);
  return {
    effect,
    ownScore: on(({ ownScore }) => ownScore, "points"),
    passRate: on(({ passed }) => passed, "share"),
    ...sizeOn(edit, rounds),
    // Agents that report no cost leave zeros, which are no measurement.
    costEffect: on(({ costUsd }) => costUsd || null, "amount"),
    stepsEffect: on(({ effort }) => effort?.steps, "amount"),
    secondsEffect: on(({ effort }) => effort?.durationMs && effort.durationMs / 1000, "amount"),
    tasks: new Set(scores.map(({ task }) => task)).size,
    attemptsWith: sum(scores.map(({ b }) => b.length)),
    attemptsWithout: sum(scores.map(({ a }) => a.length)),
    attemptsNeeded: null,
  };
}

/** The share of an attempt's cost that the edit saves. In logarithms, a dear task counts no more than a cheap one. */
export function savingOf(edit: number, rounds: readonly RoundEvidence[]): Interval | null {
  const logSpending: Read = ({ costUsd, effort }) => {
    const spent = costUsd || effort?.tokens;
    return spent ? Math.log(spent) : null;
  };
  const log = effectOverTasks(pairsOn(edit, rounds, logSpending), "logRatio");
  return log && { mean: 1 - Math.exp(log.mean), low: 1 - Math.exp(log.high), high: 1 - Math.exp(log.low) };
}

function sizeOn(edit: number, rounds: readonly RoundEvidence[]): Pick<Estimate, "size"> {
  const sides = rounds
    .filter(({ attempts }) => attempts.some(({ fit }) => fit))
    .map(({ attempts }) =>
      [true, false].map((has) =>
        attempts.flatMap(({ edits, fit }) => (edits.includes(edit) === has && fit) || []),
      ),
    )
    .filter((fits) => fits.every(({ length }) => length > 0));
  const typical = (side: number): ReturnType<typeof typicalSize> =>
    typicalSize(sides.flatMap((fits) => fits[side] ?? []));
  return sides.length > 0 ? { size: { with: typical(0), without: typical(1) } } : {};
}
