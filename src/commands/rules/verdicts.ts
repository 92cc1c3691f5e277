// What the counts say of a rule. Pure.

export interface Following {
  readonly followed: number;
  readonly broken: number;
}

/** Only tasks that the rule applies to are counted. */
export interface Counts {
  /** The maintainers' own changes. */
  readonly commits: Following;
  /** Attempts that had the agent docs, and those that had none. */
  readonly with: Following;
  readonly without: Following;
}

export type RuleVerdict = "needed" | "followed-anyway" | "ignored" | "contradicted" | "stale" | "not-tested";

export interface Ruling {
  readonly verdict: RuleVerdict;
  /** More attempts would hardly change it. */
  readonly isSettled: boolean;
  /** Attempts show beyond fair doubt that the agent does no better for having it. */
  readonly isDispensable: boolean;
}

/** How often an agent follows a rule of each kind. */
const KINDS = [
  { verdict: "needed", with: 0.9, without: 0.2 },
  { verdict: "followed-anyway", with: 0.93, without: 0.9 },
  { verdict: "ignored", with: 0.15, without: 0.12 },
] as const;
const FEWEST_PAIRS = 2;
/** Over the next best kind. It takes four pairs that agree, so a needed rule gets there under once in 100 times. */
const SETTLING_ODDS = 200;

const total = ({ followed, broken }: Following): number => followed + broken;

export function ruleOn(counts: Counts): Ruling {
  const { commits } = counts;
  const likelihood = ({ followed, broken }: Following, rate: number): number =>
    followed * Math.log(rate) + broken * Math.log(1 - rate);
  const [best, next] = KINDS.map(({ verdict, ...rates }) => ({
    verdict,
    fit: likelihood(counts.with, rates.with) + likelihood(counts.without, rates.without),
  })).sort((a, b) => b.fit - a.fit);
  const isClear = best !== undefined && next !== undefined && best.fit - next.fit >= Math.log(SETTLING_ODDS);

  if (commits.broken >= 2 && commits.broken > commits.followed) {
    // The rule may be new, and the commits older. Only the maintainers know, so it is never taken out for them.
    return {
      verdict: "contradicted",
      isSettled: commits.broken >= 2 * commits.followed + 3,
      isDispensable: false,
    };
  }
  if (!best || Math.min(total(counts.with), total(counts.without)) < FEWEST_PAIRS)
    return { verdict: "not-tested", isSettled: false, isDispensable: false };
  return { verdict: best.verdict, isSettled: isClear, isDispensable: isClear && best.verdict !== "needed" };
}

/** The rest of a budget goes to the comparison of the shorter docs. */
export const MEASURING_SHARE = 0.75;
