// Judges a lesson on the items that it is about. They move far more than the whole score does.
import type { AttemptEvidence, ItemEstimate } from "../../../model/evidence.js";
import { MARGINS } from "../../../statistics/margins.js";
import { oddsOfGain } from "../../../statistics/odds.js";
import { rulesOutGain } from "../../../statistics/ruled-out.js";
import { mean } from "../../../support/stats.js";
import { fitShare } from "../../reviews/fit.js";
import type { RoundEvidence, Trial } from "./gate.js";

/** Two attempts at one task, and the share of the edit's items that each met. */
export interface ItemPair {
  readonly with: number;
  readonly without: number;
}

/** About what a rise from 20% to 90% takes. */
export const ATTEMPTS_TO_SHOW = 16;
const USUAL_WIN_RATE = 0.72;

/** Oldest first. Attempts are paired in the order in which they were planned. */
export function itemPairs({ id, isAboutFit }: Trial, rounds: readonly RoundEvidence[]): ItemPair[] {
  const shareMet = ({ fit, met }: AttemptEvidence): number | undefined =>
    isAboutFit ? fit && fitShare(fit) : met?.[id];
  return rounds.flatMap(({ attempts }) => {
    const side = (has: boolean): number[] =>
      attempts.flatMap((attempt) => (attempt.edits.includes(id) === has ? (shareMet(attempt) ?? []) : []));
    const without = side(false);
    return side(true)
      .slice(0, without.length)
      .map((share, at) => ({ with: share, without: without[at] ?? 0 }));
  });
}

export function estimateItems(pairs: readonly ItemPair[]): ItemEstimate {
  const lifts = pairs.map((pair) => pair.with - pair.without);
  return {
    pairs: pairs.length,
    metWith: mean(pairs.map((pair) => pair.with)),
    metWithout: mean(pairs.map((pair) => pair.without)),
    better: lifts.filter((lift) => lift > 0).length,
    worse: lifts.filter((lift) => lift < 0).length,
    odds: oddsOfGain(lifts),
  };
}

/** Whether a lift that matters is ruled out: the agent does it anyway, or not even when told. */
export function liftsNothing(pairs: readonly ItemPair[]): boolean {
  return rulesOutGain(
    pairs.map((pair) => Math.sign(pair.with - pair.without)),
    MARGINS.lift,
  );
}

/** About how many more attempts, on tasks that have its items, would clear the bar if it works. */
export function attemptsToClear(pairs: readonly ItemPair[], odds: number): number {
  const lifts = pairs.map((pair) => pair.with - pair.without);
  let wins = 1;
  while (oddsOfGain([...lifts, ...Array<number>(wins).fill(1)]) < odds) wins++;
  return 2 * Math.ceil((wins * (pairs.length + 2)) / (estimateItems(pairs).better + 2 * USUAL_WIN_RATE));
}
