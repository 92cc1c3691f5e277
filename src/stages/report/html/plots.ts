// Positions are percentages, so a plot stretches to its page while its words keep their size.
import type { EditRow } from "../../../model/rows.js";
import type { RoundScores } from "../../../store/findings.js";
import { oneLine } from "../../../support/text.js";
import { tally } from "../read/rounds.js";
import { effectOf, stateOf } from "../words/edits.js";
import { score, signed } from "../words/figures.js";
import { type Html, html } from "./markup.js";

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

export function effectsPlot(edits: readonly EditRow[]): Html | null {
  const rows = edits.flatMap((edit) => (edit.estimate ? [{ edit, ...edit.estimate.effect }] : []));
  if (rows.length === 0) return null;
  // No effect can pass 10 points, though an interval from a few attempts can.
  const least = Math.max(-10, Math.floor(Math.min(-0.5, ...rows.map(({ low }) => low))));
  const most = Math.min(10, Math.ceil(Math.max(0.5, ...rows.map(({ high }) => high))));
  const x = (value: number): string => percent(Math.min(1, Math.max(0, (value - least) / (most - least))));
  const step = Math.ceil((most - least) / 7);
  const ticks = Array.from({ length: most - least + 1 }, (_, index) => least + index).filter(
    (tick) => tick % step === 0,
  );
  const grid = ticks.map(
    (tick) => html`<line class="${tick === 0 ? "zero" : "grid"}" x1="${x(tick)}" x2="${x(tick)}" y2="100%"/>`,
  );
  return html`<figure class="effects">
${rows.map(
  ({
    edit,
    mean,
    low,
    high,
  }) => html`<a class="row ${edit.state}" href="#edit-${edit.id}" aria-label="Edit ${edit.id}, ${edit.path}, ${stateOf(edit)}, effect ${effectOf(edit.estimate)}">
<span class="name"><span class="badge">${stateOf(edit)}</span> <span class="muted">${edit.id}</span> ${edit.path}</span>
<svg aria-hidden="true">${grid}<line class="span" x1="${x(low)}" x2="${x(high)}" y1="50%" y2="50%"/><circle cx="${x(mean)}" cy="50%" r="5"/></svg></a>`,
)}
<div class="row axis" aria-hidden="true"><svg>${ticks.map((tick) => html`<text x="${x(tick)}" y="16">${signed(tick, 0)}</text>`)}</svg></div>
<figcaption>Points of score that each edit adds on the tasks it applies to, with the 95% interval. Choose one for its evidence.</figcaption></figure>`;
}

export function scoresPlot(all: readonly RoundScores[], kept: readonly EditRow[]): Html | null {
  // A trial's attempts are half with an edit and half without, so its mean is of neither.
  const rounds = all.filter(({ purpose }) => purpose !== "trial");
  if (rounds.every(({ mean }) => mean === null)) return null;
  const x = (index: number): number => (index + 0.5) / rounds.length;
  const y = (mean: number): number => 1 - mean / 10;
  const window = Math.max(3, Math.round(rounds.length / 15));
  const trend = rounds.flatMap((_round, index) => {
    const { mean } = tally(rounds.slice(Math.max(0, index + 1 - window), index + 1));
    return mean === null || index + 1 < window ? [] : [`${x(index).toFixed(4)},${y(mean).toFixed(4)}`];
  });
  const mark = (kind: string, index: number, label: string): Html =>
    html`<line class="${kind}" x1="${percent(x(index + 0.5))}" x2="${percent(x(index + 0.5))}" y2="100%"><title>${label}</title></line>`;
  const keeps = kept.flatMap(({ id, keptAfterRound }) => {
    const index = rounds.findLastIndex((round) => round.id <= (keptAfterRound ?? 0));
    return index < 0 ? [] : [mark("keep", index, `Edit ${id} kept`)];
  });
  const rises = rounds.flatMap(({ level }, index) =>
    level > (rounds[index - 1]?.level ?? level) ? [mark("rise", index - 1, `Criteria level ${level}`)] : [],
  );
  const radius = rounds.length > 120 ? 2 : 4;
  const dots = rounds.map(({ id, title, mean }, index) => {
    const across = percent(x(index));
    const shape =
      mean === null
        ? html`<text class="none" x="${across}" y="100%" dy="16">×</text>`
        : html`<circle cx="${across}" cy="${percent(y(mean))}" r="${radius}"/>`;
    return html`<a href="#round-${id}" tabindex="-1"><title>${oneLine(title, 80)}: ${score(mean)}</title>${shape}</a>`;
  });
  const key = (kind: string, label: string): Html => html`<span class="key ${kind}">${label}</span> `;
  return html`<figure class="scores"><svg role="img" aria-label="Mean score of each task, in order. The table below has the figures.">
${[0, 2, 4, 6, 8, 10].map((tick) => html`<line class="grid" x2="100%" y1="${percent(y(tick))}" y2="${percent(y(tick))}"/><text class="tick" x="-8" y="${percent(y(tick))}" dy="4">${tick}</text>`)}
${keeps}${rises}<svg viewBox="0 0 1 1" preserveAspectRatio="none"><polyline points="${trend.join(" ")}"/></svg>${dots}</svg>
<figcaption>${key("dot", "A task's mean, in order")}${trend.length > 1 && key("trend", `Mean of the last ${window}`)}${keeps.length > 0 && key("keep", "An edit was kept")}${rises.length > 0 && key("rise", "The criteria rose")}${rounds.some(({ mean }) => mean === null) && html`<span>× No score</span>`}</figcaption></figure>`;
}
