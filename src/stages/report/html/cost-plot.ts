import type { ExperimentResult } from "../../../model/experiment.js";
import { dollars } from "../words/figures.js";
import { type Html, html } from "./markup.js";

const percent = (share: number): string => `${(100 * Math.min(1, Math.max(0, share))).toFixed(2)}%`;

/** Score against cost, each with its interval. */
export function costPlot({ isPriced, points }: NonNullable<ExperimentResult["plot"]>): Html | null {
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
