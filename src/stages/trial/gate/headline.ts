import { beliefFrom } from "../../../statistics/belief.js";
import { taskMatcher } from "../../../support/globs.js";
import { type Interval, interval, sum } from "../../../support/stats.js";
import { isFresh, type RoundEvidence, roundsFor, type Trial } from "./gate.js";
import { scorePairs } from "./measures.js";

export interface Headline {
  /** Points on an average task. */
  readonly gain: Interval;
  /** `fresh` uses only rounds after each edit was kept. `shrunk` uses all, pulled towards zero. */
  readonly method: "fresh" | "shrunk";
}

const FEWEST_FRESH_TASKS = 6;
/** The usual prior is hopeful, since a wrong keep is cheap. A wrong claim is not. */
const SCEPTICAL = { helps: 0.05, idle: 0.85, harms: 0.1 };

/**
 * The kept edits' joint gain. The estimates that won a keep are too high on average, so it is never
 * their sum. `taskFiles` holds the files of typical tasks, which tell how often each edit applies.
 * Null when no kept edit has been measured beyond its source tasks; such an edit counts as no gain.
 */
export function headlineGain(
  trials: readonly Trial[],
  evidence: readonly RoundEvidence[],
  taskFiles: readonly (readonly string[])[],
): Headline | null {
  const kept = trials
    .filter(({ state }) => state === "kept")
    .map((trial) => {
      const rounds = roundsFor(trial, evidence);
      const later = rounds.filter((round) => isFresh(trial, round));
      return { trial, all: scorePairs(trial.id, rounds), fresh: scorePairs(trial.id, later) };
    })
    .filter(({ all }) => all.length > 0);
  if (kept.length === 0) return null;

  const method = kept.every(({ fresh }) => fresh.length >= FEWEST_FRESH_TASKS) ? "fresh" : "shrunk";
  const parts = kept.map(({ trial, all, fresh }) => ({
    // Fresh rounds need their prior too: they decide retirement, so the edits still kept were lucky in them.
    ...(method === "fresh" ? beliefFrom(fresh) : beliefFrom(all, SCEPTICAL)),
    reach: taskFiles.length === 0 ? 1 : taskFiles.filter(taskMatcher(trial)).length / taskFiles.length,
  }));
  const gain = interval({
    mean: sum(parts.map(({ reach, mean }) => reach * mean)),
    variance: sum(parts.map(({ reach, variance }) => reach ** 2 * variance)),
  });
  return { gain, method };
}
