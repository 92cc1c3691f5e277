// The statistics of a passive trial, as pure functions.
import { mean, normalCdf } from "../../support/stats.js";

const LEAST_CONVERSATIONS = 40;
const MOST_CONVERSATIONS = 400;
const SURE = 0.95;
/**
 * Each side starts from this many imagined conversations at the rate of both together. That is the price of looking
 * after every conversation: with 40, one useless lesson in eight is promoted.
 */
const PRIOR_CONVERSATIONS = 100;
const Z_SURE = 1.644854;
/** The least gain worth waiting for, as a share of conversations. */
const GAIN_TO_PLAN_FOR = 0.1;

export interface Arm {
  readonly good: number;
  readonly of: number;
}

export interface Tally {
  readonly given: Arm;
  readonly withheld: Arm;
}

export interface DayVerdict {
  readonly decision: "wait" | "promote" | "withdraw" | "unclear";
  /** That conversations go well more often with it. */
  readonly chance: number;
  /** A rough count of the further conversations that a verdict needs. */
  readonly more: number;
}

/** The difference of the two sides' Beta posteriors. With so many in the prior, it is all but normal. */
function gainOf({ given, withheld }: Tally): number {
  const pooled = (given.good + withheld.good + 1) / (given.of + withheld.of + 2);
  const posterior = ({ good, of }: Arm): { rate: number; variance: number } => {
    const weight = of + PRIOR_CONVERSATIONS;
    const rate = (good + PRIOR_CONVERSATIONS * pooled) / weight;
    return { rate, variance: (rate * (1 - rate)) / (weight + 1) };
  };
  const [a, b] = [posterior(given), posterior(withheld)];
  return (a.rate - b.rate) / Math.sqrt(a.variance + b.variance);
}

export function judge(tally: Tally): DayVerdict {
  const total = tally.given.of + tally.withheld.of;
  const chance = normalCdf(gainOf(tally));
  if (total >= LEAST_CONVERSATIONS && chance >= SURE) return { decision: "promote", chance, more: 0 };
  if (total >= LEAST_CONVERSATIONS && chance <= 1 - SURE) return { decision: "withdraw", chance, more: 0 };
  if (total >= MOST_CONVERSATIONS) return { decision: "unclear", chance, more: 0 };
  return { decision: "wait", chance, more: conversationsNeeded(tally) - total };
}

/** If the gap seen so far holds, or the least that is worth waiting for. */
function conversationsNeeded({ given, withheld }: Tally): number {
  const [a, b] = [given, withheld].map(({ good, of }) => (good + 2) / (of + 4)) as [number, number];
  const gap = Math.max(Math.abs(a - b), GAIN_TO_PLAN_FOR);
  const spread = 2 * mean([a, b]) * (1 - mean([a, b]));
  let total = Math.max(LEAST_CONVERSATIONS, given.of + withheld.of + 1);
  const zAt = (side: number): number => (gap * side) / Math.sqrt(spread * (side + PRIOR_CONVERSATIONS));
  while (total < MOST_CONVERSATIONS && zAt(total / 2) < Z_SURE) total++;
  return total;
}
