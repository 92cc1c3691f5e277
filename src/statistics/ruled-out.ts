// Ruling out a gain, for evidence that is looked at again after every pair.
import { sum } from "../support/stats.js";

/** Shares of the largest stake that cannot go bankrupt. The bold one pays on ties, the other on noise. */
const BETS = [
  { stake: 0.95, weight: 0.65 },
  { stake: 0.4, weight: 0.35 },
];
/** One in twenty. */
const ODDS_NEEDED = 20;

/**
 * Whether a true gain of `margin` or more is ruled out, from each pair's B minus A as a share from -1 to 1.
 * With such a gain these bets are at best fair, so by Ville's inequality they ever reach the odds in at most
 * 5% of trials. A plain 95% interval, looked at as often, gets there in 13%.
 */
export function rulesOutGain(differences: readonly number[], margin: number): boolean {
  const odds = BETS.map(({ stake, weight }) =>
    differences.reduce((total, gain) => total * (1 + (stake * (margin - gain)) / (1 - margin)), weight),
  );
  return sum(odds) >= ODDS_NEEDED;
}
