import type { RunRow } from "../../../model/rows.js";
import type { RoundScores } from "../../../store/findings.js";
import type { Store } from "../../../store/store.js";
import type { RoleCost } from "../../../store/tables/calls.js";
import { type DayTrial, dayTrials } from "../../day/evidence.js";
import { localDate } from "../words/figures.js";
import { type NightEdits, readEdits, readHeadline } from "./edits.js";
import { type Gap, readGaps } from "./gaps.js";
import { type Miss, readMisses } from "./misses.js";
import { type Run, runsOfNight } from "./runs.js";
import type { Weakness } from "./weaknesses.js";
import { recurring } from "./weaknesses.js";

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
  readonly dayTrials: readonly DayTrial[];
  readonly gaps: readonly Gap[];
  readonly warnings: readonly string[];
  readonly costs: readonly RoleCost[];
}

/** Null before the first `run`. */
export function readNight(store: Store, runs: readonly Run[] = runsOfNight(store)): Night | null {
  const last = runs.at(-1);
  if (!last) return null;
  const ids = runs.map(({ id }) => id);
  return {
    date: localDate(last.lastActiveAt),
    runs,
    last,
    locationFlags: store.home.locationFlags ?? last.setup.locationFlags,
    headline: readHeadline(store),
    edits: readEdits(store, runs),
    attempts: store.attempts.tallyIn(ids),
    rounds: store.findings.roundScores(ids),
    misses: readMisses(store, ids),
    weaknesses: recurring(store.findings.weaknesses(ids)),
    dayTrials: dayTrials(store),
    gaps: readGaps(store, ids),
    warnings: store.events.warningsIn(ids),
    costs: store.calls.costsByRole(ids, runs.find(({ status }) => status === "running")?.id ?? null),
  };
}
