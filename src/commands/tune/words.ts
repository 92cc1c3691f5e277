import { dollars, range, signed } from "../../stages/report/words/figures.js";
import { count, oneLine } from "../../support/text.js";
import type { Finisher } from "./race.js";
import { MARGIN } from "./standings.js";

const STATES: Readonly<Record<Finisher["state"], string>> = {
  reference: "yours",
  "as-good": "as good",
  worse: "worse",
  dearer: "not the cheapest",
  undecided: "not yet known",
};

export function labelOf({ spec, keptDocs }: Finisher): string {
  return `${oneLine(spec, 200)}${keptDocs === null ? "" : keptDocs ? ", with the kept docs" : ", without the kept docs"}`;
}

export const COLUMNS = ["Set-up", "Verdict", "Tasks:", "Score:", "Against yours:", "An attempt:"];

export function cellsOf(one: Finisher): string[] {
  const { state, tasks, score, difference, cost, tokens } = one;
  const spending = cost?.mean ? dollars(cost.mean) : tokens ? `${Math.round(tokens.mean)} tokens` : "";
  return [
    labelOf(one),
    STATES[state],
    String(tasks),
    score?.mean.toFixed(1) ?? "",
    difference ? `${signed(difference.mean)} (${range(difference)})` : "",
    spending,
  ];
}

/** What to do, and the line for nightschool.toml. */
export function adviceOn(winner: Finisher | undefined): { advice: string; setting: string | null } {
  if (!winner)
    return {
      advice: "The budget could not tell. The same command again goes on, and buys nothing twice.",
      setting: null,
    };
  if (winner.state === "reference")
    return { advice: "Keep your set-up: no cheaper one is as good.", setting: null };
  return {
    advice: `The cheapest that is as good is ${labelOf(winner)}. With 95% confidence it is less than ${count(MARGIN, "point")} worse than yours.`,
    setting: `agent = ${JSON.stringify(winner.spec)}`,
  };
}
