// Where each set-up stands against the user's own. Pure.
import { pairedDifference } from "../../stages/trial/gate/paired.js";
import type { Interval } from "../../support/stats.js";

export interface Result {
  readonly score: number;
  /** Dollars, or tokens where there is no price. */
  readonly spent: number;
}

/** By task. */
export type Results = ReadonlyMap<string, Result>;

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

/** As good means surely less than this many points worse, and on average less than half of it. */
export const MARGIN = 1;
const FEWEST_TO_DROP = 5;
const FEWEST_TO_WIN = 8;

/** The first is the reference. */
export function standingsOf(all: readonly Results[]): Standings {
  const [reference = new Map<string, Result>()] = all;
  const measured = all.map((own) => {
    const shared = [...own].flatMap(([task, b]) => {
      const a = reference.get(task);
      return a ? [{ a, b }] : [];
    });
    const gap = (key: keyof Result): Interval | null =>
      pairedDifference(shared.map(({ a, b }) => ({ a: [a[key]], b: [b[key]] })));
    const [tasks, difference, extra] = [shared.length, gap("score"), gap("spent")];
    const holds = (margin: number): boolean =>
      tasks >= FEWEST_TO_WIN &&
      difference !== null &&
      difference.low > -margin &&
      difference.mean > -MARGIN / 2;
    const isWorse =
      tasks >= FEWEST_TO_DROP && difference !== null && difference.high < 0 && difference.mean < -MARGIN / 2;
    // The race is looked at after every task, so it ends early only on more than the last look needs.
    return { tasks, difference, extra, isWorse, isGood: holds(MARGIN), isSurelyGood: holds(MARGIN / 2) };
  });
  const extraOf = (at: number): number => measured[at]?.extra?.mean ?? 0;
  const cheapest = (isIn: (one: (typeof measured)[number]) => boolean): number =>
    measured.reduce((best, one, at) => (isIn(one) && extraOf(at) < extraOf(best) ? at : best), 0);
  const [leader, sureLeader] = [
    cheapest(({ isGood }) => isGood),
    cheapest(({ isSurelyGood }) => isSurelyGood),
  ];

  const places = measured.map(({ tasks, difference, extra, isWorse, isGood, isSurelyGood }, at): Place => {
    const isDearer =
      at !== sureLeader && tasks >= FEWEST_TO_DROP && extra !== null && extra.low >= extraOf(sureLeader);
    const state =
      at === 0 ? "reference" : isWorse ? "worse" : isGood ? "as-good" : isDearer ? "dearer" : "undecided";
    return {
      state,
      tasks,
      difference: at === 0 ? null : difference,
      isRacing: at > 0 && !isWorse && !isDearer && !isSurelyGood,
    };
  });
  const isOpen = places.some(({ state }) => state === "undecided");
  return { places, winner: leader === 0 && isOpen ? null : leader };
}
