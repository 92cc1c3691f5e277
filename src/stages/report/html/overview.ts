import type { EditRow } from "../../../model/rows.js";
import { count } from "../../../support/text.js";
import { describeLift } from "../../trial/words.js";
import { totalCost } from "../read/costs.js";
import type { Night } from "../read/night.js";
import { diffOf } from "../read/page-diff.js";
import { SECTIONS } from "../sections/all.js";
import {
  changeOf,
  effectOf,
  evidenceOf,
  gistOf,
  needOf,
  originOf,
  reasonOf,
  stateOf,
  UNTESTED,
} from "../words/edits.js";
import { costWithDoubts, passRate, score } from "../words/figures.js";
import {
  byWayOfScoring,
  EFFORT_HEADERS,
  effortOf,
  gapLines,
  scoresInWords,
  taskName,
} from "../words/findings.js";
import * as opening from "../words/opening.js";
import { outcomeOf } from "../words/outcome.js";
import { type Phrase, sentence } from "../words/phrase.js";
import { diffBlock, type Html, html, list, section, table, words } from "./markup.js";
import { costPlot, effectsPlot, scoresPlot } from "./plots.js";

/** A longer list starts folded. */
const MOST_UNFOLDED = 20;
const MOST_REASONS = 200;
const LONGEST_PAGE_DIFF = 20_000;

function folded(id: string, summary: string, size: number, body: Html): Html {
  return size > MOST_UNFOLDED
    ? html`<details id="${id}"><summary>${summary}</summary>${body}</details>`
    : body;
}

function header(night: Night): Html {
  const gain = opening.gain(night);
  const cost = costWithDoubts(totalCost(night.costs));
  const { why, next } = outcomeOf(night);
  const tile = (label: string, figure: string, detail: string): Html =>
    html`<div><dt>${label}</dt><dd><strong>${figure}</strong> ${detail}</dd></div>`;
  const notice = ({ tone, phrase }: opening.Notice): Html =>
    html`<p class="notice ${tone}">${words(phrase)}</p>`;
  return html`<header><p class="eyebrow">${opening.title(night)}</p>
${opening.notices(night).map(notice)}
<h1>${opening.keptHeading(night)}</h1><p class="lead">${why && `${why} `}${words(opening.keptDetail(night))}</p>${list(opening.learned(night).map(words))}
<dl class="tiles">${gain && tile("Gain", gain.figure ?? "Not known", gain.detail)}${tile("Cost", cost.figure, [...cost.doubts, opening.work(night)].join(" "))}</dl>
${gain && opening.applyCommand(night) === null && html`<p>${opening.ALREADY_TAKEN}</p>`}
${next && html`<p>${words(next.lead)}</p><div class="command"><code>${next.command}</code><button type="button">Copy</button></div>`}
${night.runs.length > 1 && html`<p class="muted">${opening.runsInWords(night)}</p>`}
${opening.warnings(night).map((phrase) => notice({ tone: "warning", phrase }))}</header>`;
}

function keptCard(edit: EditRow, taken: boolean): Html {
  return html`<article class="card"><h3><a href="#edit-${edit.id}">Edit ${edit.id}: ${edit.path}</a> <span class="muted">${changeOf(edit)}${taken && ", already in your docs"}</span></h3>
<p>${sentence(edit.summary)}</p>${list(evidenceOf(edit).map(words))}${diffBlock(diffOf(edit), LONGEST_PAGE_DIFF)}
<p><a href="#edit-${edit.id}">The failure behind it, and attempts with and without it</a></p></article>`;
}

function editList(
  id: string,
  title: string,
  edits: readonly EditRow[],
  about: (edit: EditRow) => string,
  lead?: Phrase,
): Html | null {
  if (edits.length === 0) return null;
  const rows = edits.map((edit) => {
    const oneTask = edit.gate === "same-task" ? ", tested on one task only" : "";
    return html`<li class="${edit.state}"><span class="badge">${stateOf(edit)}</span> <a href="#edit-${edit.id}">Edit ${edit.id}: ${edit.path}</a>
<p>${about(edit)} ${edit.estimate && html`<span class="muted">${edit.estimate.items && `It was ${describeLift(edit.estimate.items)}. `}Effect ${effectOf(edit.estimate)}${oneTask}.</span>`}</p></li>`;
  });
  return section(id, title, [
    lead ? html`<p>${words(lead)}</p>` : null,
    folded(
      `all-${id}`,
      `All ${count(edits.length, "edit")}`,
      edits.length,
      html`<ul class="edits">${rows}</ul>`,
    ),
  ]);
}

function editSections({ edits: { kept, keptEarlier, open, out, toTake } }: Night): (Html | null)[] {
  const standing = [...kept, ...keptEarlier, ...open];
  const gone = out.filter(({ estimate }) => estimate);
  const apart = gone.length > MOST_UNFOLDED / 2;
  const plot = effectsPlot(apart ? standing : [...standing, ...gone]);
  const rest =
    apart &&
    html`<details id="other-effects"><summary>${count(gone.length, "rejected or retired edit")}</summary>${effectsPlot(gone)}</details>`;
  const taken = (edit: EditRow): boolean => !toTake.includes(edit);
  return [
    plot || rest ? section("effects", "Effect of each edit", [plot, rest]) : null,
    kept.length > 0
      ? section(
          "kept",
          "Kept",
          kept.map((edit) => keptCard(edit, taken(edit))),
        )
      : null,
    editList(
      "earlier",
      "Kept earlier",
      keptEarlier,
      (edit) => `${gistOf(edit)}${taken(edit) ? " Already in your docs." : ""}`,
    ),
    editList(
      "open",
      "On trial",
      open.filter(({ estimate }) => estimate),
      (edit) => `${gistOf(edit)} A verdict needs ${needOf(edit)}.`,
    ),
    editList(
      "untested",
      "Untested",
      open.filter(({ estimate }) => !estimate),
      (edit) => `${gistOf(edit)} ${edit.survey ? originOf(edit.survey) : ""}`,
      UNTESTED,
    ),
    editList("out", "Rejected, retired and refused", out, reasonOf),
  ];
}

function scoreSection({ rounds, edits }: Night): Html | null {
  if (rounds.length === 0) return null;
  const hasChecks = rounds.some(({ checked }) => checked > 0);
  const byTask = table(
    "Scores by task",
    [
      "Task",
      "Level:",
      "Mean:",
      "Scored:",
      "Unscored:",
      ...(hasChecks ? ["Checks passed:"] : []),
      ...EFFORT_HEADERS,
    ],
    rounds.map((round) => [
      html`<span class="muted">${round.taskId}</span> <a href="#round-${round.id}">${taskName(round, 120)}</a>`,
      ...[round.level, score(round.mean), round.scored, round.unscored],
      ...(hasChecks ? [passRate(round)] : []),
      ...effortOf([round]),
    ]),
  );
  return section("scores", "Scores through the night", [
    html`<p>${scoresInWords(rounds)}</p>`,
    ...byWayOfScoring(rounds).map(
      (way) => html`${way.name && html`<p>Scored ${way.name}:</p>`}${scoresPlot(way.rounds, edits.kept)}`,
    ),
    folded("all-tasks", "Every task", rounds.length, byTask),
  ]);
}

export function overview(night: Night): Html {
  const lists = SECTIONS.map(({ id, title, entries }) => {
    const items = list(
      entries(night).map(
        ({ words: said, link }) =>
          html`${words(said)} ${link && html`<a href="${link.href}">${link.label}</a>`}`,
      ),
    );
    return items && section(id, title, items);
  });
  const gaps = list(gapLines(night.gaps, MOST_REASONS).map(words));
  return html`${header(night)}${editSections(night)}${scoreSection(night)}
${lists}
${gaps && section("gaps", "Skipped and unscored", folded("all-gaps", `All ${count(night.gaps.length, "reason")}`, night.gaps.length, gaps))}
${night.costs.length > 0 && section("cost", "Cost by role", costPlot(night.costs))}
${section("setup", "Setup", html`<p>${words(opening.setupInWords(night))} ${night.runs.length === 1 && opening.runsInWords(night)}</p>`)}`;
}
