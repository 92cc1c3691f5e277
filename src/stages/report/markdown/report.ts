import type { Night } from "../read/night.js";
import { SECTIONS } from "../sections/all.js";
import { costInBrief } from "../words/figures.js";
import { gapLines, ROLES } from "../words/findings.js";
import * as opening from "../words/opening.js";
import { type Outcome, outcomeOf } from "../words/outcome.js";
import type { Phrase } from "../words/phrase.js";
import { editSections, editWithEvidence } from "./edits.js";
import { scoreSection } from "./scores.js";
import { codeBlock, document, heading, list, paragraph, section, table } from "./syntax.js";

const MOST_REASONS = 5;

const quote = (phrase: Phrase): string => `> ${paragraph(phrase)}`;

function gainLine(night: Night): Phrase[] {
  const gain = opening.gain(night);
  return gain ? [[{ strong: "Gain:" }, ` ${gain.figure ?? "not known."} ${gain.detail}`]] : [];
}

function nextStep(night: Night, { next }: Outcome): string[] {
  const isAllTaken = opening.gain(night) !== null && opening.applyCommand(night) === null;
  return [
    isAllTaken ? opening.ALREADY_TAKEN : "",
    ...(next ? [paragraph(next.lead), codeBlock(next.command, "sh")] : []),
  ];
}

export function markdownReport(night: Night): string {
  const costs = night.costs.map((cost) => [ROLES[cost.role], String(cost.calls), costInBrief(cost)]);
  const runs = paragraph(opening.runsInWords(night));
  const outcome = outcomeOf(night);
  return document([
    heading(1, opening.title(night)),
    ...opening.notices(night).map(({ phrase }) => quote(phrase)),
    list([
      [
        { strong: `${opening.keptHeading(night)}${night.edits.kept.length > 0 ? ":" : "."}` },
        outcome.why ? ` ${outcome.why} ` : " ",
        ...opening.keptDetail(night),
      ],
      ...opening.learned(night),
      ...gainLine(night),
      [{ strong: "Cost:" }, ` ${opening.costAndWork(night)}`],
    ]),
    ...nextStep(night, outcome),
    night.runs.length > 1 ? runs : "",
    ...opening.warnings(night).map(quote),
    ...editSections(night.edits),
    ...scoreSection(night.rounds),
    ...SECTIONS.flatMap(({ title, entries }) =>
      section(title, [list(entries(night).map(({ words }) => words))]),
    ),
    ...section("Skipped and unscored", [list(gapLines(night.gaps, MOST_REASONS))]),
    ...section("Cost by role", costs.length > 0 ? [table(["Role", "Calls:", "Cost"], costs)] : []),
    ...section("Setup", [paragraph(opening.setupInWords(night)), night.runs.length > 1 ? "" : runs]),
  ]);
}

/** For a pull request from the docs branch. It is for others to read, so it names no local path or command. */
export function pullRequest(night: Night): string {
  const { toTake, kept, keptEarlier } = night.edits;
  const simulated = opening.isSimulated(night) ? quote(opening.SIMULATED) : "";
  if (toTake.length === 0) {
    return document([
      simulated,
      opening.gain(night) ? opening.ALREADY_TAKEN : "No edit has been kept, so there is nothing to merge.",
    ]);
  }
  const merged = kept.length + keptEarlier.length - toTake.length;
  return document([
    simulated,
    "nightschool had coding agents attempt tasks in this repository with and without proposed doc edits, and had reviewers score the attempts without being told which had them. It kept the edits below.",
    list([
      ...gainLine(night),
      ...(merged > 0 ? [`The gain also counts edits that are already in the docs (${merged}).`] : []),
      [{ strong: `Cost of the night of ${night.date}:` }, ` ${opening.costAndWork(night)}`],
    ]),
    ...section("Edits", toTake.flatMap(editWithEvidence)),
  ]);
}
