import type { EditRow } from "../../../model/rows.js";
import type { Store } from "../../../store/store.js";
import { oneLine } from "../../../support/text.js";
import { diffOf, type Previews } from "../read/page-diff.js";
import { reviewsOf } from "../read/rounds.js";
import { resultOf } from "../words/attempts.js";
import { backgroundOf, evidenceOf, isOut, reasonOf, stateOf } from "../words/edits.js";
import { score } from "../words/figures.js";
import { sentence } from "../words/phrase.js";
import { render } from "./blocks.js";
import { type Html, html, list, table, words } from "./markup.js";

export const MOST_ROUNDS_OF_EDIT = 40;

function failure(store: Store, edit: EditRow): Html | null {
  const task = store.sourceTaskOf(edit);
  if (!task) return null;
  const attempt = edit.attemptId === null ? null : store.attempts.get(edit.attemptId);
  const weaknesses = attempt
    ? reviewsOf(store, attempt.id).flatMap(({ review }) => review?.weaknesses ?? [])
    : [];
  return html`<h2>The task that it was written from</h2>
<p><a href="#round-${edit.roundId}">Task ${task.id}: ${words(oneLine(task.title))}</a></p>
${task.prompt && html`<blockquote>${words(oneLine(task.prompt, 2000))}</blockquote>`}
${attempt && html`<p><a href="#round-${attempt.roundId}/attempt-${attempt.id}">Attempt ${attempt.id}</a> ${resultOf(attempt)}.${weaknesses.length > 0 && " Its reviewers found:"}</p>`}
${list([...new Set(weaknesses)].slice(0, 12).map((text) => words(sentence(text, 600))))}`;
}

function comparisons(store: Store, { id }: EditRow): Html | null {
  const rounds = store.findings.sidesOf(id, MOST_ROUNDS_OF_EDIT);
  if (rounds.length === 0) return null;
  const side = (mean: number | null, scored: number): Html =>
    html`${score(mean)} <span class="muted">(${scored})</span>`;
  return html`<h2>Attempts with and without it</h2>
<p>Mean scores, with the number of attempts, on ${rounds.length === MOST_ROUNDS_OF_EDIT ? `the latest ${rounds.length} tasks` : "each task"} that tested it. Choose a task to see both sides beside the real change.</p>
${table(
  "Attempts with and without it",
  ["Task", "With:", "Without:", "Unscored:"],
  rounds.map((round) => [
    html`<span class="muted">${round.taskId}</span> <a href="#round-${round.id}/edit-${id}">${words(oneLine(round.title, 120))}</a>`,
    side(round.meanWith, round.scoredWith),
    side(round.meanWithout, round.scoredWithout),
    round.unscored,
  ]),
)}`;
}

export function editView(store: Store, edit: EditRow, previews: Previews): Html {
  return html`<div class="narrow ${edit.state}"><h1>Edit ${edit.id}: ${edit.path}</h1>
<p class="lead"><span class="badge">${stateOf(edit)}</span> ${words(sentence(edit.summary))}</p>
${isOut(edit) && html`<p>${words(reasonOf(edit))}</p>`}${list([...backgroundOf(edit), ...evidenceOf(edit)].map(words))}
${render([{ diff: diffOf(edit, previews) }])}
${failure(store, edit)}${comparisons(store, edit)}</div>`;
}
