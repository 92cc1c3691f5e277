import type { Interval } from "../../../support/stats.js";
import { interval, mean, meanInterval, scatter, sum } from "../../../support/stats.js";

/** One task's values on each side. */
export interface Pair {
  readonly a: readonly number[];
  readonly b: readonly number[];
}

/**
 * B minus A on an average task, with a 95% t-interval from the spread between tasks. A single task
 * gives it from the spread within. Tasks with an empty side are left out. Null if no spread can be told.
 */
export function pairedDifference(pairs: readonly Pair[]): Interval | null {
  const differences = pairs.filter(hasBothSides).map(({ a, b }) => mean(b) - mean(a));
  return meanInterval(differences) ?? pooledDifference(pairs);
}

/** B minus A from the spread within sides. It speaks of these tasks only, not of others like them. */
export function pooledDifference(pairs: readonly Pair[], leastNoise = 0): Interval | null {
  const whole = pairs.filter(hasBothSides);
  const freedom = sum(whole.map(({ a, b }) => a.length + b.length - 2));
  if (freedom < 1) return null;
  const noise = sum(whole.map(({ a, b }) => scatter(a) + scatter(b))) / freedom;
  const weight = ({ a, b }: Pair): number => (a.length * b.length) / (a.length + b.length);
  const total = sum(whole.map(weight));
  const difference = sum(whole.map((pair) => weight(pair) * (mean(pair.b) - mean(pair.a)))) / total;
  const measured = interval({ mean: difference, variance: noise / total }, freedom);
  const narrowest = interval({ mean: difference, variance: leastNoise / total });
  return narrowest.high > measured.high ? narrowest : measured;
}

function hasBothSides({ a, b }: Pair): boolean {
  return a.length > 0 && b.length > 0;
}

/** Whether a difference is, with 95% confidence, no worse than minus `margin`. */
export function holdsWithin({ mean, low }: Interval, margin: number): boolean {
  // Only one side matters, and its bound lies this far along the two-sided interval.
  return mean - 0.84 * (mean - low) > -margin;
}
