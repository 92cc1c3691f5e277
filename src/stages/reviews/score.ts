import type { Item, Marks } from "../../model/checklist.js";
import { answerTo, FULL_MARKS } from "../../model/checklist.js";
import type { Fit } from "../../model/fit.js";
import type { CheckResult, Review } from "../../model/review.js";
import { filesMatcher } from "../../support/globs.js";
import { mean, sum } from "../../support/stats.js";
import { fitShare } from "./fit.js";

const CHECKS_SHARE = 0.3;
/** A point for each piece, up to this. */
const MOST_FOR_UNNEEDED = 3;
const ROUNDING = 1e-9;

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

/** The items that a review leaves open, and that code cannot answer either. */
export function unansweredItems(review: Review, items: readonly Item[], changed: readonly string[]): Item[] {
  const answered = new Set(review.checklist?.map(({ id }) => String(id).trim()));
  return items.filter(({ id, files }) => !answered.has(id) && filesMatcher(files)(changed));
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

/** What makes up a score, beside the reviewer's own verdict. */
export interface Findings {
  readonly items: readonly Item[];
  readonly marks: Marks | null;
  readonly checks: readonly CheckResult[] | null;
  readonly fit: Fit | null;
  readonly fitWeight: number;
}

export interface ScorePart {
  readonly label: string;
  readonly points: number;
}

/**
 * Would the maintainers merge it as it is? The parts add up to the score. The reviewer's own verdict already
 * answers for what was asked, so those items only cap it.
 */
export function scoreParts(own: number, { items, marks, checks, fit, fitWeight }: Findings): ScorePart[] {
  const parts = [{ label: "the reviewer's own score", points: own }];
  let score = own;
  const moveTo = (next: number, label: string): void => {
    const points = Math.max(0, next) - score;
    if (Math.abs(points) > ROUNDING) parts.push({ label, points });
    score += points;
  };
  const missed = items.filter(({ id }) => marks !== null && answerTo(marks, id) === 0);
  const asked = missed.filter((item) => item.asked);
  const cap = FULL_MARKS - sum(asked.map(({ weight }) => weight));
  moveTo(Math.min(score, cap), `missed ${asked.map(({ id }) => id).join(", ")}`);
  for (const { id, weight } of missed.filter((item) => !item.asked)) moveTo(score - weight, `missed ${id}`);
  moveTo(score - Math.min(MOST_FOR_UNNEEDED, marks?.unneeded.length ?? 0), "unneeded work");
  const passed = sharePassed(checks);
  if (passed !== undefined) moveTo(score + CHECKS_SHARE * (FULL_MARKS * passed - score), "hidden tests");
  // Fit only scales what was earned, so a small change that does not work gains nothing by it.
  if (fit) moveTo(score * fitFactor(fit, fitWeight), "fit");
  return parts;
}

export function totalOf(parts: readonly ScorePart[]): number {
  return sum(parts.map(({ points }) => points));
}

/** The score that an attempt would have had at the maintainers' size. */
export function withoutFit(score: number, fit: Fit | null, fitWeight: number): number {
  return fit ? score / fitFactor(fit, fitWeight) : score;
}

function fitFactor(fit: Fit, fitWeight: number): number {
  return 1 - fitWeight * (1 - fitShare(fit));
}

export function sharePassed(checks: readonly CheckResult[] | null): number | undefined {
  return checks?.length ? checks.filter(({ passed }) => passed).length / checks.length : undefined;
}

export function describeScoring(fitWeight: number): string {
  const fit =
    fitWeight > 0 ? ` A size far from the real change's costs up to ${Math.round(100 * fitWeight)}%.` : "";
  return `A score starts as the reviewer's own, out of ${FULL_MARKS}. Missed checklist items and unneeded work lower it, and hidden tests, where there are any, decide ${100 * CHECKS_SHARE}% of it.${fit}`;
}
