import type { ExperimentResult } from "../../../model/experiment.js";
import { mean } from "../../../support/stats.js";
import { oneLine } from "../../../support/text.js";
import { costPlot } from "../html/cost-plot.js";
import type { Night } from "../read/night.js";
import { sideName, sideOf } from "../words/attempts.js";
import { score } from "../words/figures.js";
import type { Phrase } from "../words/phrase.js";
import { blocks, type Section, titled } from "./section.js";

type Sides = Pick<ExperimentResult, "sides" | "tasks">;

/** With more sides than this, each gets a row and not a column. */
const MOST_COLUMNS = 5;

export const experiment: Section = (night) => {
  if (night.last.command === "run") return [];
  const { sides, tasks } = night.result ?? sidesOfOldRun(night);
  const named = ({ taskId, title, cells }: Sides["tasks"][number]): Phrase => [
    { link: `${taskId}. ${oneLine(title, 72)}`, href: `#round-${cells[0]?.roundId}` },
  ];
  const layout =
    sides.length <= MOST_COLUMNS
      ? {
          headers: ["Task", ...sides.map((side) => `${sideName(side)}:`)],
          rows: tasks.map((task) => [
            named(task),
            ...sides.map((side) => cellOf(task.cells.find((cell) => cell.side === side))),
          ]),
        }
      : {
          headers: ["Task", "Side", "Score:"],
          rows: tasks.flatMap((task) =>
            task.cells.map((cell) => [named(task), sideName(cell.side), cellOf(cell)]),
          ),
        };
  const plot = night.result?.plot;
  return [
    ...blocks(plot && { figure: () => costPlot(plot) }),
    ...(night.result?.tables ?? []).flatMap(({ title, columns, rows }) =>
      titled(title, rows.length > 0 && { table: title, headers: columns, rows }),
    ),
    ...titled("Each task's score", tasks.length > 0 && { table: "Each task's score", ...layout }),
  ];
};

function cellOf(cell: Sides["tasks"][number]["cells"][number] | undefined): Phrase {
  if (!cell) return "not tried";
  const link = `${score(cell.score)}${cell.failed > 0 ? ` (${cell.failed} failed)` : ""}`;
  const [first] = cell.attemptIds;
  return [{ link, href: `#round-${cell.roundId}${first === undefined ? "" : `/attempt-${first}`}` }];
}

/** Earlier releases stored no result, but their attempts tell the sides. */
function sidesOfOldRun({ rounds, attempts }: Night): Sides {
  const name = (attempt: Night["attempts"][number]): string => sideOf(attempt) || "Score";
  const tasks = rounds.map(({ id: roundId, taskId, title }) => {
    const own = attempts.filter((attempt) => attempt.roundId === roundId);
    const cells = [...new Set(own.map(name))].map((side) => {
      const made = own.filter((attempt) => name(attempt) === side);
      const scores = made.flatMap((attempt) => attempt.score ?? []);
      const attemptIds = made.map(({ id }) => id);
      return { side, roundId, attemptIds, score: scores.length > 0 ? mean(scores) : null, failed: 0 };
    });
    return { taskId, title, cells };
  });
  return { sides: [...new Set(attempts.map(name))].sort(), tasks };
}
