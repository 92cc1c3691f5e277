/** The lines that a change adds or removes, by kind, and the files that it touches. */
export interface ChangeSize {
  readonly source: number;
  readonly tests: number;
  readonly comments: number;
  readonly files: number;
}

/** An attempt's size beside the real commit's. */
export interface Fit {
  readonly attempt: ChangeSize;
  readonly real: ChangeSize;
}
