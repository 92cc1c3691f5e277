// What one strong agent did on 16 commits of tobymao/sqlglot, with no docs and with a page on how changes are
// written there. The scores are model-labelled.

/** Lines of source, and of tests. */
export type Lines = readonly [number, number];

export interface Sample {
  readonly real: Lines;
  readonly without: Lines;
  readonly with: Lines;
  /** A reviewer's own scores for the two attempts. */
  readonly own: readonly [number, number];
  /** Whether the real commit's tests passed, which was the same for both. */
  readonly passes: boolean | null;
}

/** The geometric means of `with` over `real`. */
export const SIZE_WITH_PAGE: Lines = [0.95, 0.65];

export const SAMPLES: readonly Sample[] = [
  { real: [8, 20], without: [4, 16], with: [4, 8], own: [10, 10], passes: true },
  { real: [51, 39], without: [49, 71], with: [47, 38], own: [10, 10], passes: true },
  { real: [14, 13], without: [31, 54], with: [20, 10], own: [10, 10], passes: true },
  { real: [17, 12], without: [26, 36], with: [25, 3], own: [8, 8], passes: true },
  { real: [14, 6], without: [14, 13], with: [15, 6], own: [10, 10], passes: true },
  { real: [85, 94], without: [428, 124], with: [207, 64], own: [9, 9], passes: false },
  { real: [8, 19], without: [8, 19], with: [4, 9], own: [10, 10], passes: true },
  { real: [23, 29], without: [176, 91], with: [91, 23], own: [10, 10], passes: true },
  { real: [21, 15], without: [86, 44], with: [43, 12], own: [10, 10], passes: false },
  { real: [11, 6], without: [25, 31], with: [11, 10], own: [10, 10], passes: null },
  { real: [10, 16], without: [31, 31], with: [6, 14], own: [9, 10], passes: null },
  { real: [16, 7], without: [14, 20], with: [8, 5], own: [10, 10], passes: true },
  { real: [74, 33], without: [114, 70], with: [70, 25], own: [6, 9], passes: false },
  { real: [60, 50], without: [86, 56], with: [66, 27], own: [10, 10], passes: false },
  { real: [9, 5], without: [3, 5], with: [3, 5], own: [10, 10], passes: true },
  { real: [9, 12], without: [7, 18], with: [4, 2], own: [10, 10], passes: true },
];
