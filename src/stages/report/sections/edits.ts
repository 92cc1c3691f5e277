import type { EditRow } from "../../../model/rows.js";
import { count } from "../../../support/text.js";
import type { Night } from "../read/night.js";
import { diffOf, type LineKind, linesOfDiff, type Previews } from "../read/page-diff.js";
import { backgroundOf, gistOf, isRemoval, nameOf, needOf, reasonOf } from "../words/edits.js";
import { commandFor } from "../words/outcome.js";
import { type Phrase, sentence } from "../words/phrase.js";
import { type Block, blocks, type Section, titled } from "./section.js";

/** Under one heading. The rest get a line each. */
const MOST_CARDS = 12;

function groupsOf({ edits: { kept, keptEarlier, open, toTake } }: Night): [string, EditRow[]][] {
  const waiting = keptEarlier.filter((edit) => toTake.includes(edit));
  return [
    ["Kept", kept.filter((edit) => !isRemoval(edit))],
    ["To remove", [...kept, ...waiting].filter(isRemoval)],
    ["Kept earlier, and not yet in your docs", waiting.filter((edit) => !isRemoval(edit))],
    ["On trial", open.filter(({ estimate }) => estimate)],
    ["Untested", open.filter(({ estimate }) => !estimate)],
  ];
}

/** The edits whose diffs the report shows. */
export function editsInFull(night: Night): EditRow[] {
  return groupsOf(night).flatMap(([, group]) => group.slice(0, MOST_CARDS));
}

/** An edit as the diff that `apply` would write, under `facts`. */
export function editCard(edit: EditRow, previews: Previews, facts: readonly Phrase[]): Block {
  const diff = diffOf(edit, previews);
  const lines = linesOfDiff(diff);
  const amount = (kind: LineKind): number => lines.filter((line) => line.kind === kind).length;
  const what = edit.content === null ? "deletion, " : edit.before === null ? "new page, " : "";
  const size = [
    amount("add") > 0 && `${count(amount("add"), "line")} added`,
    amount("del") > 0 && `${count(amount("del"), "line")} deleted`,
  ].filter(Boolean);
  return {
    id: `card-${edit.id}`,
    card: blocks(
      { heading: [nameOf(edit), ` (${what}${size.join(", ") || "no line changed"})`], level: 3 },
      { list: [...facts, ...backgroundOf(edit)] },
      { diff },
    ),
  };
}

function standingOf(night: Night, edit: EditRow): Phrase[] {
  const preview = night.previews.get(edit.id);
  if (preview && "refusal" in preview)
    return [`It cannot be applied as it stands. ${sentence(preview.refusal, 800)}`];
  if (edit.state === "kept") return night.edits.toTake.includes(edit) ? [] : ["It is already in your docs."];
  const known = edit.estimate
    ? "It is too early to tell whether it helps."
    : "Nothing is known of whether it helps.";
  const take =
    preview?.diff === ""
      ? ["It is already in your docs."]
      : ["To take it now: ", { code: commandFor(night, `apply ${edit.id}`) }];
  return [[`${known} A verdict needs ${needOf(edit)}. `, ...take]];
}

const briefly = (group: readonly EditRow[], say: (edit: EditRow) => string): Block => ({
  list: group.map((edit) => [nameOf(edit), `. ${say(edit)}`]),
});

export const edits: Section = (night) => {
  const { keptEarlier, toTake, out } = night.edits;
  const whyOut = (edit: EditRow): string =>
    `${reasonOf(edit)}${edit.estimate ? ` It said: ${gistOf(edit)}` : ""}`;
  const gone = (heading: string, state: EditRow["state"]): Block[] =>
    titled(
      heading,
      briefly(
        out.filter((edit) => edit.state === state),
        whyOut,
      ),
    );
  return [
    ...groupsOf(night).flatMap(([heading, group]) =>
      titled(
        heading,
        ...group.slice(0, MOST_CARDS).map((edit) => editCard(edit, night.previews, standingOf(night, edit))),
        briefly(group.slice(MOST_CARDS), gistOf),
      ),
    ),
    ...titled(
      "Already in your docs",
      briefly(
        keptEarlier.filter((edit) => !toTake.includes(edit)),
        gistOf,
      ),
    ),
    ...gone("Retired", "retired"),
    ...gone("Rejected", "rejected"),
    ...gone("Refused before any trial", "refused"),
  ];
};
