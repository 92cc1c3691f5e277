import { dollars } from "../../stages/report/words/figures.js";
import { MARGINS } from "../../statistics/margins.js";
import type { Interval } from "../../support/stats.js";
import { count } from "../../support/text.js";
import type { Summary } from "../experiment/runner.js";
import { describeInterval, GOES_ON } from "../experiment/words.js";
import type { Place } from "./standings.js";

export interface Finisher extends Omit<Place, "isRacing"> {
  readonly spec: string;
  /** Null where no edit has been kept. */
  readonly keptDocs: boolean | null;
  readonly score: Interval | null;
  /** Of an attempt, without its reviews. */
  readonly cost: Interval | null;
  readonly tokens: Interval | null;
}

const STATES: Readonly<Record<Finisher["state"], string>> = {
  reference: "yours",
  "as-good": "as good",
  worse: "worse",
  dearer: "not the cheapest",
  undecided: "not yet known",
};

export function labelOf(spec: string, keptDocs: boolean | null): string {
  return `${spec}${keptDocs === null ? "" : keptDocs ? ", with the kept docs" : ", without the kept docs"}`;
}

export function summarize(all: readonly Finisher[], winner: Finisher | undefined): Summary {
  const columns = [
    "No.:",
    "Verdict",
    "Tasks:",
    "Score:",
    "Against yours (95% interval):",
    "An attempt:",
    "Set-up",
  ];
  const rows = all.map(({ spec, keptDocs, state, tasks, score, difference, cost, tokens }, at) => [
    String(at + 1),
    STATES[state],
    String(tasks),
    score?.mean.toFixed(1) ?? "",
    difference ? describeInterval(difference, { isBrief: true }) : "",
    cost?.mean ? dollars(cost.mean) : tokens ? `${Math.round(tokens.mean)} tokens` : "",
    labelOf(spec, keptDocs),
  ]);
  const isPriced = all.some(({ cost }) => cost?.mean);
  const points = all.flatMap(({ score, cost, tokens }, at) => {
    const spent = isPriced ? cost : tokens;
    return score && spent ? [{ score, spent, label: at + 1 }] : [];
  });
  const summary = {
    title: "Which set-up is enough",
    plot: { isPriced, points },
    tables: [{ title: "Set-ups", columns, rows }],
  };
  if (!winner) return { ...summary, verdict: "It is too early to tell.", notes: [GOES_ON] };
  if (winner.state === "reference")
    return { ...summary, verdict: "Keep your set-up: no cheaper one is as good.", notes: [] };
  return {
    ...summary,
    verdict: `The cheapest that is as good is ${labelOf(winner.spec, winner.keptDocs)}. With 95% confidence it is less than ${count(MARGINS.score, "point")} worse than yours.`,
    notes: [`For nightschool.toml: agent = ${JSON.stringify(winner.spec)}`],
  };
}
