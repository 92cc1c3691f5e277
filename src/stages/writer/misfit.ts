// When attempts differ enough from the maintainers' changes for the writer to read several of them together.
import type { Fit } from "../../model/fit.js";
import { mean } from "../../support/stats.js";
import { FEWEST_TESTS, fitShare, sizeRatio, typicalSize } from "../reviews/fit.js";

/** How many tasks the writer reads. Fewer show no habit, and more leave a $50 night too few to try the page on. */
export const CASES = { fewest: 6, most: 8 };
/** In simulations, nine in ten pages that work are kept by then. */
export const TASKS_TO_TRY_A_PAGE = 12;
/** After this many versions in a row that were not kept, the writer is not asked again. */
export const MOST_VERSIONS = 3;

const LARGEST = { all: 1.35, tests: 1.6 };
/** One task on which the maintainers rewrote many tests can cancel, in a mean, a habit that this share of tasks shows. */
const MOST_TASKS = 0.66;
/** A page has overshot well before its tests are a miss. */
const FEWEST_TESTS_WITH_PAGE = 0.75;
/** Ratios of tiny changes are large and mean nothing, so the lines must add up to a miss too. */
const CLOSE_FIT = 0.94;

export function misfits(fits: readonly Fit[], hadPage: boolean): boolean {
  const { all, tests } = typicalSize(fits);
  const isMostlyOver = (kind: keyof typeof LARGEST): boolean =>
    fits.filter((fit) => (sizeRatio(fit, kind) ?? 1) > LARGEST[kind]).length >= MOST_TASKS * fits.length;
  const isOff =
    isMostlyOver("all") ||
    isMostlyOver("tests") ||
    (all ?? 1) > LARGEST.all ||
    (tests ?? 1) > LARGEST.tests ||
    (tests ?? 1) < (hadPage ? FEWEST_TESTS_WITH_PAGE : FEWEST_TESTS);
  return isOff && mean(fits.map(fitShare)) < (hadPage ? 1 : CLOSE_FIT);
}

/** A page that was dropped gets a new version whatever its sizes were, since it may have cost correctness. */
export function isWorthReading(fits: readonly Fit[], page: "none" | "kept" | "dropped"): boolean {
  return page === "dropped" || misfits(fits, page === "kept");
}

/** Too few tasks to tell, and they are not all the maintainers' size. */
export function mayYetMisfit(fits: readonly Fit[]): boolean {
  return fits.length < CASES.fewest && fits.some((fit) => fitShare(fit) < 1);
}
