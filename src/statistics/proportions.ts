// Two shares of good outcomes, where a fair coin chose each one's side and nothing is paired.
import { mean } from "../support/stats.js";

/** Best for gaps of about 10, 20 and 40 points in 100. */
const STAKES = [0.2, 0.4, 0.8];

export interface Outcome {
  readonly isGiven: boolean;
  readonly isGood: boolean;
}

/**
 * The odds that the given side does better, and that it does worse, from outcomes in the order of their coins.
 * Each outcome is a bet on its coin, staked by how far it is from the mean of those before it. If the side makes
 * no difference that bet is fair, even where the share drifts. So the odds ever reach N in at most one trial in N.
 */
export function oddsOfShares(outcomes: readonly Outcome[]): { better: number; worse: number } {
  let good = 0;
  const surprises = outcomes.map(({ isGiven, isGood }, before) => {
    const expected = (good + 1) / (before + 2);
    good += Number(isGood);
    return (isGiven ? 1 : -1) * (Number(isGood) - expected);
  });
  const odds = (sign: number): number =>
    mean(
      STAKES.map((stake) => surprises.reduce((total, surprise) => total * (1 + sign * stake * surprise), 1)),
    );
  return { better: odds(1), worse: odds(-1) };
}

/** About how many outcomes multiply the odds by `factor`, if the shares lie `gap` apart around `share`. */
export function outcomesToGain(factor: number, gap: number, share: number): number {
  return Math.ceil((Math.log(factor) * 8 * share * (1 - share)) / gap ** 2);
}
