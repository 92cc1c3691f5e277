import { interval, mean, type Normal, scatter, sum } from "../../../support/stats.js";
import { countEvidence } from "./contrasts.js";
import { type Effect, isFresh } from "./effects.js";
import type { Trial, Verdict } from "./gate.js";
import { type Belief, believe, type Chances } from "./prior.js";
import type { ForwardSettings } from "./settings.js";
import { onlyRemoves } from "./trial.js";

type Decision = Verdict["decision"];

/** One task can mislead however clear its scores are. */
const MIN_TASKS = 2;
/** A good page is not needed on every task, so its first blanks do not end it. */
export const MIN_TASKS_TO_DROP = 3;
/** An effect that is still unclear by then is too small to be worth its place. */
export const MAX_TASKS = 40;
export const SURE = 0.95;
const LIKELY = 0.8;
const MAX_HARM_CHANCE = 0.03;
/** Stands in for the rounds that earned a keep, once they have left the evidence. */
const PROVEN: Chances = { helps: 0.95, idle: 0.04, harms: 0.01 };
const EVEN: Chances = { helps: 0.5, idle: 0.4, harms: 0.1 };
const RECENT_ROUNDS = 12;
/** Points. A page whose effect is surely less does not help. */
const NEGLIGIBLE = 0.2;

/** The verdict on an open edit. `keepAbove` is the chance of helping that it needs. */
export function decideOpen(effect: Effect, keepAbove: number, settings: ForwardSettings): Decision {
  const { tasks } = countEvidence(effect.contrasts);
  return decide(effect.trial, effect.measured, effect.belief, tasks, keepAbove, settings);
}

function decide(
  trial: Trial,
  measured: Normal,
  { helps, harms }: Belief,
  tasks: number,
  keepAbove: number,
  { dropBelow }: ForwardSettings,
): Decision {
  if (tasks < MIN_TASKS) return "wait";
  if (harms > SURE) return "harmful";
  if (onlyRemoves(trial)) {
    if (harms < 1 - SURE && tasks >= MIN_TASKS_TO_DROP) return "keep";
  } else {
    // However good the prior odds, the scores themselves have to speak for it.
    const rose = measured.mean > Math.sqrt(measured.variance);
    if (rose && helps > keepAbove && harms < MAX_HARM_CHANCE) return "keep";
    const { high } = interval(measured);
    const hopeless = helps < dropBelow || high < NEGLIGIBLE;
    if (hopeless && tasks >= MIN_TASKS_TO_DROP) return high < 0 && harms > 0.5 ? "harmful" : "drop";
  }
  return tasks < MAX_TASKS ? "wait" : "drop";
}

/** About how many more attempts would settle an open edit, if they went like those so far. */
export function attemptsNeeded(effect: Effect, keepAbove: number, settings: ForwardSettings): number {
  const { tasks, attemptsWith, attemptsWithout } = countEvidence(effect.contrasts);
  const settles = (more: number): boolean => {
    const variance = (effect.measured.variance * tasks) / (tasks + more);
    const measured = { mean: effect.measured.mean, variance };
    return (
      decide(effect.trial, measured, believe(effect.prior, measured), tasks + more, keepAbove, settings) !==
      "wait"
    );
  };
  let more = 1;
  while (!settles(more)) more = Math.ceil(more * 1.4);
  return Math.ceil((Math.min(more, MAX_TASKS - tasks) * (attemptsWith + attemptsWithout)) / tasks);
}

/** Whether a kept edit has to go: it was kept by luck, or it helped once and no longer does. */
export function shouldRetire(effect: Effect, retireBelow: number): boolean {
  const { trial, contrasts, belief } = effect;
  const fresh = contrasts.filter((contrast) => isFresh(trial, contrast)).map(effect.alone);
  if (fresh.length < MIN_TASKS) return false;
  const recent = recentCeiling(fresh);
  const since = combine(fresh);
  if (onlyRemoves(trial)) return (belief.harms > LIKELY && since.mean < 0) || recent < -NEGLIGIBLE;
  const overall = contrasts.length - fresh.length < MIN_TASKS ? believe(PROVEN, effect.measured) : belief;
  const freshSpeaksAgainst = believe(EVEN, since).helps < EVEN.helps;
  return (overall.helps < retireBelow && freshSpeaksAgainst) || recent < NEGLIGIBLE;
}

function combine(measures: readonly Normal[]): Normal {
  const precision = sum(measures.map(({ variance }) => 1 / variance));
  return { mean: sum(measures.map((m) => m.mean / m.variance)) / precision, variance: 1 / precision };
}

/** The most that the effect has lately been. A long good record would otherwise hide that it ended. */
function recentCeiling(fresh: readonly Normal[]): number {
  if (fresh.length < RECENT_ROUNDS) return Number.POSITIVE_INFINITY;
  const effects = fresh.slice(-RECENT_ROUNDS).map((measure) => measure.mean);
  const freedom = RECENT_ROUNDS - 1;
  return interval({ mean: mean(effects), variance: scatter(effects) / freedom / RECENT_ROUNDS }, freedom)
    .high;
}
