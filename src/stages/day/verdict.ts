// When a trial in people's conversations has shown enough. It is looked at after every conversation.
import { DECISIVE_ODDS } from "../../statistics/odds.js";
import { type Outcome, oddsOfShares, outcomesToGain } from "../../statistics/proportions.js";

const LEAST_CONVERSATIONS = 40;
const MOST_CONVERSATIONS = 400;
/** Lower than the bar for harm: conversations are scarce, and nights go on testing what is kept. */
const ODDS_TO_KEEP = 20;
/** The least gain worth waiting for, as a share of conversations. */
const GAIN_TO_PLAN_FOR = 0.1;

interface Side {
  readonly good: number;
  readonly of: number;
}

export interface DayVerdict {
  readonly given: Side;
  readonly withheld: Side;
  readonly decision: "wait" | "promote" | "withdraw" | "unclear";
  /** That conversations go well more often with it. */
  readonly chance: number;
  /** A rough count of the further conversations that a verdict needs. */
  readonly more: number;
}

function sideOf(outcomes: readonly Outcome[], isGiven: boolean): Side {
  const own = outcomes.filter((outcome) => outcome.isGiven === isGiven);
  return { good: own.filter(({ isGood }) => isGood).length, of: own.length };
}

export function judge(outcomes: readonly Outcome[]): DayVerdict {
  const { better, worse } = oddsOfShares(outcomes);
  const total = outcomes.length;
  // Before any evidence, half of all lessons are taken to make no difference. Those count for both directions.
  const chance = 1 / (1 + (worse + 1) / (better + 1));
  const seen = { given: sideOf(outcomes, true), withheld: sideOf(outcomes, false), chance };
  if (total >= LEAST_CONVERSATIONS && better >= ODDS_TO_KEEP)
    return { ...seen, decision: "promote", more: 0 };
  if (total >= LEAST_CONVERSATIONS && worse >= DECISIVE_ODDS)
    return { ...seen, decision: "withdraw", more: 0 };
  if (total >= MOST_CONVERSATIONS) return { ...seen, decision: "unclear", more: 0 };

  const shareOf = ({ good, of }: Side): number => (good + 2) / (of + 4);
  const [a, b] = [shareOf(seen.given), shareOf(seen.withheld)];
  const lacking = Math.min(ODDS_TO_KEEP / better, DECISIVE_ODDS / worse);
  const needed = outcomesToGain(lacking, Math.max(Math.abs(a - b), GAIN_TO_PLAN_FOR), (a + b) / 2);
  const more = Math.min(Math.max(needed, LEAST_CONVERSATIONS - total), MOST_CONVERSATIONS - total);
  return { ...seen, decision: "wait", more };
}
