// Judges a lesson on the checklist items that it is about. They move far more than the whole score does.
import type { ItemEstimate } from "../../../model/evidence.js";
import { interval, mean, sum } from "../../../support/stats.js";
import type { RoundEvidence, Trial } from "./gate.js";

/** Two attempts at one task, and the share of the edit's items that each met. */
export interface ItemPair {
  readonly round: number;
  readonly with: number;
  readonly without: number;
}

/**
 * How often a lesson that works wins a pair that is no tie. One that does nothing wins half, so the odds
 * between the two are a fair bet: by Ville's inequality they ever reach N on at most one trial in N, however
 * often they are looked at.
 */
const WORKS = [
  { wins: 0.97, weight: 0.8 },
  { wins: 0.75, weight: 0.2 },
];
/** The odds that a keep needs: seven wins, or eleven against one loss. */
export const ODDS_TO_KEEP = 50;
/** About what a rise from 20% to 90% takes. */
export const ATTEMPTS_TO_SHOW = 16;
const USUAL_WIN_RATE = 0.72;
const FEWEST_PAIRS_TO_DROP = 6;
/** A lesson that surely lifts its items by less is not worth its place. */
const NEGLIGIBLE_LIFT = 0.3;

/** Oldest first. Attempts are paired in the order in which they were planned. */
export function itemPairs({ id, sourceTasks }: Trial, evidence: readonly RoundEvidence[]): ItemPair[] {
  return evidence.flatMap(({ round, task, varied, attempts }) => {
    if (!varied.includes(id) || sourceTasks.includes(task)) return [];
    const side = (has: boolean): number[] =>
      attempts.flatMap(({ edits, met }) => (edits.includes(id) === has ? (met?.[id] ?? []) : []));
    const without = side(false);
    return side(true)
      .slice(0, without.length)
      .map((share, at) => ({ round, with: share, without: without[at] ?? 0 }));
  });
}

export function estimateItems(pairs: readonly ItemPair[]): ItemEstimate {
  const better = pairs.filter((pair) => pair.with > pair.without).length;
  const worse = pairs.filter((pair) => pair.with < pair.without).length;
  return {
    pairs: pairs.length,
    metWith: mean(pairs.map((pair) => pair.with)),
    metWithout: mean(pairs.map((pair) => pair.without)),
    better,
    worse,
    odds: oddsOf(better, worse),
  };
}

function oddsOf(better: number, worse: number): number {
  return sum(WORKS.map(({ wins, weight }) => weight * (2 * wins) ** better * (2 - 2 * wins) ** worse));
}

/** Whether the lift is surely too small to matter: the agent does it anyway, or not even when told. */
export function liftsNothing({ pairs, better, worse }: ItemEstimate): boolean {
  // Agresti and Min's interval for paired proportions, which holds up when every pair is a tie.
  const size = pairs + 2;
  const lift = (better - worse) / size;
  const { high } = interval({ mean: lift, variance: ((better + worse + 1) / size - lift ** 2) / size });
  return pairs >= FEWEST_PAIRS_TO_DROP && high < NEGLIGIBLE_LIFT;
}

/** About how many more attempts, on tasks that have its items, would clear the bar if it works. */
export function attemptsToClear({ pairs, better, worse }: ItemEstimate): number {
  let wins = 1;
  while (oddsOf(better + wins, worse) < ODDS_TO_KEEP) wins++;
  return 2 * Math.ceil((wins * (pairs + 2)) / (better + 2 * USUAL_WIN_RATE));
}
