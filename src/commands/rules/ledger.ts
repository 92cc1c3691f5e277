// What is known of each rule, from the code, the maintainers' commits and the attempts.

import { findStale } from "../../agent-docs/check/stale.js";
import { withoutIndex } from "../../agent-docs/editing/index-block.js";
import { holdsLessons, listPages } from "../../agent-docs/files/pages.js";
import { readAgentDocs } from "../../agent-docs/loading/agent-docs.js";
import { answerTo } from "../../model/checklist.js";
import { UsageError } from "../../support/errors.js";
import { count } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Repository } from "../../workspace/repository.js";
import { type Measure, pairsOf, type TaskResults } from "../experiment/results.js";
import type { Screening } from "./screen.js";
import { MOST_RULES, type Rule, splitRules, withoutLoneSteps } from "./split.js";
import { type Following, isIdle, type Ruling, ruleOn } from "./verdicts.js";

export interface Rulebook {
  readonly docs: DocSet;
  /** `gone` has the names in a rule that the code has lost. */
  readonly rules: readonly (Rule & { readonly gone: readonly string[] })[];
  readonly testable: readonly Rule[];
}

export interface JudgedRule extends Rule, Ruling {
  /** The maintainers' own changes, and attempts with the docs and without, where the rule applied. */
  readonly counts: Readonly<Record<"commits" | "with" | "without", Following>>;
  /** For `stale` and `not-tested`. */
  readonly reason: string | null;
}

/** A model is asked too, since these words are English. */
const SAFETY =
  /secret|credential|passw|token|api.?key|private key|\.env\b|secur|safe|permission|approv|consent|authori[sz]|confirm|\bask\b|destructi|irreversib|force.?push|--force|rm -r|production|\bprod\b|privacy|personal data|\bpii\b|sudo|licen[cs]/i;

/** Today's rules. It is free, and refuses docs that cannot be judged. */
export async function readRulebook(repo: Repository): Promise<Rulebook> {
  const docs = await readAgentDocs(repo, "work-tree");
  const pages = listPages(docs)
    .toSorted((a, b) => Number(holdsLessons(docs, b.path)) - Number(holdsLessons(docs, a.path)))
    // Rules count their lines without the index.
    .map(({ path, text }) => ({ path, text: withoutIndex(text) }));
  const all = splitRules(pages);
  if (all.length === 0)
    throw new UsageError(
      "There are no agent docs with rules in them. 'nightschool doctor' lists what agents load.",
    );
  const stale = new Map<string, string[]>();
  for (const { file, line, name } of (await findStale(repo, pages)).findings)
    stale.set(`${line} ${file}`, [...(stale.get(`${line} ${file}`) ?? []), name]);
  const rules = all.map((rule) => {
    const lines = Array.from({ length: rule.to - rule.from }, (_, at) => rule.from + at + 1);
    return { ...rule, gone: [...new Set(lines.flatMap((line) => stale.get(`${line} ${rule.file}`) ?? []))] };
  });
  return { docs, rules, testable: rules.slice(0, MOST_RULES).filter(({ gone }) => gone.length === 0) };
}

export function judgeRules(
  { rules }: Rulebook,
  screenings: readonly Screening[],
  results: readonly TaskResults[],
): JudgedRule[] {
  return rules.map(({ gone, ...rule }, at) => {
    // An attempt that changed nothing had no occasion to follow anything.
    const follows: Measure = ({ attempt: { marks, files } }) =>
      marks && files?.length ? answerTo(marks, rule.id) : null;
    const pairs = at < MOST_RULES ? pairsOf(results, follows) : [];
    const counts = {
      commits: tally(screenings.map(({ followed }) => Number(followed[rule.id]))),
      with: tally(pairs.flatMap(({ b }) => b)),
      without: tally(pairs.flatMap(({ a }) => a)),
    };
    if (gone.length > 0) {
      const reason = `The code has no ${gone.join(", ")}.`;
      return { ...rule, counts, verdict: "stale", settled: true, lift: null, reason };
    }
    const ruling = ruleOn(counts.commits, pairs);
    const applied = counts.commits.followed + counts.commits.broken;
    const reason =
      at >= MOST_RULES
        ? `Only the first ${MOST_RULES} rules are tested.`
        : applied === 0
          ? `None of ${count(screenings.length, "commit")} called for it in a way that a diff shows.`
          : `It applied to ${count(applied, "commit")}, which gave under two pairs of attempts.`;
    return { ...rule, ...ruling, counts, reason: ruling.verdict === "not-tested" ? reason : null };
  });
}

/** The idle rules, but for those about safety. */
export function removable(rules: readonly JudgedRule[], screenings: readonly Screening[]): JudgedRule[] {
  const isAboutSafety = ({ id, heading, text }: Rule): boolean =>
    SAFETY.test(`${heading} ${text}`) || screenings.some(({ safety }) => safety.includes(id));
  return withoutLoneSteps(rules, (rule) => isIdle(rule) && !isAboutSafety(rule));
}

function tally(answers: readonly number[]): Following {
  return {
    followed: answers.filter((answer) => answer > 0.5).length,
    broken: answers.filter((answer) => answer < 0.5).length,
  };
}
