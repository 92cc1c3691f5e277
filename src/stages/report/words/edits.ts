import { addedText } from "../../../agent-docs/editing/change.js";
import { holdsLessons } from "../../../agent-docs/files/pages.js";
import type { EditCause } from "../../../model/edit.js";
import type { Estimate } from "../../../model/evidence.js";
import type { EditRow } from "../../../model/rows.js";
import type { Interval } from "../../../support/stats.js";
import { count } from "../../../support/text.js";
import { ATTEMPTS_TO_SHOW } from "../../trial/gate/items.js";
import { describeLift, describeOdds, describeSaving } from "../../trial/words.js";
import { range, signed } from "./figures.js";
import { type Phrase, sentence, someOf } from "./phrase.js";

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

export function stateOf({ state, estimate }: Pick<EditRow, "state" | "estimate">): string {
  return state !== "open" ? state : estimate ? "on trial" : "untested";
}

/** What it teaches. A page's summary only says when to read it, which is nothing to go by for lines in an entry file. */
export function gistOf(edit: EditRow): string {
  const lines =
    edit.content !== null && holdsLessons({}, edit.path)
      ? addedText(edit).replace(/^\s*([-*+]|#+) /gm, "")
      : "";
  return sentence(lines.trim() || edit.summary || edit.reasoning, 800);
}

export function changeOf({ content, before }: EditRow): string {
  return content === null ? "deletion" : before === null ? "new page" : "rewrite";
}

export function effectOf(estimate: Estimate | null): string {
  return estimate ? `${signed(estimate.effect.mean)} (${range(estimate.effect)})` : "not measured";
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
export function reasonOf({ cause, reason, guard, estimate, content }: EditRow): string {
  if (cause === "no-gain" && content === null) return "Deleting the page was not shown to be harmless.";
  if (cause === "no-gain" && (estimate?.items?.metWithout ?? 0) >= FOLLOWED_ANYWAY)
    return "The agent does this without being told.";
  if (estimate && (cause === "no-gain" || cause === "harmful" || cause === "stopped-helping"))
    return `${CAUSES[cause]}.`;
  const why = reason ? sentence(reason, 300) : cause ? `${CAUSES[cause]}.` : "No reason was stored.";
  if (cause === "user" && reason) return `${CAUSES.user}: ${why}`;
  return guard ? `${why.replace(/\.$/, "")} (guard: ${guard}).` : why;
}

/** What is known about an edit, a fact a line. */
export function evidenceOf(edit: EditRow): Phrase[] {
  const { estimate, keptOn, appliesTo } = edit;
  const lines: Phrase[] = [];
  if (edit.undoes !== null) lines.push([`Takes retired edit ${edit.undoes} back out of your docs.`]);
  if (estimate) {
    const { effect, costEffect, items } = estimate;
    if (items)
      lines.push(["On its checklist items: ", { strong: describeLift(items) }, `. ${describeOdds(items)}`]);
    lines.push([
      "Effect: ",
      { strong: `${signed(effect.mean)} points` },
      ` (95% interval ${range(effect)}), from ${sampleOf(estimate)}.`,
    ]);
    if (estimate.chances && !items) {
      const chance = Math.min(99, Math.max(1, Math.round(100 * estimate.chances.helps)));
      const doubt = edit.state === "kept" && effect.low <= 0 ? " Later tasks go on testing it." : "";
      lines.push([`Chance that it helps, allowing for how few edits do: ${chance}%.${doubt}`]);
    }
    if (edit.gate === "same-task")
      lines.push([{ strong: "Tested on one task only," }, " the one that inspired it."]);
    if (keptOn && keptOn.tasks !== estimate.tasks) {
      lines.push([`When it was kept: ${effectOf(keptOn)}, from ${count(keptOn.tasks, "task")}.`]);
    }
    const cost = costEffect
      ? `${signed(costEffect.mean, 3, "$")} an attempt (${range(costEffect, 3, "$")})`
      : "not known";
    lines.push([`Effect on the agent's cost: ${cost}.`, ...effortInWords(estimate)]);
  } else {
    lines.push(["Effect: not measured."]);
  }
  if (edit.state === "open") lines.push([`A verdict needs ${needOf(edit)}.`]);
  if (edit.about?.length)
    lines.push([`Judged on: ${edit.about.map((text) => sentence(text, 200)).join(" ")}`]);
  if (edit.survey) lines.push([originOf(edit.survey)]);
  if (appliesTo.length > 0) {
    const globs = appliesTo
      .slice(0, 8)
      .flatMap((glob, index): Phrase => [index > 0 ? ", " : "", { code: glob }]);
    lines.push(["Applies to tasks that touch ", ...globs, appliesTo.length > 8 ? " and more." : "."]);
  }
  return lines;
}

export function originOf({ commit, commits, conversations }: NonNullable<EditRow["survey"]>): string {
  const short = (sha: string): string => sha.slice(0, 10);
  if (conversations)
    return `From a correction made in ${conversations} conversations or reviews. It is tried on commits after ${short(commit)}.`;
  const behind =
    commits.length > 0 ? `Commits behind it: ${someOf(commits.map(short), 6)}.` : "It cites no commit.";
  return `From a survey of the history up to ${short(commit)}. ${behind}`;
}

/** What to call its `reasoning`. No writer proposed an edit that takes another back. */
export function reasoningLabel({ undoes }: EditRow): string {
  return undoes === null ? "The writer's reason" : "Why";
}

export const UNTESTED: Phrase = [
  "No attempt has had these lessons, so nothing is known of whether they help. The next run tries them. ",
  { code: "nightschool apply --untested" },
  " takes them as they are, with those still on trial.",
];

function effortInWords({ saving, stepsEffect, secondsEffect }: Estimate): string[] {
  const change = (name: string, effect: Interval | null | undefined, digits: number): string[] =>
    effect ? [` ${name}: ${signed(effect.mean, digits)} (${range(effect, digits)}).`] : [];
  return [
    ...(saving ? [` It saves ${describeSaving(saving)}.`] : []),
    ...change("Steps", stepsEffect, 1),
    ...change("Seconds", secondsEffect, 0),
  ];
}
