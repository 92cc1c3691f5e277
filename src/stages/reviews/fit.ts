// How near an attempt's size is to the real change's. These are checklist items that code answers.
import type { TypicalSize } from "../../model/evidence.js";
import type { ChangeSize, Fit } from "../../model/fit.js";
import { mean, sum } from "../../support/stats.js";

export type SizeKind = keyof TypicalSize;

/** A few lines or a file either way are no difference. */
const SLACK = { lines: 3, files: 1 };
/** Tests under this share of the maintainers' are too thin: over several tasks, and on one, where sizes swing more. */
export const FEWEST_TESTS = 0.6;
const FEWEST_ON_ONE_TASK = 0.5;
/** Keeps one odd task from deciding a mean of ratios. */
const LARGEST_RATIO = 8;

/**
 * From 0 to 1. An item is met in full up to the maintainers' size, and at twice that by half. Less source earns
 * nothing more, and far fewer tests are a miss.
 */
export function fitShare(fit: Fit): number {
  const [attempt, { real }] = [atRealDensity(fit), fit];
  const noMore = (kind: "source" | "tests" | "comments" | "files"): number =>
    Math.min(1, (real[kind] + SLACK[kind === "files" ? "files" : "lines"]) / attempt[kind]);
  const enoughTests = Math.min(1, (attempt.tests + SLACK.lines) / (FEWEST_ON_ONE_TASK * real.tests));
  const items = [
    { weight: 4, met: noMore("source") },
    { weight: 4, met: Math.min(noMore("tests"), enoughTests) },
    { weight: 1, met: noMore("comments") },
    { weight: 1, met: noMore("files") },
  ];
  return sum(items.map(({ weight, met }) => weight * met)) / sum(items.map(({ weight }) => weight));
}

/** The attempt's size over the real change's. Null where the real change has no such lines. */
export function sizeRatio(fit: Fit, kind: SizeKind): number | null {
  const lines = (size: ChangeSize): number =>
    kind === "all" ? size.source + size.tests + size.comments : size[kind];
  if (lines(fit.real) === 0) return null;
  return Math.min(LARGEST_RATIO, Math.max(1 / LARGEST_RATIO, lines(atRealDensity(fit)) / lines(fit.real)));
}

/** Geometric means, so that half the size on one task and twice on another come to 1. */
export function typicalSize(fits: readonly Fit[]): TypicalSize {
  const typical = (kind: SizeKind): number | null => {
    const ratios = fits.flatMap((fit) => sizeRatio(fit, kind) ?? []);
    return ratios.length > 0 ? Math.exp(mean(ratios.map(Math.log))) : null;
  };
  return { all: typical("all"), source: typical("source"), tests: typical("tests") };
}

/** The lines that the attempt would take with as many tokens to a line as the real change, so that packing gains nothing. */
function atRealDensity({ attempt, real }: Fit): ChangeSize {
  return {
    ...attempt,
    source: real.sourceTokens > 0 ? (attempt.sourceTokens * real.source) / real.sourceTokens : attempt.source,
    tests: real.testTokens > 0 ? (attempt.testTokens * real.tests) / real.testTokens : attempt.tests,
  };
}
