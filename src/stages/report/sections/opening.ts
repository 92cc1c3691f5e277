// A report's first lines: how the run ended, what it found, what to change, and what it cost.

import { count } from "../../../support/text.js";
import { totalCost } from "../read/costs.js";
import type { Night } from "../read/night.js";
import { costInWords } from "../words/figures.js";
import { outcomeOf, resumingOf } from "../words/outcome.js";
import { sentence } from "../words/phrase.js";
import { expectations } from "./expectations.js";
import { findings } from "./findings.js";
import { type Block, blocks, type Section } from "./section.js";

const MOST_WARNINGS = 8;

export const SIMULATED: Block = {
  tone: "plain",
  text: [
    { strong: "This is simulated." },
    " Scripts stood in for the agents, so no score or cost here says anything about a real model.",
  ],
};

export function isSimulated({ runs }: Night): boolean {
  return runs.some(({ setup }) => setup.simulated);
}

export function title(night: Night): string {
  const { command } = night.last;
  const name = night.result?.title ?? `nightschool ${command === "run" ? "report" : command}`;
  return `${name}, ${night.date}${isSimulated(night) ? " (simulated)" : ""}`;
}

export const opening: Section = (night) =>
  blocks(
    { heading: title(night), level: 1 },
    isSimulated(night) && SIMULATED,
    ...ending(night),
    ...answer(night),
    ...expectations(night),
    ...(night.last.command === "run" ? findings(night, outcomeOf(night)) : []),
    { text: [{ strong: "Cost:" }, ` ${costInWords(totalCost(night.costs))}. ${work(night)}`] },
    ...warnings(night),
  );

function ending(night: Night): Block[] {
  const { status, reason, killed, command } = night.last;
  if (status === "finished") return [];
  if (status === "running")
    return [{ tone: "plain", text: [{ strong: "Still running." }, " The figures will change."] }];
  const [tone, strong] = (
    {
      budget: ["plain", "Stopped at a limit."],
      interrupted: ["warning", killed ? "The run was killed." : "Interrupted."],
      failed: ["bad", `The ${command === "run" ? "night" : "run"} failed.`],
    } as const
  )[status];
  const resume = resumingOf(night);
  const again = resume ? "" : " The same command again goes on from here.";
  return blocks(
    { tone, text: [{ strong }, ` ${sentence(reason ?? "", 1200)}${again}`] },
    resume && { text: resume.lead },
    resume && { command: resume.command },
  );
}

function answer({ result }: Night): Block[] {
  return result ? blocks({ text: [{ strong: result.verdict }] }, { list: result.notes }) : [];
}

function work({ attempts, last, gaps }: Night): string {
  if (attempts.length > 0) {
    const tasks = new Set(attempts.map(({ taskId }) => taskId)).size;
    const unscored = attempts.filter(({ score }) => score === null).length;
    const late = attempts.filter(({ ending }) => ending === "timed-out").length;
    const cut = late > 0 ? ` The time limit cut ${late} of them short: \`--agent-timeout\` raises it.` : "";
    return `${count(attempts.length, "attempt")} on ${count(tasks, "task")}, ${unscored || "none"} unscored.${cut}`;
  }
  if (last.command !== "run") return "";
  if (last.status !== "finished") return "No attempt was made.";
  const why = gaps.length > 0 ? "every task was skipped or postponed" : "no task was left to do";
  const more = last.setup.source === "history" ? " New commits, or a larger `--commits`, give it more." : "";
  return `No attempt was made, as ${why}.${more}`;
}

function warnings({ warnings: all }: Night): Block[] {
  const rest = all.length - MOST_WARNINGS;
  return blocks(
    ...all
      .slice(0, MOST_WARNINGS)
      .map((text): Block => ({ tone: "warning", text: [{ strong: "Warning:" }, ` ${sentence(text, 600)}`] })),
    rest > 0 && { tone: "warning", text: `${count(rest, "more warning")} in the run's log.` },
  );
}
