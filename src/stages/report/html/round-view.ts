import type { AttemptRow, ReviewRow, RoundRow } from "../../../model/rows.js";
import type { Store } from "../../../store/store.js";
import { clip, count, oneLine } from "../../../support/text.js";
import { type Judgement, judgementsOf } from "../../reviews/judgements.js";
import type { Night } from "../read/night.js";
import { attemptsOf, reviewsOf } from "../read/rounds.js";
import { agentName, resultOf, sideOf, sumOf } from "../words/attempts.js";
import { dollars, duration, score } from "../words/figures.js";
import { commandFor } from "../words/outcome.js";
import { sentence } from "../words/phrase.js";
import { diffBlock, type Html, html, list, textBlock, words } from "./markup.js";
import { traceBlock } from "./trace-view.js";

/** `brief` has scores and weaknesses only. `full` shortens long texts for a file, `served` hardly at all. */
export type Depth = "brief" | "full" | "served";

type Place = Pick<Night, "locationFlags">;

const LONGEST_TEXT = { full: 30_000, served: 1_000_000 } as const;

function reviewBlock(
  { reviewer, review, failure }: ReviewRow,
  judged: readonly Judgement[],
  depth: Depth,
): Html {
  const name = agentName(reviewer);
  if (!review) return html`<h4>No review by ${name}</h4><p>${sentence(failure ?? "")}</p>`;
  const [mostPoints, longest] = depth === "brief" ? [3, 200] : [30, 2000];
  const points = (label: string, all: readonly string[]): Html | false =>
    all.length > 0 &&
    html`<h5>${label}${all.length > mostPoints && ` (${mostPoints} of ${all.length})`}</h5>${list(all.slice(0, mostPoints).map((text) => words(oneLine(text, longest))))}`;
  const parts = judged.find((one) => one.reviewer === reviewer)?.parts ?? [];
  return html`<h4>${score(review.overallScore)} from ${name}</h4>
${parts.length > 1 && html`<p>It counts as ${sumOf(parts)}.</p>`}<p class="muted">Completion ${score(review.completionScore)}, code quality ${score(review.codeQualityScore)}, end to end ${score(review.e2eScore)}</p>
${depth !== "brief" && html`<p class="prose">${words(clip(review.analysis, LONGEST_TEXT[depth]))}</p>`}${points("Weaknesses", review.weaknesses)}
${points(
  "Items missed",
  (review.checklist ?? []).flatMap(({ id, met, why }) => (met === false ? [`${id}: ${why}`] : [])),
)}${points("Unneeded work", review.unneeded ?? [])}
${depth !== "brief" && [points("Strengths", review.strengths), points("What it ran", review.e2eTestsPerformed)]}`;
}

function storedDiff(store: Store, key: string | null, longest: number, ifMissing: string): Html {
  const diff = store.text(key);
  return diff
    ? diffBlock(diff, longest)
    : html`<p class="muted">${diff === null ? ifMissing : "Nothing was changed."}</p>`;
}

function marksBlock({ marks, lines, fit, steps, durationMs, costUsd }: AttemptRow): Html {
  const effort = [
    lines !== null && count(lines, "line"),
    fit &&
      `source ${fit.attempt.source} (yours ${fit.real.source}), tests ${fit.attempt.tests} (${fit.real.tests}), comments ${fit.attempt.comments} (${fit.real.comments})`,
    steps !== null && count(steps, "step"),
    durationMs !== null && duration(durationMs),
    costUsd !== null && dollars(costUsd),
  ].filter(Boolean);
  const answers = Object.entries(marks?.met ?? {});
  const missed = answers.filter(([, met]) => met < 1).map(([id]) => oneLine(id, 40));
  const met = `Met ${answers.length - missed.length} of ${count(answers.length, "item")}${missed.length > 0 ? `, and missed ${missed.join(", ")}` : ""}. `;
  return html`<p class="muted">${marks && met}${effort.join(", ")}</p>`;
}

function checklistBlock(store: Store, round: RoundRow): Html | null {
  const items = store.tasks.checklistOf(round).map(({ id, text, asked, weight, evidence }) => {
    const edits = Object.entries(round.about ?? {}).flatMap(([edit, ids]) =>
      ids.includes(id) ? [edit] : [],
    );
    const basis = asked ? "Asked for." : `Goes without saying: ${sentence(evidence)}`;
    return html`<strong>${oneLine(id, 40)}:</strong> ${words(sentence(text, 600))} <span class="muted">${count(weight, "point")}. ${words(basis)}${edits.length > 0 && ` Edit ${edits.join(" and ")} is judged on it.`}</span>`;
  });
  return items.length > 0 ? html`<h2>The checklist</h2>${list(items)}` : null;
}

function attemptBlock(store: Store, attempt: AttemptRow, depth: Depth, place: Place): Html {
  const longest = depth === "brief" ? null : LONGEST_TEXT[depth];
  const checks = (attempt.checks ?? []).map(({ command, passed, output }) => {
    const line = html`${passed ? "Passed" : "Failed"}: <code>${oneLine(command)}</code>`;
    return longest && output
      ? html`<details><summary>${line}</summary>${textBlock(output, longest / 10)}</details>`
      : html`<p>${line}</p>`;
  });
  const judged = judgementsOf(store, store.rounds.get(attempt.roundId), attempt);
  const trace =
    longest &&
    attempt.trace !== null &&
    html`<details id="trace-${attempt.id}"><summary>Trace</summary>${traceBlock(store, attempt.trace, longest)}<p class="muted">The whole trace: <code>${commandFor(place, `trace ${attempt.id} --full`)}</code></p></details>`;
  return html`<details class="attempt" id="attempt-${attempt.id}" data-edits="${attempt.edits.join(" ")}">
<summary><strong>Attempt ${attempt.id}</strong> ${resultOf(attempt)} <span class="muted">${sideOf(attempt)}</span></summary>
${attempt.detail && html`<p>${sentence(attempt.detail, 1000)}</p>`}${longest && storedDiff(store, attempt.diff, longest, "No diff was stored.")}
${marksBlock(attempt)}${checks}${reviewsOf(store, attempt.id).map((review) => reviewBlock(review, judged, depth))}${trace}</details>`;
}

/** A task's attempts beside its real change. The page's script splits them by an edit when asked to. */
export function roundView(store: Store, round: RoundRow, depth: Depth, place: Place): Html {
  const task = store.tasks.get(round.taskId);
  const real =
    depth !== "brief" &&
    task.realDiff !== null &&
    html`<section class="real"><h2>The real change</h2>${storedDiff(store, task.realDiff, LONGEST_TEXT[depth], "It was not stored.")}</section>`;
  const splits = round.varied.map((id) => html` <a href="#round-${round.id}/edit-${id}">edit ${id}</a>`);
  return html`<h1>Task ${task.id}: ${words(oneLine(task.title))}</h1>
<p class="muted">${task.sha && html`Commit <code>${task.sha.slice(0, 10)}</code>. `}Criteria level ${round.level}.${splits.length > 0 && html` Compare by<span class="links">${splits}</span>`}</p>
${task.prompt && html`<blockquote class="prose">${words(clip(task.prompt, 4000))}</blockquote>`}
${depth !== "brief" && checklistBlock(store, round)}
${depth === "brief" && html`<p class="notice plain">To keep this file small, it lacks this task's diffs, traces and whole reviews. <code>${commandFor(place, "serve")}</code> shows them.</p>`}
<div class="columns"><section class="attempts"><h2>Attempts</h2>${attemptsOf(store, round.id).map((attempt) => attemptBlock(store, attempt, depth, place))}</section>${real}</div>`;
}
