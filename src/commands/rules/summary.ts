import { MARGINS } from "../../statistics/margins.js";
import { count, oneLine } from "../../support/text.js";
import type { Summary } from "../experiment/runner.js";
import { describeInterval, GOES_ON } from "../experiment/words.js";
import type { JudgedRule } from "./ledger.js";
import type { Shorter } from "./shorten.js";
import { type Following, isIdle, type RuleVerdict } from "./verdicts.js";

export interface RulesFindings {
  readonly rules: readonly Omit<JudgedRule, "from" | "to" | "heading">[];
  readonly shorter: Shorter | null;
}

const HEADINGS: Readonly<Record<RuleVerdict, string>> = {
  needed: "Needed: followed more often with the docs",
  "followed-anyway": "Followed anyway",
  ignored: "Ignored even when told",
  contradicted: "Contradicted by the maintainers' own commits",
  stale: "Stale",
  "not-tested": "Not tested",
};
const COUNTS = ["With docs:", "Without:", "Commits:", "Lift, in 100:"];

/** `closed` has, by file, why it may not be edited. */
export function summarize(
  { rules, shorter }: RulesFindings,
  closed: ReadonlyMap<string, string>,
  locationFlags: string,
): Summary {
  const share = ({ followed, broken }: Following): string => `${followed} of ${followed + broken}`;
  const kinds = Object.entries(HEADINGS)
    .map(([verdict, title]) => ({ verdict, title, own: rules.filter((rule) => rule.verdict === verdict) }))
    .filter(({ own }) => own.length > 0);
  const tables = kinds.map(({ title, own }) => ({
    title: `${title} (${own.length})`,
    columns: ["Tokens:", ...(own[0]?.reason ? ["Why"] : COUNTS), "Rule"],
    rows: own.map(({ file, text, tokens, counts, lift, settled, reason }) => [
      String(tokens),
      ...(reason
        ? [oneLine(reason)]
        : [
            ...[counts.with, counts.without, counts.commits].map(share),
            `${describeInterval(lift, { scale: 100, isBrief: true })}${settled ? "" : ", not settled"}`,
          ]),
      oneLine(`${file}: ${text.replace(/^[-*+] /, "")}`, 160),
    ]),
  }));
  const tally = kinds.map(({ verdict, own }) => `${own.length} ${verdict.replace("-", " ")}`);
  const idle = rules.filter(isIdle);
  const noCut = idle.length > 0 ? "No idle rule may be cut." : `No rule is yet known to be idle. ${GOES_ON}`;
  return {
    title: "Which rules earn their place",
    verdict: `${count(rules.length, "rule")}: ${tally.join(", ")}.`,
    notes: [
      shorter ? describeShorter(shorter, locationFlags) : noCut,
      ...[...closed]
        .filter(([path]) => idle.some(({ file }) => file === path))
        .map(([path, reason]) => `The idle rules of ${path} stay: ${reason}`),
    ],
    tables,
  };
}

function describeShorter(shorter: Shorter, locationFlags: string): string {
  const { without, tokensSaved, state, difference, tasks, edits } = shorter;
  const next = {
    offered:
      edits.length > 0
        ? `That rules out a loss of ${count(MARGINS.score, "point")}. See them with: nightschool apply --dry-run ${edits.join(" ")} ${locationFlags}`.trim()
        : "They are not offered, since you, a guard or your hook turned them down.",
    worse: "They are worse, so they are not offered.",
    undecided: `That does not yet show that they are no worse. ${GOES_ON}`,
  };
  return `Docs without ${count(without.length, "idle rule")} save about ${tokensSaved} tokens. Their score against today's, over ${count(tasks, "fresh task")}: ${describeInterval(difference)}. ${next[state]}`;
}
