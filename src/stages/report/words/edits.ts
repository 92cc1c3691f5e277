import { addedText } from "../../../agent-docs/editing/change.js";
import { FULL_MARKS } from "../../../model/checklist.js";
import type { EditCause } from "../../../model/edit.js";
import type { Estimate } from "../../../model/evidence.js";
import { isFromSeveralTasks } from "../../../model/lesson.js";
import type { EditRow } from "../../../model/rows.js";
import { lowerBound } from "../../../statistics/margins.js";
import type { Interval } from "../../../support/stats.js";
import { count } from "../../../support/text.js";
import { ATTEMPTS_TO_SHOW } from "../../trial/gate/items.js";
import { describeLift, describeOdds, describeSaving, describeSizes } from "../../trial/words.js";
import { isTooEarly, range, signed } from "./figures.js";
import { type Phrase, type Span, sentence, someOf } from "./phrase.js";

const CAUSES: Readonly<Record<EditCause, string>> = {
  guard: "A guard refused it",
  hook: "A hook refused it",
  "no-gain": "It showed no gain",
  harmful: "It lowered the score",
  user: "You turned it down",
  "stopped-helping": "It stopped helping",
  stale: "It names code that is gone",
  superseded: "Another change took its place",
};

const FOLLOWED_ANYWAY = 0.9;
/** In points, since an edit was kept. */
const NOTABLE_MOVE = 0.5;

export function isOut({ state }: EditRow): boolean {
  return state !== "kept" && state !== "open";
}

/** It takes a page, or an earlier edit, out of the user's docs. */
export function isRemoval({ content, undoes }: EditRow): boolean {
  return content === null || undoes !== null;
}

/** A page on how changes are written. It is judged on their size, and not on checklist items. */
export function isOnFit({ origin }: EditRow): boolean {
  return isFromSeveralTasks(origin);
}

export function stateOf(edit: EditRow): string {
  if (edit.state === "open") return edit.estimate ? "on trial" : "untested";
  return edit.state === "kept" && isRemoval(edit) ? "removal" : edit.state;
}

export function nameOf({ id, path }: EditRow): Span {
  return { link: [`Edit ${id}: `, { code: path }], href: `#edit-${id}` };
}

/** What it teaches. A page's summary only says when to read it, so that comes last. */
export function gistOf(edit: EditRow): string {
  const added = edit.content === null ? "" : addedText(edit).replace(/^[ \t]*(#+ .*|[-*+] )/gm, "");
  // The page on fit has many orders, and its first does not stand for the rest.
  const own = isOnFit(edit) ? edit.summary : edit.about?.[0];
  return sentence(own || added.trim() || edit.summary || edit.reasoning, 240);
}

export function effectOf(estimate: Estimate | null, unclear = "too early to tell"): string {
  if (!estimate) return "not measured";
  const { effect } = estimate;
  return isTooEarly(effect) ? unclear : `${signed(effect.mean)} points (95% interval ${range(effect)})`;
}

export function sampleOf({ tasks, attemptsWith, attemptsWithout }: Estimate): string {
  return `${count(tasks, "task")}, ${count(attemptsWith, "attempt")} with it and ${attemptsWithout} without`;
}

export function needOf({ estimate }: Pick<EditRow, "estimate">): string {
  if (!estimate) return `about ${ATTEMPTS_TO_SHOW} attempts on tasks that call for it`;
  return estimate.attemptsNeeded === null
    ? "more attempts"
    : `about ${count(estimate.attemptsNeeded, "more attempt")}`;
}

/** Without the figures, which the gate's own reasons repeat. */
export function reasonOf(edit: EditRow): string {
  const { cause, reason, guard, estimate, content } = edit;
  if (cause === "no-gain" && content === null) return "Deleting the page was not shown to be harmless.";
  if (cause === "no-gain" && !isOnFit(edit) && (estimate?.items?.metWithout ?? 0) >= FOLLOWED_ANYWAY)
    return "The agent does this without being told.";
  if (estimate && (cause === "no-gain" || cause === "harmful" || cause === "stopped-helping"))
    return `${CAUSES[cause]}.`;
  const why = reason ? sentence(reason, 300) : cause ? `${CAUSES[cause]}.` : "No reason was stored.";
  if (cause === "user" && reason) return `${CAUSES.user}: ${why}`;
  return guard ? `${why.replace(/\.$/, "")} (guard: ${guard}).` : why;
}

/** What its trial showed, in the fewest words. */
export function resultOfTrial(edit: EditRow): string {
  const { estimate, gate } = edit;
  if (!estimate || isOnFit(edit)) return "";
  const { items, saving, effect } = estimate;
  const where = gate === "same-task" ? ", tested on one task only" : "";
  if (saving) return `It saves ${Math.round(100 * saving.mean)}% of what an attempt costs${where}.`;
  if (items) return `It was ${describeLift(items)}${where}.`;
  if (effect.low <= 0 && effect.high >= 0) return `Its effect on the score is not clear${where}.`;
  return `It changes the score by ${signed(effect.mean)} points out of 10${where}.`;
}

/** How much worse the work may have become, for all that the trial shows. */
export function fallsOf({ estimate }: EditRow): string {
  const { ownScore, passRate } = estimate ?? {};
  const fall = (effect: Interval, most: number): number => Math.min(most, Math.max(0, -lowerBound(effect)));
  const falls = [
    ownScore && `${fall(ownScore, FULL_MARKS).toFixed(1)} points in the reviewers' own score`,
    passRate && `${Math.round(100 * fall(passRate, 1))} in 100 in the hidden tests' pass rate`,
  ].filter(Boolean);
  return falls.length > 0
    ? `The largest fall that the trial could not rule out is ${falls.join(", and ")}.`
    : "";
}

/** Its record on what it is judged on. */
export function liftOf(edit: EditRow): string {
  const { items, size } = edit.estimate ?? {};
  if (!isOnFit(edit)) return items ? `It was ${describeLift(items)}.` : "";
  return describeSizes(size);
}

/** All that was measured, a sentence or two a line. */
export function evidenceOf(edit: EditRow): string[] {
  const { estimate, keptOn } = edit;
  if (!estimate) return ["Effect: not measured."];
  const { items, saving, costEffect, stepsEffect, secondsEffect } = estimate;
  // Where cost is not the aim, a change that may be none is not worth a figure.
  const change = (name: string, by: Interval | null | undefined, digits: number, unit = ""): string =>
    by && (saving || by.low >= 10 ** -digits || by.high <= -(10 ** -digits))
      ? `${name}: ${signed(by.mean, digits, unit)} (${range(by, digits, unit)}).`
      : "";
  return [
    `Effect on the score: ${effectOf(estimate, edit.state === "open" ? undefined : "not clear")}, from ${sampleOf(estimate)}.`,
    edit.gate === "same-task" ? "Tested on one task only, the one that it was written from." : "",
    keptOn && Math.abs(keptOn.effect.mean - estimate.effect.mean) >= NOTABLE_MOVE
      ? `When it was kept: ${effectOf(keptOn)}, from ${count(keptOn.tasks, "task")}.`
      : "",
    liftOf(edit),
    items && isOnFit(edit) ? "It is judged on which attempt of a pair is nearer the real size." : "",
    items ? describeOdds(items) : "",
    isOut(edit) ? "" : fallsOf(edit),
    saving ? `It saves ${describeSaving(saving)}.` : "",
    change("Cost of an attempt", costEffect, 3, "$"),
    change("Steps", stepsEffect, 1),
    change("Seconds", secondsEffect, 0),
  ].filter(Boolean);
}

/** Why it was written, from what, and for which tasks. */
export function backgroundOf({ undoes, reasoning, about, survey, appliesTo }: EditRow): Phrase[] {
  const globs = appliesTo.slice(0, 8).flatMap((glob, at): Span[] => [at > 0 ? ", " : "", { code: glob }]);
  const lines: (Phrase | false | null)[] = [
    undoes !== null && `It takes retired edit ${undoes} back out of your docs.`,
    reasoning !== "" && `Why: ${sentence(reasoning, 1000)}`,
    about?.length ? `A change that follows it: ${about.map((text) => sentence(text, 200)).join(" ")}` : null,
    survey && originOf(survey),
    globs.length > 0 && ["For changes to ", ...globs, appliesTo.length > 8 ? " and more." : "."],
  ];
  return lines.flatMap((line) => (line ? [line] : []));
}

function originOf({ commit, commits, conversations }: NonNullable<EditRow["survey"]>): string {
  const short = (sha: string): string => sha.slice(0, 10);
  if (conversations)
    return `From a correction made in ${count(conversations, "conversation or review", "conversations or reviews")}.`;
  return commits.length > 0
    ? `Seen in the history: ${someOf(commits.map(short), 6)}.`
    : `From a survey of the history up to ${short(commit)}. It cites no commit.`;
}
