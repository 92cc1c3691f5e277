import type { RunRow } from "../../store/rows.js";
import type { Store } from "../../store/store.js";
import { localDate } from "../words/figures.js";
import { type RoleCost, readCosts } from "./costs.js";
import { type NightEdits, readEdits, readHeadline } from "./edits.js";
import { type Gap, readGaps, readWarnings } from "./gaps.js";
import { type Miss, readMisses } from "./misses.js";
import { type RoundScores, readRounds } from "./rounds.js";
import { AMONG, type Run, runsOfNight } from "./runs.js";
import { readWeaknesses, type Weakness } from "./weaknesses.js";

/** All that a report says, without the long texts. */
export interface Night {
  readonly date: string;
  /** Oldest first. `last` is the last of them. */
  readonly runs: readonly Run[];
  readonly last: Run;
  readonly locationFlags: string;
  readonly headline: RunRow["headline"];
  readonly edits: NightEdits;
  readonly attempts: { readonly scored: number; readonly unscored: number };
  readonly rounds: readonly RoundScores[];
  readonly misses: readonly Miss[];
  readonly weaknesses: readonly Weakness[];
  readonly gaps: readonly Gap[];
  readonly warnings: readonly string[];
  readonly costs: readonly RoleCost[];
}

/** Null before the first `run`. */
export function readNight(store: Store, runs: readonly Run[] = runsOfNight(store)): Night | null {
  const last = runs.at(-1);
  if (!last) return null;
  const ids = runs.map(({ id }) => id);
  const attempts = (states: string): number =>
    store.attempts.count(`runId IN ${AMONG} AND state IN (${states})`, JSON.stringify(ids));
  return {
    date: localDate(last.lastActiveAt),
    runs,
    last,
    locationFlags: store.home.locationFlags ?? last.setup.locationFlags,
    headline: readHeadline(store),
    edits: readEdits(store, runs),
    attempts: { scored: attempts("'scored'"), unscored: attempts("'unscored', 'ran'") },
    rounds: readRounds(store, ids),
    misses: readMisses(store, ids),
    weaknesses: readWeaknesses(store, ids),
    gaps: readGaps(store, ids),
    warnings: readWarnings(store, ids),
    costs: readCosts(store, runs),
  };
}
