/** The lines that a change adds or removes, by kind, and the files that it touches. */
export interface ChangeSize {
  readonly source: number;
  readonly tests: number;
  readonly comments: number;
  /** The words and symbols in those lines. Sizes are compared by these, so that dense lines do not win. */
  readonly sourceTokens: number;
  readonly testTokens: number;
  readonly files: number;
}

/** An attempt's size beside the real commit's. */
export interface Fit {
  readonly attempt: ChangeSize;
  readonly real: ChangeSize;
}
