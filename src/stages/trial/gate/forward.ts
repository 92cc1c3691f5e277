import type { Interval } from "../../../support/stats.js";
import { interval } from "../../../support/stats.js";
import { assignHalves } from "./assign.js";
import { countEvidence, knownCosts } from "./contrasts.js";
import { attemptsNeeded, decideOpen, shouldRetire } from "./decide.js";
import { decideLesson, hasStoppedWorking } from "./decide-lesson.js";
import { type Effect, fitEffects, isFresh } from "./effects.js";
import type { Gate, RoundEvidence, Verdict } from "./gate.js";
import { attemptsToClear, estimateItems, itemPairs } from "./items.js";
import { pairedDifference } from "./paired.js";
import type { ForwardSettings } from "./settings.js";
import { onlyRemoves } from "./trial.js";

/** Odds on its items, at the time of its keep, from which a lesson is watched on those too. */
const WON_ON_ITEMS = 10;

/** Tests each edit on other tasks, with attempts that the night buys anyway. */
export function forwardGate(settings: ForwardSettings): Gate {
  return {
    name: "forward",
    maxOpen: settings.maxOpen,
    assign: (task, trials, evidence, attempts, random) =>
      assignHalves(task, trials, evidence, attempts, random, settings),
    ownTrial: () => null,
    verdicts(trials, evidence) {
      const effects = fitEffects(trials, evidence, settings);
      const bar = keepBar(evidence, settings);
      return trials.map(({ id }) => {
        const effect = effects.find(({ trial }) => trial.id === id);
        return effect
          ? judge(effect, evidence, bar, settings)
          : { edit: id, decision: "wait", estimate: null };
      });
    },
  };
}

/** Every edit tested is one more chance of a lucky keep, so the bar rises with their number. */
function keepBar(evidence: readonly RoundEvidence[], { bar }: ForwardSettings): number {
  const tested = new Set<number>();
  for (const { varied } of evidence) for (const edit of varied) tested.add(edit);
  const climbed = (tested.size - bar.climbsFrom) / (bar.climbsTo - bar.climbsFrom);
  return bar.first + (bar.last - bar.first) * Math.max(0, Math.min(1, climbed));
}

function judge(
  effect: Effect,
  evidence: readonly RoundEvidence[],
  bar: number,
  settings: ForwardSettings,
): Verdict {
  const { trial, belief } = effect;
  const pairs = itemPairs(trial, evidence);
  const items = pairs.length > 0 ? estimateItems(pairs) : undefined;
  const hasChecklists =
    !onlyRemoves(trial) &&
    evidence.some(({ varied, attempts }) => attempts.some(({ met }) => met) && varied.includes(trial.id));

  const decide = (): Verdict["decision"] => {
    if (trial.state === "open") {
      return hasChecklists ? decideLesson(effect, pairs, settings) : decideOpen(effect, bar, settings);
    }
    const wonOnItems = estimateItems(pairs.filter((pair) => !isFresh(trial, pair))).odds >= WON_ON_ITEMS;
    const goes = wonOnItems ? hasStoppedWorking(effect, pairs) : shouldRetire(effect, settings.retireBelow);
    return goes ? "retire" : "wait";
  };
  const needed = (): number =>
    hasChecklists ? attemptsToClear(estimateItems(pairs)) : attemptsNeeded(effect, bar, settings);
  const decision = decide();
  return {
    edit: trial.id,
    decision,
    estimate: {
      effect: onScale(interval(effect.measured, effect.freedom)),
      costEffect: pairedDifference(knownCosts(effect.contrasts)),
      chances: { helps: belief.helps, harms: belief.harms },
      ...(items && { items }),
      ...countEvidence(effect.contrasts),
      attemptsNeeded: trial.state === "open" && decision === "wait" ? needed() : null,
    },
  };
}

/** No effect exceeds the whole scale. */
function onScale({ mean, low, high }: Interval): Interval {
  const clamp = (points: number): number => Math.max(-10, Math.min(10, points));
  return { mean: clamp(mean), low: clamp(low), high: clamp(high) };
}
