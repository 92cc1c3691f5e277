// What an edit has to show. Each goal says when it is reached, when it is out of reach, and when it was lost again.
import type { Estimate, Objective } from "../../../model/evidence.js";
import { beliefFrom, priorFor } from "../../../statistics/belief.js";
import { isBeyondDoubt, MARGINS, noWorseThan, upperBound } from "../../../statistics/margins.js";
import { DECISIVE_ODDS } from "../../../statistics/odds.js";
import { isFresh, onlyRemoves, type RoundEvidence, type Trial } from "./gate.js";
import { attemptsToClear, estimateItems, itemPairs, liftsNothing } from "./items.js";
import { savingOf, scorePairs } from "./measures.js";

export interface Goal {
  /** What it adds to the estimate. */
  readonly figures?: Pick<Estimate, "saving">;
  isReached(): boolean;
  isOutOfReach(): boolean;
  /** For a kept edit: it was kept by luck, or it helped once and no longer does. */
  isLost(): boolean;
  /** About how many more attempts a verdict needs. */
  attemptsNeeded(): number;
}

interface TrialRecord {
  readonly trial: Trial;
  /** Those that count for the edit, oldest first. */
  readonly rounds: readonly RoundEvidence[];
  readonly estimate: Estimate;
  /** How many edits the evidence has tested. */
  readonly tested: number;
}

/** A long good record would hide that an edit has stopped helping, so this many of the latest are read alone. */
const RECENT = 12;
/** Odds on its items, at the time of its keep, from which a lesson is watched on those. */
const WON_ON_ITEMS = 10;
/** Under these odds, the record that earned a keep has turned out to be luck. */
const LUCK = 2;
/** Chances that an edit helps. */
const CHANCE = { toKeep: { first: 0.55, step: 0.008, most: 0.85 }, toRetire: 0.38, toDrop: 0.05 };
/**
 * The odds that a keep needs, and the points by which the whole score may have fallen meanwhile. Lessons come
 * by the dozen, each a chance of luck. The page on fit comes alone, and moves the score less than chance misses do.
 */
const TO_WIN = { lesson: { odds: DECISIVE_ODDS, fall: 1e-6 }, fit: { odds: 12, fall: MARGINS.score / 2 } };

export function goalOf(record: TrialRecord, objective: Objective): Goal {
  const { trial, rounds } = record;
  if ((trial.state === "kept" ? trial.keptFor : objective) === "cost") return lowerCost(record);
  if (onlyRemoves(trial)) return costNothing(record);
  const untilKept = rounds.filter((round) => !isFresh(trial, round));
  const hasItems =
    trial.state === "kept"
      ? estimateItems(itemPairs(trial, untilKept)).odds >= WON_ON_ITEMS
      : trial.isAboutFit || rounds.some(({ attempts }) => attempts.some(({ met }) => met));
  return hasItems ? winItems(record) : raiseScore(record);
}

/** With checklists, the whole score swings with every custom that an agent happens to follow, so it must be beyond doubt. */
function winItems({ trial, rounds, estimate: { effect } }: TrialRecord): Goal {
  const { helps } = beliefFrom(scorePairs(trial.id, rounds));
  const pairs = itemPairs(trial, rounds);
  const { odds } = estimateItems(pairs);
  const bar = TO_WIN[trial.isAboutFit ? "fit" : "lesson"];
  return {
    isReached: () => (odds >= bar.odds && effect.mean > -bar.fall) || isBeyondDoubt(effect),
    isOutOfReach: () => (pairs.length === 0 ? helps < CHANCE.toDrop : liftsNothing(pairs) && helps < 0.5),
    isLost() {
      const recent = itemPairs(trial, freshOf(trial, rounds)).slice(-RECENT);
      return odds < LUCK || (recent.length === RECENT && liftsNothing(recent));
    },
    attemptsNeeded: () => attemptsToClear(pairs, bar.odds),
  };
}

/** The bar is low: a useful page gains about ten times what an idle one costs, and a keep can be undone. */
function raiseScore({ trial, rounds, estimate, tested }: TrialRecord): Goal {
  // Every edit tested is one more chance of a lucky keep, so the bar rises with their number.
  const keepBar = Math.min(CHANCE.toKeep.most, CHANCE.toKeep.first + tested * CHANCE.toKeep.step);
  const pairs = scorePairs(trial.id, rounds);
  const { helps } = beliefFrom(pairs, priorFor(trial.repeats));
  return {
    // However good the prior odds, the scores themselves have to speak for it.
    isReached: () => helps > keepBar && estimate.effect.mean > MARGINS.score / 2,
    isOutOfReach: () => helps < CHANCE.toDrop,
    isLost() {
      const fresh = scorePairs(trial.id, freshOf(trial, rounds));
      // In time the rounds that earned the keep leave the evidence, and a few dull ones must not outweigh them.
      const wasLuck =
        fresh.length < pairs.length &&
        helps < CHANCE.toRetire &&
        beliefFrom(fresh).helps < CHANCE.toRetire / 2;
      return wasLuck || (fresh.length >= RECENT && beliefFrom(fresh.slice(-RECENT)).helps < CHANCE.toDrop);
    },
    attemptsNeeded: () => attemptsToNarrow(estimate, Math.max(Math.abs(estimate.effect.mean), MARGINS.score)),
  };
}

function costNothing({ estimate }: TrialRecord): Goal {
  return {
    isReached: () => noWorseThan(estimate.effect, MARGINS.score),
    // It is left to show its harm, which keeps it from being proposed again.
    isOutOfReach: () => false,
    isLost: () => upperBound(estimate.effect) < 0,
    attemptsNeeded: () => attemptsToNarrow(estimate, MARGINS.score),
  };
}

function lowerCost({ trial, rounds, estimate }: TrialRecord): Goal {
  const saving = savingOf(trial.id, rounds);
  // An agent that saves by doing less loses score.
  const costsScore = upperBound(estimate.effect) < 0;
  return {
    figures: saving ? { saving } : {},
    isReached: () =>
      saving !== null &&
      saving.mean >= MARGINS.saving &&
      isBeyondDoubt(saving) &&
      noWorseThan(estimate.effect, MARGINS.score),
    isOutOfReach: () => costsScore || (saving !== null && saving.high < MARGINS.saving),
    isLost: () => costsScore || (saving !== null && saving.mean <= 0),
    attemptsNeeded: () => attemptsToNarrow(estimate, MARGINS.score),
  };
}

function freshOf(trial: Trial, rounds: readonly RoundEvidence[]): RoundEvidence[] {
  return rounds.filter((round) => isFresh(trial, round));
}

/** Until the interval reaches only `points` to either side. While ties set its width, it narrows with each task. */
function attemptsToNarrow(
  { effect, tasks, attemptsWith, attemptsWithout }: Estimate,
  points: number,
): number {
  const moreTasks = Math.max(1, (tasks * (effect.mean - effect.low)) / points - tasks);
  return Math.ceil((moreTasks * (attemptsWith + attemptsWithout)) / tasks);
}
