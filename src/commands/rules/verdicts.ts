// What the attempts and commits say of one rule. Pure.
import { MARGINS } from "../../statistics/margins.js";
import { DECISIVE_ODDS, oddsOfGain } from "../../statistics/odds.js";
import { difference, effectOverTasks, type Pair } from "../../statistics/paired.js";
import { rulesOutGain } from "../../statistics/ruled-out.js";
import { type Interval, mean } from "../../support/stats.js";

export interface Following {
  readonly followed: number;
  readonly broken: number;
}

export type RuleVerdict = "needed" | "followed-anyway" | "ignored" | "contradicted" | "stale" | "not-tested";

export interface Ruling {
  readonly verdict: RuleVerdict;
  /** More attempts would hardly change it. */
  readonly settled: boolean;
  /** How much more often it is followed with the docs than without, as a share. */
  readonly lift: Interval | null;
}

/** Once a rule may be cut, the rest of the budget and of the tasks goes to trying the shorter docs. */
export const MEASURING_SHARE = 0.5;

/** Each pair is one task: whether the rule was followed without the docs (`a`) and with them (`b`). */
export function ruleOn(commits: Following, pairs: readonly Pair[]): Ruling {
  const lift = pairs.length < 2 ? null : effectOverTasks(pairs, "share");
  // The rule may be new, and the commits older. Only the maintainers know, so it is never cut for them.
  if (commits.broken >= 2 && commits.broken > commits.followed)
    return { verdict: "contradicted", settled: commits.broken >= 2 * commits.followed + 3, lift };
  if (lift === null) return { verdict: "not-tested", settled: false, lift };
  const gains = pairs.map(difference);
  if (lift.mean >= MARGINS.lift / 2)
    return { verdict: "needed", settled: oddsOfGain(gains) >= DECISIVE_ODDS, lift };
  const verdict = mean(pairs.flatMap(({ b }) => b)) >= 0.5 ? "followed-anyway" : "ignored";
  return { verdict, settled: lift.high < MARGINS.lift && rulesOutGain(gains, MARGINS.lift), lift };
}

/** Whether a lift that is worth the rule's place has been ruled out. */
export function isIdle({ verdict, settled }: Ruling): boolean {
  return settled && (verdict === "followed-anyway" || verdict === "ignored");
}
