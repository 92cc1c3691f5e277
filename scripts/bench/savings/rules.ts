import { MEASURING_SHARE, type Ruling, ruleOn } from "../../../src/commands/rules/verdicts.js";
import { seededRandom } from "../../../src/support/random.js";

/** How often a rule of each kind is followed. They are not the rates that the product assumes. */
const KINDS = [
  { kind: "needed", commits: 0.95, with: 0.9, without: 0.25 },
  { kind: "followed-anyway", commits: 0.95, with: 0.95, without: 0.9 },
  { kind: "needed", commits: 0.95, with: 0.85, without: 0.1 },
  { kind: "followed-anyway", commits: 0.95, with: 0.97, without: 0.95 },
  { kind: "ignored", commits: 0.95, with: 0.15, without: 0.1 },
  { kind: "contradicted", commits: 0.15, with: 0.8, without: 0.2 },
] as const;
const USD = { budget: 50, attempt: 1, screen: 0.4 };
/** How often a reviewer answers wrongly. */
const SLIPS = 0.03;

/** Thirty rules, each of which applies to 5% to 70% of tasks. */
export function judgeSimulatedRules(seed: string): (Ruling & { kind: string; reach: number })[] {
  const random = seededRandom(seed, "rules");
  const none = (): { followed: number; broken: number } => ({ followed: 0, broken: 0 });
  const rules = Array.from({ length: 30 }, (_, at) => ({
    rates: KINDS[at % KINDS.length],
    reach: 0.05 + 0.65 * random(),
    counts: { commits: none(), with: none(), without: none() },
  }));
  const limit = (): number =>
    USD.budget * (rules.some(({ counts }) => ruleOn(counts).isDispensable) ? MEASURING_SHARE : 1);
  for (let spent = 0; spent < limit() && spent + USD.screen + 2 * USD.attempt <= USD.budget; ) {
    const applying = rules.filter(({ reach }) => random() < reach);
    const count = (side: "commits" | "with" | "without"): void => {
      for (const { rates, counts } of applying)
        counts[side][random() < rates[side] !== random() < SLIPS ? "followed" : "broken"]++;
    };
    count("commits");
    spent += USD.screen;
    if (applying.every(({ counts }) => ruleOn(counts).isSettled)) continue;
    count("with");
    count("without");
    spent += 2 * USD.attempt;
  }
  return rules.map(({ rates, reach, counts }) => ({ kind: rates.kind, reach, ...ruleOn(counts) }));
}
