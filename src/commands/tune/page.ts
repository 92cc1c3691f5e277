import type { Html } from "../../stages/report/html/markup.js";
import { html, table, textBlock } from "../../stages/report/html/markup.js";
import { PAGE_END, pageStart } from "../../stages/report/html/page.js";
import { dollars } from "../../stages/report/words/figures.js";
import type { Finisher } from "./race.js";
import { adviceOn, COLUMNS, cellsOf } from "./words.js";

const percent = (share: number): string => `${(100 * Math.min(1, Math.max(0, share))).toFixed(2)}%`;

export function tunePage(all: readonly Finisher[], winner: Finisher | undefined): string {
  const { advice, setting } = adviceOn(winner);
  const rows = all.map((one, at) => [at + 1, ...cellsOf(one)]);
  const body = html`<h1>Which set-up is enough</h1><p>${advice}</p>
${setting && html`<p>For nightschool.toml:</p>${textBlock(setting, 2000)}`}${plot(all)}${table("Set-ups", ["No.:", ...COLUMNS], rows)}`;
  return pageStart("nightschool tune", body) + PAGE_END;
}

/** Score against cost, each with its interval. */
function plot(all: readonly Finisher[]): Html | null {
  const isPriced = all.some(({ cost }) => cost?.mean);
  const points = all.flatMap(({ score, cost, tokens }, at) => {
    const spent = isPriced ? cost : tokens;
    return score && spent ? [{ score, spent, label: at + 1 }] : [];
  });
  if (points.length === 0) return null;
  const dearest = 1.1 * Math.max(...points.map(({ spent }) => spent.high));
  const lowest = Math.max(0, Math.floor(Math.min(8, ...points.map(({ score }) => score.low))));
  // The margins hold the axes' labels.
  const x = (spent: number): string => percent(0.06 + (0.9 * Math.max(0, spent)) / dearest);
  const y = (score: number): string =>
    percent(0.04 + (0.86 * (10 - Math.min(10, Math.max(lowest, score)))) / (10 - lowest));
  const scoreTicks = Array.from({ length: 11 - lowest }, (_, at) => lowest + at).map(
    (tick) =>
      html`<line class="grid" x1="${x(0)}" x2="100%" y1="${y(tick)}" y2="${y(tick)}"/><text x="3%" y="${y(tick)}" dy="4">${tick}</text>`,
  );
  const costTicks = [0, 0.25, 0.5, 0.75, 1].map((share) => {
    const spent = share * dearest;
    return html`<text x="${x(spent)}" y="98%">${isPriced ? dollars(spent) : Math.round(spent)}</text>`;
  });
  const marks = points.map(
    ({
      score,
      spent,
      label,
    }) => html`<line class="span" x1="${x(spent.low)}" x2="${x(spent.high)}" y1="${y(score.mean)}" y2="${y(score.mean)}"/>
<line class="span" x1="${x(spent.mean)}" x2="${x(spent.mean)}" y1="${y(score.low)}" y2="${y(score.high)}"/>
<circle cx="${x(spent.mean)}" cy="${y(score.mean)}" r="5"/><text x="${x(spent.mean)}" y="${y(score.mean)}" dx="12" dy="-8">${label}</text>`,
  );
  return html`<figure class="race"><svg role="img" aria-label="Score against cost. The table has the figures.">${scoreTicks}${costTicks}${marks}</svg>
<figcaption>Score, upwards, against the ${isPriced ? "cost" : "tokens"} of an attempt, with 95% intervals. They are wider than those against yours, which compare the same tasks.</figcaption></figure>`;
}
