import type { TypicalSize } from "../../../model/evidence.js";
import type { ExperimentResult } from "../../../model/experiment.js";
import type { Finding } from "../../../model/finding.js";
import type { EditRow, RunRow } from "../../../model/rows.js";
import type { RoundScores } from "../../../store/findings.js";
import type { Store } from "../../../store/store.js";
import type { RoleCost } from "../../../store/tables/calls.js";
import { branchToMerge } from "../../branch/memo.js";
import { storedFindings } from "../../check/record.js";
import { type DayTrial, dayTrials } from "../../day/evidence.js";
import { isOnFit } from "../words/edits.js";
import { localDate } from "../words/figures.js";
import { firstVersionOf, type NightEdits, readEdits, readHeadline } from "./edits.js";
import { type Gap, readGaps } from "./gaps.js";
import { type Miss, missesOf } from "./misses.js";
import type { Previews } from "./page-diff.js";
import { type Attempt, readAttempts, readEarlierCases, readWorkedScore, type WorkedScore } from "./rounds.js";
import { type Run, runsOfReport } from "./runs.js";
import { recurring } from "./weaknesses.js";

/** What only the user's checkout can tell. A command looks it up, since this stage reads nothing but the store. */
export interface Checkout {
  readonly previews: Previews;
}

/** All that a report says, without the long texts. It is of a night, or of one run of another paid command. */
export interface Night extends Checkout {
  readonly date: string;
  /** Oldest first. `last` is the last of them. */
  readonly runs: readonly Run[];
  readonly last: Run;
  readonly locationFlags: string;
  /** The branch that holds the kept edits, if one does. */
  readonly branch: string | null;
  readonly headline: RunRow["headline"];
  /** What a command other than `run` found. */
  readonly result: ExperimentResult | null;
  readonly edits: NightEdits;
  /** The page on size that was kept tonight, or else is on trial, and the agent's size before any version of it. */
  readonly pageOnFit: { readonly page: EditRow; readonly before: TypicalSize | undefined } | null;
  readonly rounds: readonly RoundScores[];
  readonly attempts: readonly Attempt[];
  /** For each prompt that was done again, the attempts of the time before. */
  readonly earlierCases: readonly Attempt[];
  readonly workedScore: WorkedScore | null;
  readonly misses: readonly Miss[];
  readonly docFindings: readonly Finding[];
  readonly dayTrials: readonly DayTrial[];
  readonly gaps: readonly Gap[];
  readonly warnings: readonly string[];
  readonly costs: readonly RoleCost[];
}

/** The latest night, unless `runs` are given. Null if there is none. */
export function readNight(store: Store, runs: readonly Run[] = runsOfReport(store, "run")): Night | null {
  const last = runs.at(-1);
  if (!last) return null;
  const ids = runs.map(({ id }) => id);
  const { result } = last;
  const rounds = store.findings.roundScores(ids);
  const reused = result?.tasks.flatMap(({ cells }) => cells.map(({ roundId }) => roundId)) ?? [];
  const attempts = readAttempts(store, [...rounds.map(({ id }) => id), ...reused]);
  const edits = readEdits(store, runs);
  const page = [...edits.kept.toReversed(), ...edits.open].find(
    (edit) => isOnFit(edit) && edit.estimate?.size,
  );
  const isNight = last.command === "run";
  return {
    date: localDate(last.lastActiveAt),
    runs,
    last,
    locationFlags: store.home.locationFlags ?? last.setup.locationFlags,
    branch: branchToMerge(store),
    // Trials on single tasks claim no gain that other runs measured.
    headline: isNight && last.setup.gate !== "same-task" ? readHeadline(store) : null,
    result,
    edits,
    // A revision is tried against the page that it replaces, so its other side is not the agent alone.
    pageOnFit: page ? { page, before: firstVersionOf(store, page).estimate?.size?.without } : null,
    rounds,
    attempts,
    earlierCases: readEarlierCases(store, attempts),
    workedScore: readWorkedScore(store, attempts),
    misses: isNight ? missesOf(attempts, recurring(store.findings.weaknesses(ids))) : [],
    docFindings: isNight ? storedFindings(store) : [],
    dayTrials: isNight ? dayTrials(store) : [],
    gaps: readGaps(store, ids),
    warnings: store.events.warningsIn(ids),
    costs: store.calls.costsByRole(ids, runs.find(({ status }) => status === "running")?.id ?? null),
    previews: new Map(),
  };
}

/** An edit that the checkout already has, as after a merge, is no longer one to take. */
export function withCheckout(night: Night, checkout: Checkout): Night {
  const toTake = night.edits.toTake.filter(({ id }) => {
    const preview = checkout.previews.get(id);
    return !preview || "refusal" in preview || preview.diff !== "";
  });
  return { ...night, ...checkout, edits: { ...night.edits, toTake } };
}
