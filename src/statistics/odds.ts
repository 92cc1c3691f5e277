// Wins against losses, for evidence that is looked at again after every pair.
import { sum } from "../support/stats.js";

/** How often an edit that works wins a clear pair, and how much each guess counts. */
const WORKS = [
  { wins: 0.97, weight: 0.8 },
  { wins: 0.75, weight: 0.2 },
];
/** A smaller difference in the share of items met is more often luck, so less is staked on it. */
const CLEAR = 0.1;
/** The odds that a verdict needs: seven clear wins, or eleven against one loss. */
export const DECISIVE_ODDS = 50;

/**
 * The odds that B is better, from each pair's B minus A as a share from -1 to 1. Where chance alone decides
 * who wins a pair they are a fair bet, so by Ville's inequality they ever reach N in at most one trial in N,
 * however often they are looked at.
 */
export function oddsOfGain(differences: readonly number[]): number {
  const stakes = differences.map((difference) => Math.max(-1, Math.min(1, difference / CLEAR)));
  return sum(
    WORKS.map(({ wins, weight }) =>
      stakes.reduce((odds, stake) => odds * (1 + (2 * wins - 1) * stake), weight),
    ),
  );
}

/** The sign test's two-sided p-value, for evidence that is looked at once. Ties say nothing. */
export function signTest(differences: readonly number[]): number {
  const wins = differences.filter((difference) => difference > 0).length;
  const losses = differences.filter((difference) => difference < 0).length;
  // In logarithms, since a half to the power of many pairs is too small for a float.
  let logChance = (wins + losses) * Math.log(0.5);
  let tail = 0;
  for (let fewer = 0; fewer <= Math.min(wins, losses); fewer++) {
    tail += Math.exp(logChance);
    logChance += Math.log((wins + losses - fewer) / (fewer + 1));
  }
  return Math.min(1, 2 * tail);
}
