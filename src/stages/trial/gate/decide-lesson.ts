// Verdicts where tasks have checklists. The whole score then swings with every custom that an agent happens
// to follow, so the hopeful bar of decide.ts would keep pages that do nothing.

import { interval } from "../../../support/stats.js";
import { countEvidence } from "./contrasts.js";
import { MAX_TASKS, MIN_TASKS_TO_DROP, SURE } from "./decide.js";
import { type Effect, isFresh } from "./effects.js";
import type { Verdict } from "./gate.js";
import { estimateItems, type ItemPair, liftsNothing, ODDS_TO_KEEP } from "./items.js";
import type { ForwardSettings } from "./settings.js";

/** The chance of helping at which the whole score alone earns a keep. */
const BEYOND_DOUBT = 0.995;
const RECENT_PAIRS = 12;
/** Under these odds, the record that earned a keep has turned out to be luck. */
const LUCK = 2;

export function decideLesson(
  { measured, freedom, belief, contrasts }: Effect,
  pairs: readonly ItemPair[],
  { dropBelow }: ForwardSettings,
): Verdict["decision"] {
  const { tasks } = countEvidence(contrasts);
  if (tasks < MIN_TASKS_TO_DROP) return "wait";
  if (belief.harms > SURE) return "harmful";
  const items = estimateItems(pairs);
  const scoreHolds = measured.mean > -1e-6;
  if (items.odds >= ODDS_TO_KEEP && scoreHolds) return "keep";
  if (belief.helps > BEYOND_DOUBT && interval(measured, freedom).low > 0) return "keep";
  const isHopeless =
    pairs.length === 0 ? belief.helps < dropBelow : liftsNothing(items) && belief.helps < 0.5;
  return isHopeless || tasks >= MAX_TASKS ? "drop" : "wait";
}

/** For a lesson that its items once spoke for. */
export function hasStoppedWorking({ trial, belief }: Effect, pairs: readonly ItemPair[]): boolean {
  const recent = pairs.filter((pair) => isFresh(trial, pair)).slice(-RECENT_PAIRS);
  return (
    belief.harms > SURE ||
    estimateItems(pairs).odds < LUCK ||
    (recent.length === RECENT_PAIRS && liftsNothing(estimateItems(recent)))
  );
}
