import type { EditRow } from "../../../model/rows.js";
import type { Store } from "../../../store/store.js";
import { oneLine } from "../../../support/text.js";
import { diffOf, type Previews } from "../read/page-diff.js";
import { reviewsOf } from "../read/rounds.js";
import { resultOf } from "../words/attempts.js";
import { backgroundOf, evidenceOf, isOut, reasonOf, stateOf } from "../words/edits.js";
import { score } from "../words/figures.js";
import { sentence } from "../words/phrase.js";
import { type Block, blocks, titled } from "./section.js";

export const MOST_ROUNDS_OF_EDIT = 40;
const MOST_WEAKNESSES = 12;

/** All that is known of one edit, for its own view in the HTML report and in `watch`. */
export function editView(store: Store, edit: EditRow, previews?: Previews): Block[] {
  const side = (mean: number | null, scored: number): string => `${score(mean)} (${scored})`;
  const rows = store.findings
    .sidesOf(edit.id, MOST_ROUNDS_OF_EDIT)
    .map((round) => [
      [{ link: `${round.taskId}. ${oneLine(round.title, 72)}`, href: `#round-${round.id}/edit-${edit.id}` }],
      side(round.meanWith, round.scoredWith),
      side(round.meanWithout, round.scoredWithout),
      String(round.unscored),
    ]);
  const sides = "Attempts with and without it";
  return blocks(
    { heading: `Edit ${edit.id}: ${edit.path} (${stateOf(edit)})`, level: 1 },
    isOut(edit) && { text: reasonOf(edit) },
    { diff: diffOf(edit, previews) },
    { list: [...backgroundOf(edit), ...evidenceOf(edit)] },
    ...source(store, edit),
    ...titled(
      sides,
      rows.length > 0 && {
        text: "Mean scores on the latest tasks that tested it, with the number of attempts.",
      },
      rows.length > 0 && { table: sides, headers: ["Task", "With:", "Without:", "Unscored:"], rows },
    ),
  );
}

function source(store: Store, edit: EditRow): Block[] {
  const task = store.sourceTaskOf(edit);
  if (!task) return [];
  const href = `#round-${edit.roundId}`;
  const attempt = edit.attemptId === null ? null : store.attempts.get(edit.attemptId);
  const found = attempt ? reviewsOf(store, attempt.id).flatMap(({ review }) => review?.weaknesses ?? []) : [];
  return titled(
    "The task that it was written from",
    { text: [{ link: `Task ${task.id}: ${oneLine(task.title)}`, href }] },
    task.prompt && { text: oneLine(task.prompt, 2000), tone: "plain" },
    attempt && {
      text: [
        { link: `Attempt ${attempt.id}`, href: `${href}/attempt-${attempt.id}` },
        ` ${resultOf(attempt)}.${found.length > 0 ? " Its reviewers found:" : ""}`,
      ],
    },
    { list: [...new Set(found)].slice(0, MOST_WEAKNESSES).map((text) => sentence(text, 600)) },
  );
}
