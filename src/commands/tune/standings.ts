// Where each set-up stands against the user's own. Pure.
import { MARGINS, noWorseThan } from "../../statistics/margins.js";
import { effectOverTasks, type Pair } from "../../statistics/paired.js";
import type { Interval } from "../../support/stats.js";

/** A set-up's pairs with the reference. */
export interface Entry {
  readonly scores: readonly Pair[];
  /** Dollars, or tokens where there is no price. */
  readonly spent: readonly Pair[];
}

export interface Place {
  /** `dearer` costs more than a set-up that is good enough. */
  readonly state: "reference" | "as-good" | "worse" | "dearer" | "undecided";
  readonly tasks: number;
  /** Its score less the reference's. */
  readonly difference: Interval | null;
  /** It needs further attempts. */
  readonly isRacing: boolean;
}

export interface Standings {
  readonly places: readonly Place[];
  /** The cheapest that is as good. Null if that cannot be told yet. */
  readonly winner: number | null;
}

/** The first is the reference. */
export function standingsOf(entries: readonly Entry[]): Standings {
  const measured = entries.map(({ scores, spent }) => ({
    tasks: scores.length,
    difference: effectOverTasks(scores, "points"),
    extra: effectOverTasks(spent, "amount"),
  }));
  const holds = (at: number, margin: number): boolean => {
    const difference = measured[at]?.difference;
    return difference ? noWorseThan(difference, margin) : false;
  };
  const extraOf = (at: number): number => measured[at]?.extra?.mean ?? 0;
  const cheapestWithin = (margin: number): number =>
    measured.reduce((best, _, at) => (holds(at, margin) && extraOf(at) < extraOf(best) ? at : best), 0);
  // A race ends early only on more than the last look needs: some 27 ties, since fewer would often miss a
  // set-up that fails one task in ten.
  const strict = MARGINS.score / 3;
  const [leader, clearLeader] = [cheapestWithin(MARGINS.score), cheapestWithin(strict)];

  const places = measured.map(({ tasks, difference, extra }, at): Place => {
    if (at === 0) return { state: "reference", tasks, difference: null, isRacing: false };
    const isDearer = at !== clearLeader && extra !== null && extra.low >= extraOf(clearLeader);
    const isWorse = difference !== null && difference.high < 0;
    const state = holds(at, MARGINS.score)
      ? "as-good"
      : isWorse
        ? "worse"
        : isDearer
          ? "dearer"
          : "undecided";
    return { state, tasks, difference, isRacing: state !== "worse" && !isDearer && !holds(at, strict) };
  });
  const isOpen = places.some(({ state }) => state === "undecided");
  return { places, winner: leader === 0 && isOpen ? null : leader };
}
