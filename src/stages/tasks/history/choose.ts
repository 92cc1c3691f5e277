// Which commits a budget is spent on. Nothing here knows which side of a trial did better.
import { posix } from "node:path";
import { isCode } from "./skips.js";
import { OF_SUBSTANCE } from "./substance.js";

/** A commit that is not yet done. */
export interface Prospect {
  /** Its place in the history. */
  readonly position: number;
  /** The files of code that it changes. */
  readonly code: readonly string[];
  /** How much an attempt at it can show, from 0 to 1. All are alike without it. */
  readonly substance?: number;
  /** The place of its last follow-up. What is learned from it can be tried only after that. */
  readonly correctedAt?: number;
}

export interface Outlook<T> {
  /** How many more tasks the limits allow. */
  affordable(): number;
  /** How many lessons on trial could ride on it. */
  lessonsFor(prospect: T): number;
  /** The files of each recent task on which attempts missed something. */
  missed(): readonly (readonly string[])[];
}

/** Commits that are looked at for each one that is taken. */
const CHOICE = 4;
/** Where few of those have substance, the choice goes back until it has this many for each. Old code may not build. */
const FEWEST = 1.5;
/** But never further than this many commits for each. */
const FURTHEST = 12;

/** Commits that change only these are mostly upkeep: CI, tools' settings and lists of dependencies. */
const UPKEEP =
  /(^|\/)(\.[^/]+(\/|$)|(package\.json|pyproject\.toml|Cargo\.toml|go\.mod|pom\.xml|Gemfile|requirements[^/]*\.txt)$)/;

export function codeAmong(files: readonly string[]): string[] {
  return files.filter((path) => !UPKEEP.test(path) && isCode({ path, binary: false, generated: false }));
}

/** The newest commits of substance. Lesser ones only fill up to one for each task. `prospects` is oldest first. */
export function recentStretch<T extends Prospect>(prospects: readonly T[], affordable: number): T[] {
  const wanted = Math.max(1, affordable);
  const recent = prospects.filter(hasCode).slice(-FURTHEST * wanted);
  const least = Math.min(OF_SUBSTANCE, recent.map(substanceOf).sort((a, b) => b - a)[wanted - 1] ?? 0);
  const isGood = (prospect: T): boolean => substanceOf(prospect) >= least;
  const near = recent.slice(-CHOICE * wanted).filter(isGood).length;
  return recent.filter(isGood).slice(-Math.max(near, Math.ceil(FEWEST * wanted)));
}

/**
 * Goes through the recent stretch in order, so that each lesson has later commits to be tried on, and takes
 * the most telling of every few. With money left, it starts again on the newest that remain. Each choice is
 * made when it is asked for. Commits up to `surveyed` wait while there are enough after it, and those
 * without code come last.
 */
export function* chooseTasks<T extends Prospect>(
  prospects: readonly T[],
  surveyed: number,
  outlook: Outlook<T>,
): Generator<T> {
  const left = new Set(prospects.filter(hasCode));
  const taken = new Map<string, number>();
  const affordable = (): number => Math.max(1, outlook.affordable());
  while (left.size > 0) {
    const recent = recentStretch([...left], affordable());
    const unseen = recent.filter(({ position }) => position > surveyed);
    let ahead = unseen.length >= affordable() ? unseen : recent;
    while (ahead.length > 0) {
      const best = mostTelling(
        ahead.slice(0, Math.max(1, Math.floor(ahead.length / affordable()))),
        outlook,
        taken,
      );
      left.delete(best);
      yield best;
      for (const area of areasOf(best.code)) taken.set(area, (taken.get(area) ?? 0) + 1);
      ahead = ahead.slice(ahead.indexOf(best) + 1);
      const afterFollowUps = ahead.filter(({ position }) => position > (best.correctedAt ?? -1));
      if (afterFollowUps.length >= affordable()) ahead = afterFollowUps;
    }
  }
  yield* prospects.filter((prospect) => !hasCode(prospect));
}

function mostTelling<T extends Prospect>(
  few: readonly T[],
  outlook: Outlook<T>,
  taken: ReadonlyMap<string, number>,
): T {
  if (few.length === 1) return few[0] as T;
  const missed = new Set(outlook.missed().flatMap(areasOf));
  const worth = (prospect: T): number => {
    const areas = areasOf(prospect.code);
    const size = 3 * substanceOf(prospect);
    const freshness = 1 / (1 + Math.min(...areas.map((area) => taken.get(area) ?? 0)));
    const misses = Number(areas.some((area) => missed.has(area)));
    return 3 * outlook.lessonsFor(prospect) + size + misses + 1.5 * freshness;
  };
  return few
    .map((prospect) => ({ prospect, worth: worth(prospect) }))
    .reduce((a, b) => (b.worth >= a.worth ? b : a)).prospect;
}

function substanceOf({ substance = 1 }: Prospect): number {
  return substance;
}

function hasCode({ code }: Prospect): boolean {
  return code.length > 0;
}

function areasOf(files: readonly string[]): string[] {
  return [...new Set(files.map((file) => posix.dirname(file).split("/").slice(0, 2).join("/")))];
}
