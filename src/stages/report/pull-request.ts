import type { EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { markdownOf } from "./markdown/report.js";
import { readHeadline } from "./read/edits.js";
import type { Previews } from "./read/page-diff.js";
import { editCard } from "./sections/edits.js";
import { SIMULATED } from "./sections/opening.js";
import { blocks } from "./sections/section.js";
import { gainOf } from "./sections/statistics.js";
import { evidenceOf } from "./words/edits.js";

const METHOD =
  "nightschool proposed these changes to the docs that coding agents read. It tests one by having an agent redo this repository's commits with and without it, and reviewers score each attempt without being told which had it.";

function standingOf({ state, estimate, undoes }: EditRow): string[] {
  if (undoes !== null) return [];
  if (state === "kept") return ["Tested, and kept."];
  return [
    estimate
      ? "Still on trial: no gain has been shown yet."
      : "Untested: nothing is known of whether it helps.",
  ];
}

/** Quotes each edit with what is known of it. It is for others to read, so it names no local path or command. */
export function pullRequest(store: Store, edits: readonly EditRow[], previews: Previews = new Map()): string {
  const kept = store.edits.countIn("kept");
  const nothing =
    kept > 0
      ? "Every kept edit is already in your docs."
      : "No edit has been kept, so there is nothing to merge.";
  // The joint gain is of no smaller or larger set.
  const isAllKept = edits.length === kept && edits.every(({ state }) => state === "kept");
  const isSimulated = store.runs.among(edits.map(({ runId }) => runId)).some(({ setup }) => setup.simulated);
  const content = blocks(
    isSimulated && SIMULATED,
    { text: edits.length > 0 ? METHOD : nothing },
    ...edits.map((edit) =>
      editCard(edit, previews, [...standingOf(edit), ...(edit.estimate ? evidenceOf(edit) : [])]),
    ),
    isAllKept && gainOf(readHeadline(store)),
  );
  return markdownOf(content, "The commit has");
}
