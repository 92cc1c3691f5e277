import type { RoundScores } from "../../../store/findings.js";
import { count } from "../../../support/text.js";
import { scoresPlot } from "../html/plots.js";
import { tally } from "../read/rounds.js";
import { taskName } from "../words/attempts.js";
import { dollars, duration, passRate, score } from "../words/figures.js";
import { type Block, blocks, type Section, titled } from "./section.js";

type Column = readonly [header: string, cell: (round: RoundScores) => string | null];

const known = (value: number | null, say: (value: number) => string): string | null =>
  value === null ? null : say(value);
const whole = (value: number): string => String(Math.round(value));

/** A column that no task has a figure for is left out. */
const COLUMNS: readonly Column[] = [
  ["Mean:", (round) => score(round.mean)],
  ["Scored:", ({ scored }) => String(scored)],
  ["Unscored:", ({ unscored }) => (unscored > 0 ? String(unscored) : null)],
  ["Level:", ({ level }) => (level > 1 ? String(level) : null)],
  ["Passed checks:", (round) => (round.checked > 0 ? passRate(round) : null)],
  ["Lines:", ({ lines }) => known(lines, whole)],
  ["Your lines:", ({ realLines }) => known(realLines, whole)],
  ["Steps:", ({ steps }) => known(steps, whole)],
  ["Time:", ({ durationMs }) => known(durationMs, duration)],
  ["Cost:", ({ costUsd }) => known(costUsd, dollars)],
];

export const scores: Section = ({ rounds, edits, last }) => {
  if (rounds.length === 0 || last.command !== "run") return [];
  const marked = rounds.filter((round) => round.marked > 0);
  const plain = rounds.filter((round) => round.marked === 0);
  // Scores that were made in different ways share no mean, table or plot.
  const ways =
    marked.length > 0 && plain.some(({ scored }) => scored > 0)
      ? { " with a checklist": marked, " without a checklist": plain }
      : { "": rounds };
  return titled(
    "Scores",
    ...Object.entries(ways).flatMap(([way, own]) =>
      blocks(
        { text: inWords(own, way) },
        own.length > 2 && { figure: () => scoresPlot(own, edits.kept) },
        byTask(own),
      ),
    ),
  );
};

function inWords(rounds: readonly RoundScores[], way: string): string {
  const all = tally(rounds);
  if (all.mean === null) return "No attempt has a score.";
  return [
    `Mean ${score(all.mean)} out of 10 over ${count(all.scored, "scored attempt")}${way}.`,
    all.checked > 0 && `${passRate(all)} passed their checks.`,
    rounds.length > 1 && "Tasks differ, so a trend here is not the edits' gain.",
    "Lines, time and cost are those of an average attempt.",
  ]
    .filter(Boolean)
    .join(" ");
}

function byTask(rounds: readonly RoundScores[]): Block {
  const columns = COLUMNS.filter(([, cell]) => rounds.some((round) => cell(round) !== null));
  const usual: Record<string, string> = { "Unscored:": "0", "Level:": "1" };
  return {
    table: "Scores by task",
    headers: ["Task", ...columns.map(([header]) => header)],
    rows: rounds.map((round) => [
      [{ link: `${round.taskId}. ${taskName(round, 72)}`, href: `#round-${round.id}` }],
      ...columns.map(([header, cell]) => cell(round) ?? usual[header] ?? "n/a"),
    ]),
  };
}
