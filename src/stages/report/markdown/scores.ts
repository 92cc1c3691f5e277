import type { RoundScores } from "../../../store/findings.js";
import { tally } from "../read/rounds.js";
import { passRate, score } from "../words/figures.js";
import {
  byWayOfScoring,
  EFFORT_HEADERS,
  effortOf,
  levelsOf,
  scoresInWords,
  taskName,
} from "../words/findings.js";
import { paragraph, section, table } from "./syntax.js";

const MOST_ROWS = 30;
const STRETCHES = 10;
const LOWEST = 10;

export function scoreSection(rounds: readonly RoundScores[]): string[] {
  if (rounds.length === 0) return [];
  return section("Scores", [
    paragraph(scoresInWords(rounds)),
    ...byWayOfScoring(rounds).flatMap((way) => [way.name && `Scored ${way.name}:`, ...tablesOf(way.rounds)]),
    "Lines, steps, time and cost are those of an average attempt. The real change's lines are in brackets.",
  ]);
}

function tablesOf(rounds: readonly RoundScores[]): string[] {
  const hasChecks = rounds.some(({ checked }) => checked > 0);
  const headers = [
    "Level:",
    "Mean:",
    "Scored:",
    "Unscored:",
    ...(hasChecks ? ["Checks passed:"] : []),
    ...EFFORT_HEADERS,
  ];
  const figures = (part: readonly RoundScores[]): string[] => {
    const of = tally(part);
    return [
      score(of.mean),
      String(of.scored),
      String(of.unscored),
      ...(hasChecks ? [passRate(of)] : []),
      ...effortOf(part),
    ];
  };
  const byTask = (shown: readonly RoundScores[]): string =>
    table(
      ["Task:", "Title", ...headers],
      shown.map((round) => [
        String(round.taskId),
        taskName(round, 48),
        String(round.level),
        ...figures([round]),
      ]),
    );
  if (rounds.length <= MOST_ROWS) return [byTask(rounds)];

  const size = Math.ceil(rounds.length / STRETCHES);
  const stretches = Array.from({ length: Math.ceil(rounds.length / size) }, (_, index) => {
    const part = rounds.slice(index * size, (index + 1) * size);
    return [`${index * size + 1} to ${index * size + part.length}`, levelsOf(part), ...figures(part)];
  });
  const lowest = rounds
    .filter(({ mean }) => mean !== null)
    .sort((a, b) => Number(a.mean) - Number(b.mean))
    .slice(0, LOWEST);
  return [
    table(["In order", ...headers], stretches),
    ...(lowest.length > 0
      ? ["The lowest means follow. The HTML report has every task.", byTask(lowest)]
      : []),
  ];
}
