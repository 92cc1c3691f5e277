import { withoutIndex } from "../../agent-docs/editing/index-block.js";
import type { Passage } from "../../agent-docs/files/markdown.js";
import { passagesOf } from "../../agent-docs/files/markdown.js";
import type { Page } from "../../agent-docs/files/pages.js";
import { tokensIn } from "../../agents/prices.js";
import type { Proposal } from "../../model/edit.js";
import { fingerprint } from "../../support/hash.js";
import { count } from "../../support/text.js";

/** One instruction in the agent docs. */
export interface Rule extends Passage {
  /** The same for as long as its file and text stay. */
  readonly id: string;
  readonly file: string;
  readonly text: string;
  /** What it costs in each conversation that loads its file. */
  readonly tokens: number;
}

/** More would not fit a reviewer's prompt. */
export const MOST_RULES = 200;

export function splitRules(pages: readonly Page[]): Rule[] {
  const rules = pages.flatMap(({ path: file, text: page }) => {
    const own = withoutIndex(page);
    const lines = own.split("\n");
    // Blank lines keep the numbering.
    const body = own.replace(/^---\n[\s\S]*?\n---(?=\n|$)/, (matter) => matter.replace(/.+/g, ""));
    return passagesOf(body).flatMap((passage): Rule[] => {
      const text = lines.slice(passage.from, passage.to).join("\n").trim();
      const leadsIn = /[:：]\**$/.test(text) && !text.includes("\n");
      if (leadsIn || text.split(/\s+/).every((word) => /^@./.test(word))) return [];
      return [
        {
          ...passage,
          id: `rule-${fingerprint([file, text]).slice(0, 6)}`,
          file,
          text,
          tokens: tokensIn(text.length),
        },
      ];
    });
  });
  const seen = new Set<string>();
  return rules.filter(({ id }) => !seen.has(id) && seen.add(id));
}

/** Those that `mayGo`. A numbered step goes only with all the others under its heading, which would make no sense without it. */
export function withoutLoneSteps<T extends Rule>(rules: readonly T[], mayGo: (rule: T) => boolean): T[] {
  const isStep = ({ text }: Rule): boolean => /^\d+[.)] /.test(text);
  const staying = rules.filter((rule) => isStep(rule) && !mayGo(rule));
  return rules.filter(
    (rule) =>
      mayGo(rule) &&
      !(isStep(rule) && staying.some(({ file, heading }) => file === rule.file && heading === rule.heading)),
  );
}

/** For each page that has any of these rules, the edit that takes them out. */
export function editsWithout(
  pages: readonly Page[],
  rules: readonly Rule[],
): (Proposal & { readonly before: string })[] {
  return pages.flatMap(({ path, text }) => {
    const own = rules.filter(({ file }) => file === path);
    if (own.length === 0) return [];
    const lines = withoutIndex(text).split("\n");
    const isCut = (at: number): boolean => own.some(({ from, to }) => at >= from && at < to);
    const left: string[] = [];
    for (const [at, line] of lines.entries()) {
      const isBlank = line.trim() === "";
      // A cut between two blank lines leaves one.
      const doublesGap = isBlank && (isCut(at) || isCut(at - 1)) && !left.at(-1)?.trim();
      if (!doublesGap && (isBlank || !isCut(at))) left.push(line);
    }
    const reasoning = `Takes out ${count(own.length, "rule")} that the agent followed about as often without the docs as with them.`;
    return [
      {
        path,
        before: text,
        content: `${left.slice(0, left.findLastIndex((line) => line !== "") + 1).join("\n")}\n`,
        summary: "",
        appliesTo: [],
        reasoning,
      },
    ];
  });
}
