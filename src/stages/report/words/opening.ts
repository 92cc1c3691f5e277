// A report's first lines: how the night ended, what was kept, what it gained and cost, and how to take it.

import { count } from "../../../support/text.js";
import { describeDay } from "../../day/evidence.js";
import { describeLift, describeOdds, describeSaving } from "../../trial/words.js";
import { totalCost } from "../read/costs.js";
import type { Night } from "../read/night.js";
import type { Run } from "../read/runs.js";
import { agentName } from "./attempts.js";
import { costWithDoubts, duration, localDate, localTime, range, signed } from "./figures.js";
import { type Phrase, sentence, someOf } from "./phrase.js";

const MOST_NAMED = 3;
const MOST_WARNINGS = 8;

export interface Notice {
  readonly tone: "bad" | "warning" | "plain";
  readonly phrase: Phrase;
}

const METHODS = {
  fresh:
    "Measured only on tasks that came after each edit was kept, and pulled towards what edits usually gain.",
  shrunk:
    "Estimated from the trials that chose the edits, then shrunk, because winners look better than they are.",
  "same-task":
    "Tested on one task only, the one that inspired each edit. It may not carry over to other tasks.",
} as const;

export function isSimulated({ runs }: Night): boolean {
  return runs.some(({ setup }) => setup.simulated);
}

export function title(night: Night): string {
  return `nightschool report, ${night.date}${isSimulated(night) ? " (simulated)" : ""}`;
}

export const SIMULATED: Phrase = [
  { strong: "This night is simulated." },
  " Scripts stood in for the agents, so no score or cost here says anything about a real model.",
];

/** What the reader must know before any figure. */
export function notices(night: Night): Notice[] {
  const ending = endingOf(night.last);
  return [
    ...(isSimulated(night) ? [{ tone: "plain", phrase: SIMULATED } as const] : []),
    ...(ending ? [ending] : []),
  ];
}

function endingOf({ status, reason, killed }: Run): Notice | null {
  const why = reason ? ` ${sentence(reason, 1200)}` : "";
  const notice = (tone: Notice["tone"], strong: string, rest: string): Notice => ({
    tone,
    phrase: [{ strong }, rest],
  });
  switch (status) {
    case "finished":
      return null;
    case "running":
      return notice("plain", "Still running.", " The figures will change.");
    case "budget":
      return notice("plain", "Stopped at a limit.", `${why} The same command again goes on from here.`);
    case "interrupted":
      return notice(
        "warning",
        killed ? "The run was killed." : "Interrupted.",
        `${why} The same command again resumes it.`,
      );
    case "failed":
      return notice("bad", "The night failed.", `${why} Once that is fixed, the same command resumes it.`);
  }
}

export function warnings({ warnings: all }: Night): Phrase[] {
  const shown = all
    .slice(0, MOST_WARNINGS)
    .map((text): Phrase => [{ strong: "Warning:" }, ` ${sentence(text, 600)}`]);
  const rest = all.length - shown.length;
  return rest > 0 ? [...shown, [`${count(rest, "more warning")} in the run's log.`]] : shown;
}

export function keptHeading({ edits }: Night): string {
  if (edits.kept.length > 0) return `Kept ${count(edits.kept.length, "edit")}`;
  return edits.keptEarlier.length > 0 ? "Kept nothing new" : "Kept nothing";
}

/** Follows `keptHeading`. */
export function keptDetail({ edits: { kept, keptEarlier, open, out } }: Night): Phrase {
  const paths = kept
    .slice(0, MOST_NAMED)
    .flatMap(
      ({ path, content }, index): Phrase => [
        index > 0 ? ", " : "",
        { code: path },
        content === null ? " (deleted)" : "",
      ],
    );
  const others = [
    [keptEarlier.length, "kept earlier"],
    [open.filter(({ estimate }) => estimate).length, "still on trial"],
    [open.filter(({ estimate }) => !estimate).length, "untested"],
    ...["rejected", "retired", "refused"].map((word) => [
      out.filter(({ state }) => state === word).length,
      word,
    ]),
  ].flatMap(([amount, word]) => (amount ? [`${amount} ${word}`] : []));
  const rest = others.length > 0 ? `${kept.length > 0 ? "Other edits" : "Edits"}: ${others.join(", ")}.` : "";
  if (kept.length === 0 && open.length > 0) return [`${rest} The next run goes on with the trials.`];
  if (kept.length === 0) return [rest || "No edit was proposed."];
  return [
    ...paths,
    `${kept.length > MOST_NAMED ? ` and ${kept.length - MOST_NAMED} more` : ""}. ${rest}`.trimEnd(),
  ];
}

/** A line for each edit kept tonight: what it teaches, and how sure we are. */
export function learned({ edits, dayTrials }: Night): Phrase[] {
  return edits.kept
    .slice(0, MOST_NAMED)
    .flatMap(({ id, path, summary, about, estimate, content }): Phrase[] => {
      const byDay = dayTrials.find(({ edit, decision }) => edit?.id === id && decision === "promote");
      if (byDay)
        return [[{ code: path }, `: ${sentence(about?.[0] ?? summary, 200)} By day, ${describeDay(byDay)}`]];
      if (!estimate || content === null) return [];
      const { items, effect, tasks, saving } = estimate;
      const onItems = saving
        ? `It saves ${describeSaving(saving)}. `
        : items
          ? `It was ${describeLift(items)}. ${describeOdds(items)} `
          : "";
      const whole = `Whole score: ${signed(effect.mean)} points (95% interval ${range(effect)}) over ${count(tasks, "task")}.`;
      return [[{ code: path }, `: ${sentence(about?.[0] ?? summary, 200)} ${onItems}${whole}`]];
    });
}

/** Null when nothing is kept. `figure` is null when the gain is not known. */
export function gain({ headline, edits }: Night): { figure: string | null; detail: string } | null {
  const total = edits.kept.length + edits.keptEarlier.length;
  if (total === 0) return null;
  if (!headline)
    return { figure: null, detail: "The edits that are kept now have not been measured together." };
  // Gains on different tasks do not add up, so that method gives the edits' average.
  const isAverage = headline.method === "same-task" && total > 1;
  const together = edits.keptEarlier.length > 0 && total > 1 ? `, from all ${total} kept edits` : "";
  const scope = headline.method === "same-task" ? "" : ` on an average task${together}`;
  const measure = isAverage
    ? ` for an average kept edit (their 95% intervals average ${range(headline.gain)})`
    : `${scope} (95% interval ${range(headline.gain)})`;
  const doubt = headline.gain.low <= 0 ? " The interval includes no gain at all." : "";
  return {
    figure: `${signed(headline.gain.mean)} points`,
    detail: `out of 10${measure}. ${METHODS[headline.method]}${doubt}`,
  };
}

export function work({ attempts, rounds, last, gaps }: Night): string {
  const made = attempts.scored + attempts.unscored;
  if (made === 0 && last.status === "finished") {
    const why = gaps.length > 0 ? "every task was skipped or postponed" : "no task was left to do";
    const more = last.setup.source === "history" ? " New commits, or a larger --commits, give it more." : "";
    return `No attempt was made, as ${why}.${more}`;
  }
  if (made === 0) return "No attempt was made.";
  const tasks = new Set(rounds.map(({ taskId }) => taskId)).size;
  return `${count(made, "attempt")} on ${count(tasks, "task")}, ${attempts.unscored || "none"} unscored.`;
}

export function costAndWork(night: Night): string {
  const { figure, doubts } = costWithDoubts(totalCost(night.costs));
  return [`${figure}.`, ...doubts, work(night)].join(" ");
}

/** Null when there is nothing to take. */
export function applyCommand({ edits, locationFlags }: Night): string | null {
  return edits.toTake.length > 0 ? `nightschool apply ${locationFlags}`.trim() : null;
}

export const ALREADY_TAKEN = "Every kept edit is already in your docs.";

export function runsInWords({ runs, date }: Night): string {
  const when = (at: number): string => `${localDate(at) === date ? "" : `${localDate(at)} `}${localTime(at)}`;
  const each = runs.map((run) => {
    const status = run.killed ? "killed" : run.status === "budget" ? "stopped at a limit" : run.status;
    return `${when(run.startedAt)} (${duration(run.lastActiveAt - run.startedAt)}, ${status})`;
  });
  return runs.length === 1
    ? `One run, from ${each[0]}.`
    : `This report covers ${runs.length} runs, from ${someOf(each, 6)}.`;
}

export function setupInWords({ last: { setup } }: Night): Phrase {
  const spec = (text: string): Phrase => [{ code: agentName(text) }];
  return [
    "Agent ",
    ...spec(setup.agent),
    ", reviewed by ",
    ...setup.reviewers.flatMap((reviewer, index) => [index > 0 ? " and " : "", ...spec(reviewer)]),
    ", writer ",
    ...spec(setup.writer),
    `. Gate: ${setup.gate}. nightschool ${setup.version}.`,
  ];
}
