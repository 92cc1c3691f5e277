import { taskMatcher } from "../../../support/globs.js";
import type { Interval } from "../../../support/stats.js";
import { interval, sum } from "../../../support/stats.js";
import { countEvidence } from "./contrasts.js";
import { type Effect, fitEffects, isFresh } from "./effects.js";
import type { RoundEvidence, Trial } from "./gate.js";
import { FORWARD_SETTINGS, type ForwardSettings } from "./settings.js";

export interface Headline {
  /** Points on an average task. */
  readonly gain: Interval;
  /** `fresh` uses only rounds after each edit was kept. `shrunk` uses all, and a sceptical prior. */
  readonly method: "fresh" | "shrunk";
}

const MIN_FRESH_TASKS = 6;
/** The gate's own prior is hopeful, since a wrong keep is cheap. A wrong claim is not. */
const SCEPTICAL: ForwardSettings = {
  ...FORWARD_SETTINGS,
  prior: { helps: 0.05, idle: 0.85, harms: 0.1 },
  priorWeight: 1000,
};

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
  const isKept = ({ trial }: Effect): boolean => trial.state === "kept";
  const kept = fitEffects(trials, evidence, SCEPTICAL).filter(isKept);
  if (kept.length === 0) return null;

  // Fresh rounds need their prior too: they decide retirement, so the edits still kept were lucky in them.
  const total = (effects: readonly Effect[]): Interval => {
    const parts = effects.map(({ belief, trial }) => ({ ...belief, reach: reach(trial, taskFiles) }));
    return interval({
      mean: sum(parts.map((part) => part.reach * part.mean)),
      variance: sum(parts.map((part) => part.reach ** 2 * part.variance)),
    });
  };
  const fresh = fitEffects(trials, evidence, FORWARD_SETTINGS, isFresh)
    .filter(isKept)
    .filter(({ contrasts }) => countEvidence(contrasts).tasks >= MIN_FRESH_TASKS);
  return fresh.length === kept.length
    ? { gain: total(fresh), method: "fresh" }
    : { gain: total(kept), method: "shrunk" };
}

function reach(trial: Trial, taskFiles: readonly (readonly string[])[]): number {
  return taskFiles.length === 0 ? 1 : taskFiles.filter(taskMatcher(trial)).length / taskFiles.length;
}
