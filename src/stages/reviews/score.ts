import type { Item, Marks } from "../../model/checklist.js";
import { answerTo, FULL_MARKS } from "../../model/checklist.js";
import type { CheckResult, Review } from "../../model/review.js";
import { filesMatcher } from "../../support/globs.js";
import { mean, sum } from "../../support/stats.js";

const CHECKS_SHARE = 0.3;
/** A point for each piece, up to this. */
const MOST_FOR_UNNEEDED = 3;

/** One reviewer's answers, overruled where code can tell. Null if it answered no item. */
export function marksOf(review: Review, items: readonly Item[], changed: readonly string[]): Marks | null {
  const answers = new Map(review.checklist?.map(({ id, met }) => [String(id).trim(), met]));
  if (!items.some(({ id }) => answers.has(id))) return null;
  const met = items.flatMap(({ id, files }): [string, number][] => {
    const answer = answers.get(id);
    // Null is the reviewer's word that the item is unfair, and code cannot overrule that.
    if (answer === null) return [];
    if (!filesMatcher(files)(changed)) return [[id, 0]];
    return answer === undefined ? [] : [[id, Number(answer)]];
  });
  return {
    met: Object.fromEntries(met),
    unneeded: (review.unneeded ?? []).filter((text) => text.trim() !== ""),
  };
}

/** An attempt that changed nothing is not reviewed, and has met nothing. */
export function nothingMet(items: readonly Item[]): Marks {
  return { met: Object.fromEntries(items.map(({ id }) => [id, 0])), unneeded: [] };
}

/** Several reviewers' marks as one. Null if there are none. */
export function joinMarks(all: readonly Marks[]): Marks | null {
  if (all.length === 0) return null;
  const ids = [...new Set(all.flatMap(({ met }) => Object.keys(met)))];
  const share = (id: string): number => mean(all.flatMap((marks) => answerTo(marks, id) ?? []));
  return {
    met: Object.fromEntries(ids.map((id) => [id, share(id)])),
    unneeded: all.flatMap(({ unneeded }) => unneeded),
  };
}

/** By edit, the share of its items that were met. An edit with no answered item is missing. */
export function metByEdit(
  about: Readonly<Record<number, readonly string[]>>,
  marks: Marks | null,
): Record<number, number> {
  return Object.fromEntries(
    Object.entries(about).flatMap(([edit, ids]) => {
      const answers = ids.flatMap((id) => (marks ? (answerTo(marks, id) ?? []) : []));
      return answers.length > 0 ? [[edit, mean(answers)]] : [];
    }),
  );
}

/**
 * Would the maintainers merge it as it is? The reviewer's own score already answers for what was asked, so
 * those items only cap it. What goes without saying, and unneeded work, are taken off.
 */
export function withMarks(overallScore: number, items: readonly Item[], marks: Marks | null): number {
  if (marks === null) return overallScore;
  const lost = (asked: boolean): number =>
    sum(items.map((item) => (item.asked === asked && answerTo(marks, item.id) === 0 ? item.weight : 0)));
  const unneeded = Math.min(MOST_FOR_UNNEEDED, marks.unneeded.length);
  return Math.max(0, Math.min(overallScore, FULL_MARKS - lost(true)) - lost(false) - unneeded);
}

/** One reviewer's score. Where there are checks, they decide 30% of it, by the share that passed. */
export function withChecks(score: number, checks: readonly CheckResult[] | null): number {
  if (!checks?.length) return score;
  const passed = checks.filter((check) => check.passed).length / checks.length;
  return (1 - CHECKS_SHARE) * score + CHECKS_SHARE * FULL_MARKS * passed;
}
