// How much better B is than A, from tasks that both were tried on.
import { type Interval, interval, mean, scatter, sum } from "../support/stats.js";

/** One task's values on each side. */
export interface Pair {
  readonly a: readonly number[];
  readonly b: readonly number[];
}

/**
 * By what is measured, the largest difference on one task that the interval allows for without having seen it.
 * `share` is from 0 to 1, such as a pass rate. `logRatio` is the logarithm of a size or a cost.
 */
const SWING = { points: 4, share: 1, logRatio: 0.5 };

/** `amount` is for dollars, steps and seconds, whose swing grows with them. */
export type Unit = keyof typeof SWING | "amount";

/**
 * N ties leave room for a swing on up to 2.7 tasks in N. This many unseen swings in the variance make the
 * interval that wide, where the plain t-interval would have no width.
 */
const UNSEEN_SWINGS = 1.75;

/**
 * B minus A on an average task, with its 95% interval. Tasks with an empty side are left out. A single task
 * speaks only of itself. Null if no spread can be told.
 */
export function pairedEffect(pairs: readonly Pair[], unit: Unit): Interval | null {
  const whole = pairs.filter(hasBothSides);
  return whole.length < 2 ? withinTaskEffect(whole, unit) : effectOverTasks(whole, unit);
}

/** As `pairedEffect`, but also a single task stands for others like it, and so says next to nothing. */
export function effectOverTasks(pairs: readonly Pair[], unit: Unit): Interval | null {
  const whole = pairs.filter(hasBothSides);
  const tasks = whole.length;
  if (tasks === 0) return null;
  const differences = whole.map(difference);
  const spread = (scatter(differences) + UNSEEN_SWINGS * swingOf(whole, unit) ** 2) / (tasks + 1);
  return onScale(interval({ mean: mean(differences), variance: spread / tasks }, tasks + 1), unit);
}

/** B minus A from the spread within sides. It speaks of these tasks only, not of others like them. */
export function withinTaskEffect(pairs: readonly Pair[], unit: Unit): Interval | null {
  const whole = pairs.filter(hasBothSides);
  const freedom = sum(whole.map(({ a, b }) => a.length + b.length - 2));
  if (freedom < 1) return null;
  // Tied attempts do not show that there is no noise: whole-number scores hide up to a point of it.
  const unseen = (swingOf(whole, unit) / SWING.points) ** 2;
  const noise = (sum(whole.map(({ a, b }) => scatter(a) + scatter(b))) + unseen) / (freedom + 2);
  const weight = ({ a, b }: Pair): number => (a.length * b.length) / (a.length + b.length);
  const total = sum(whole.map(weight));
  const effect = sum(whole.map((pair) => weight(pair) * difference(pair))) / total;
  return onScale(interval({ mean: effect, variance: noise / total }, freedom + 2), unit);
}

export function hasBothSides({ a, b }: Pair): boolean {
  return a.length > 0 && b.length > 0;
}

export function difference({ a, b }: Pair): number {
  return mean(b) - mean(a);
}

function swingOf(pairs: readonly Pair[], unit: Unit): number {
  return unit === "amount" ? SWING.logRatio * mean(pairs.flatMap(({ a, b }) => [...a, ...b])) : SWING[unit];
}

/** No effect exceeds the whole scale. */
function onScale({ mean, low, high }: Interval, unit: Unit): Interval {
  const scale = unit === "points" ? 10 : unit === "share" ? 1 : Number.POSITIVE_INFINITY;
  const clamp = (value: number): number => Math.max(-scale, Math.min(scale, value));
  return { mean: clamp(mean), low: clamp(low), high: clamp(high) };
}

/** An interval of logarithms as one of ratios. */
export function asRatio({ mean, low, high }: Interval): Interval {
  return { mean: Math.exp(mean), low: Math.exp(low), high: Math.exp(high) };
}
