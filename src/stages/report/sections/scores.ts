import type { RoundScores } from "../../../store/findings.js";
import { count } from "../../../support/text.js";
import { describeScoring } from "../../reviews/score.js";
import { scoresPlot } from "../html/plots.js";
import { tally, type WorkedScore } from "../read/rounds.js";
import { sumOf, taskName } from "../words/attempts.js";
import { dollars, duration, passRate, score } from "../words/figures.js";
import type { Span } from "../words/phrase.js";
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

export const scores: Section = ({ rounds, attempts, edits, last, workedScore }) => {
  if (rounds.length === 0 || last.command !== "run") return [];
  const weights = new Map(attempts.map(({ roundId, fitWeight }) => [roundId, fitWeight ?? 0]));
  const scored = rounds.filter((round) => round.scored > 0);
  // Scores that were made in different ways share no mean, table or plot. A task with none joins the first.
  const wayOf = (round: RoundScores): string => {
    const { id, marked } = round.scored > 0 ? round : (scored[0] ?? round);
    const weight = weights.get(id) ?? 0;
    return ` ${marked > 0 ? "with" : "without"} a checklist${weight > 0 ? `, and ${Math.round(100 * weight)}% for fit` : ""}`;
  };
  const ways = [...new Set(rounds.map(wayOf))];
  return titled(
    "Scores",
    scored.length > 0 && { text: [describeScoring(attempts.at(-1)?.fitWeight ?? 0), ...worked(workedScore)] },
    ...ways.flatMap((way) => {
      const own = rounds.filter((round) => wayOf(round) === way);
      const plot = own.length > 2 && { figure: () => scoresPlot(own, edits.kept) };
      return blocks({ text: inWords(own, ways.length > 1 ? way : "") }, plot, byTask(own));
    }),
  );
};

function worked(example: WorkedScore | null): Span[] {
  if (!example) return [];
  const { id, roundId, parts } = example;
  return [
    " One review of ",
    { link: `attempt ${id}`, href: `#round-${roundId}/attempt-${id}` },
    ` came to ${sumOf(parts)}.`,
  ];
}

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
