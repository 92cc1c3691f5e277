import { holdsLessons } from "../../../agent-docs/files/pages.js";
import type { EditRow } from "../../../model/rows.js";
import { count } from "../../../support/text.js";
import { describeLift } from "../../trial/words.js";
import type { NightEdits } from "../read/edits.js";
import { diffOf } from "../read/page-diff.js";
import {
  changeOf,
  effectOf,
  evidenceOf,
  gistOf,
  needOf,
  originOf,
  reasoningLabel,
  reasonOf,
  sampleOf,
  UNTESTED,
} from "../words/edits.js";
import { type Phrase, sentence } from "../words/phrase.js";
import { codeBlock, heading, list, paragraph, section } from "./syntax.js";

/** Lines of page text in one report, shared among its kept edits. */
const TEXT_LINES = 300;
const FEWEST_LINES = 12;
const MOST_LISTED = 12;

export function editWithEvidence(edit: EditRow): string[] {
  return [
    heading(3, [`Edit ${edit.id}: `, { code: edit.path }, ` (${changeOf(edit)})`]),
    edit.content === null || !edit.summary || holdsLessons({}, edit.path)
      ? ""
      : paragraph(`In the index: ${sentence(edit.summary)}`),
    list([
      ...evidenceOf(edit),
      ...(edit.reasoning ? [`${reasoningLabel(edit)}:  ${sentence(edit.reasoning)}`] : []),
    ]),
  ];
}

function textOf(edit: EditRow, mostLines: number): string[] {
  const isNew = edit.before === null;
  const lines = (isNew ? (edit.content ?? "") : diffOf(edit)).trimEnd().split("\n");
  const rest = lines.length - mostLines;
  return [
    codeBlock(lines.slice(0, mostLines).join("\n"), isNew ? "markdown" : "diff"),
    rest > 0 ? paragraph(`The HTML report has the other ${count(rest, "line")}.`) : "",
  ];
}

function measured({ estimate, gate }: EditRow): string {
  if (!estimate) return "";
  const onItems = estimate.items ? ` It was ${describeLift(estimate.items)}.` : "";
  return `${onItems} Effect ${effectOf(estimate)}, from ${sampleOf(estimate)}${gate === "same-task" ? "; tested on one task only" : ""}.`;
}

function briefly(edits: readonly EditRow[], words: (edit: EditRow) => string): string {
  const lines = edits
    .slice(-MOST_LISTED)
    .map((edit): Phrase => [`Edit ${edit.id}, `, { code: edit.path }, `: ${words(edit).trim()}`]);
  const rest = edits.length - lines.length;
  return list(rest > 0 ? [...lines, `The HTML report has ${count(rest, "older one")}.`] : lines);
}

function untested(edits: readonly EditRow[]): string[] {
  if (edits.length === 0) return [];
  return [
    paragraph(UNTESTED),
    briefly(edits, (edit) => `${gistOf(edit)} ${edit.survey ? originOf(edit.survey) : ""}`),
  ];
}

export function editSections({ kept, keptEarlier, open, out, toTake }: NightEdits): string[] {
  const mostLines = Math.max(FEWEST_LINES, Math.floor(TEXT_LINES / kept.length));
  const taken = (edit: EditRow): string => (toTake.includes(edit) ? "" : "Already in your docs.");
  const gone = (title: string, state: EditRow["state"]): string[] =>
    section(title, [
      briefly(
        out.filter((edit) => edit.state === state),
        (edit) => `${reasonOf(edit)}${measured(edit)}${edit.estimate ? ` It said: ${gistOf(edit)}` : ""}`,
      ),
    ]);
  return [
    ...section(
      "Kept",
      kept.flatMap((edit) => [...editWithEvidence(edit), taken(edit), ...textOf(edit, mostLines)]),
    ),
    ...section("Kept earlier", [
      briefly(keptEarlier, (edit) => `${gistOf(edit)}${measured(edit)} ${taken(edit)}`),
    ]),
    ...section("On trial", [
      briefly(
        open.filter(({ estimate }) => estimate),
        (edit) => `${gistOf(edit)}${measured(edit)} A verdict needs ${needOf(edit)}.`,
      ),
    ]),
    ...section("Untested", untested(open.filter(({ estimate }) => !estimate))),
    ...gone("Retired", "retired"),
    ...gone("Rejected", "rejected"),
    ...gone("Refused before any trial", "refused"),
  ];
}
