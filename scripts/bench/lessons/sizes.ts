// The sizes, scores and tests of simulated attempts, drawn from real ones.
import type { ChangeSize, Fit } from "../../../src/model/fit.js";
import type { Random } from "../../../src/support/random.js";
import { gaussian, pick } from "../gate/world.js";
import { type Lines, type Sample, SIZE_WITH_PAGE } from "./samples.js";

export interface Sizes {
  /** Source and tests against the maintainers' with the page, or null if it does nothing. */
  readonly withPage: Lines | null;
  /** The agent writes the same way without the page. */
  readonly fitsAlready?: boolean;
  /** The page divides every attempt's size by the same amount, also where that was small. */
  readonly onlyScales?: boolean;
  /** The spread of the logarithm of size between attempts at one task. The samples have about 0.15. */
  readonly noise: number;
  /** Points of the reviewers' own score that the page costs, and on what share of tasks. */
  readonly costs?: { readonly points: number; readonly share: number };
  /** How often hidden tests end otherwise than on the task's other attempts. */
  readonly flips?: number;
}

const SIZE_WITHOUT_PAGE: Lines = [1.53, 1.96];

export interface Work {
  readonly fit: Fit;
  readonly own: number;
  readonly passes: boolean | null;
}

export function work(sizes: Sizes, sample: Sample, hasPage: boolean, random: Random): Work {
  const { withPage, fitsAlready, onlyScales, noise, costs, flips = 0 } = sizes;
  const aim = hasPage || fitsAlready ? withPage : null;
  const [from, typical] =
    aim && !onlyScales ? [sample.with, SIZE_WITH_PAGE] : [sample.without, SIZE_WITHOUT_PAGE];
  const lines = (kind: 0 | 1): number =>
    Math.round(from[kind] * (aim ? aim[kind] / typical[kind] : 1) * Math.exp(noise * gaussian(random)));
  const lost = hasPage && costs && random() < costs.share ? costs.points : 0;
  return {
    fit: { attempt: sizeOf([lines(0), lines(1)]), real: sizeOf(sample.real) },
    own: fitsAlready ? 10 : pick(sample.own, random) - lost,
    passes: fitsAlready || sample.passes === null ? null : sample.passes !== random() < flips,
  };
}

function sizeOf([source, tests]: Lines): ChangeSize {
  return { source, tests, comments: 0, files: 2, sourceTokens: source, testTokens: tests };
}
