import type { Chances } from "./prior.js";

/** The forward gate's tuning. Users cannot change it; the benchmark does, to show what each part gives. */
export interface ForwardSettings {
  readonly maxOpen: number;
  /** What to expect of a new edit before any has been judged. */
  readonly prior: Chances;
  /** How many edits' worth of evidence `prior` counts as, against those seen in this repository. */
  readonly priorWeight: number;
  /** How much the odds of helping grow when another task raises the same lesson. */
  readonly repeatOdds: number;
  /** How many attempts' worth of the common noise goes into each round's own. */
  readonly noisePooling: number;
  /** How many random splits are drawn for an edit, to take the one least tangled with other edits. */
  readonly splitsTried: number;
  /** The chance of helping that a keep needs. It climbs from `first` to `last` as tested edits pile up. */
  readonly bar: {
    readonly first: number;
    readonly last: number;
    readonly climbsFrom: number;
    readonly climbsTo: number;
  };
  /** The chance of helping under which fresh evidence retires a kept edit. */
  readonly retireBelow: number;
  /** The chance of helping under which an open edit is dropped. */
  readonly dropBelow: number;
  /** A kept edit is withheld on every task until it has this many fresh rounds. */
  readonly probationRounds: number;
  /** After that, on this share of its tasks. */
  readonly watchShare: number;
}

export const FORWARD_SETTINGS: ForwardSettings = {
  maxOpen: 32,
  prior: { helps: 0.25, idle: 0.6, harms: 0.15 },
  priorWeight: 30,
  repeatOdds: 2.5,
  noisePooling: 24,
  splitsTried: 12,
  bar: { first: 0.6, last: 0.83, climbsFrom: 20, climbsTo: 36 },
  retireBelow: 0.38,
  dropBelow: 0.05,
  probationRounds: 8,
  watchShare: 0.2,
};
