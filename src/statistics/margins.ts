// What an effect must show, and every margin that a verdict uses.
import type { Interval } from "../support/stats.js";

export const MARGINS = {
  /** Points of score that less text, a saving or a cheaper set-up must be shown not to cost. */
  score: 1,
  /** Points of the reviewers' own score that an edit which wins on its items must be shown not to cost. */
  ownScore: 1.5,
  /** The share of tasks on which an edit may have lost its hidden tests, net. */
  passRate: 0.1,
  /** A rule or lesson that raises the share of items met by less is not worth its place. */
  lift: 0.3,
  /** The same as a share of an attempt's cost. */
  saving: 0.05,
};

/** Where only one side matters, its 95% bound lies this far along the two-sided interval. */
const ONE_SIDED = 0.84;

export function lowerBound({ mean, low }: Interval): number {
  return mean - ONE_SIDED * (mean - low);
}

export function upperBound({ mean, high }: Interval): number {
  return mean + ONE_SIDED * (high - mean);
}

/**
 * Whether a loss of `margin` is ruled out with 95% confidence. The estimate itself must also be within a
 * quarter of it, or enough tasks would pass any loss that is just under the margin.
 */
export function noWorseThan(effect: Interval, margin: number): boolean {
  return lowerBound(effect) > -margin && effect.mean > -margin / 4;
}

/** Whether a gain is shown where the evidence is looked at after every task, which takes a wider interval than 95%. */
export function isBeyondDoubt({ mean, low }: Interval): boolean {
  return mean - 1.3 * (mean - low) > 0;
}
