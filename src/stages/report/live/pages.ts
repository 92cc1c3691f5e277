// What `watch` shows. Pages are read anew for each frame, so they follow a run.
import type { AttemptRow, EditRow } from "../../../model/rows.js";
import type { Store } from "../../../store/store.js";
import { readTrace } from "../../../store/traces.js";
import { clip } from "../../../support/text.js";
import { markdownOf } from "../markdown/report.js";
import { readEdits } from "../read/edits.js";
import { attemptsOf, reviewsOf } from "../read/rounds.js";
import { latestRun, runsOfReport } from "../read/runs.js";
import { editView } from "../sections/edit-view.js";
import { agentName, resultOf, sideOf, taskName } from "../words/attempts.js";
import { effectOf, stateOf } from "../words/edits.js";
import { score } from "../words/figures.js";
import { activityLines, progressLines, runLine } from "./panel.js";
import { takeSnapshot } from "./snapshot.js";
import { NO_RUN } from "./status.js";

export type Address =
  { readonly page: "night" } | { readonly page: "edit" | "round" | "attempt" | "real"; readonly id: number };

export interface Link {
  readonly label: string;
  readonly to: Address;
}

/** `head` stays in place. Below it is either a list to choose from or a text to scroll. */
export type Page = { readonly head: readonly string[] } & (
  | { readonly links: readonly Link[] }
  | { readonly text: string }
);

const LONGEST_TEXT = 200_000;
const MOST_SLOTS = 8;

export function readPage(store: Store, address: Address): Page {
  switch (address.page) {
    case "night":
      return nightPage(store);
    case "edit": {
      const [title = "", , ...rest] = markdownOf(editView(store, store.edits.get(address.id))).split("\n");
      return { head: [title.replace("# ", "")], text: rest.join("\n") };
    }
    case "round":
      return roundPage(store, address.id);
    case "attempt":
      return attemptPage(store, store.attempts.get(address.id));
    case "real": {
      const task = store.tasks.get(address.id);
      const diff = store.text(task.realDiff);
      return {
        head: [`Task ${task.id}: ${task.title}`],
        text: parts({ Prompt: task.prompt, "The real change": diff }),
      };
    }
  }
}

function parts(texts: Readonly<Record<string, string | null>>): string {
  return Object.entries(texts)
    .flatMap(([title, text]) => (text ? [`== ${title} ==\n${clip(text, LONGEST_TEXT).trimEnd()}`] : []))
    .join("\n\n");
}

function nightPage(store: Store): Page {
  const run = latestRun(store);
  if (!run) return { head: [NO_RUN], links: [] };
  const snapshot = takeSnapshot(store, run);
  const runs = runsOfReport(store);
  const { kept, keptEarlier, open, out } = readEdits(store, runs);
  const edits = (rows: readonly EditRow[]): Link[] =>
    rows.map((edit) => ({
      label: `Edit ${String(edit.id).padEnd(4)} ${stateOf(edit).padEnd(8)}  ${edit.path}  ${effectOf(edit.estimate)}`,
      to: { page: "edit", id: edit.id },
    }));
  const rounds = store.findings.roundScores(runs.map(({ id }) => id)).map(
    (round): Link => ({
      label: `Task ${String(round.taskId).padEnd(4)} ${score(round.mean).padEnd(8)}  ${taskName(round, 200)}${round.unscored > 0 ? ` (${round.unscored} unscored)` : ""}`,
      to: { page: "round", id: round.id },
    }),
  );
  return {
    head: [
      runLine(run),
      ...(run.reason ? [run.reason] : []),
      ...progressLines(snapshot),
      ...activityLines(snapshot, MOST_SLOTS),
    ],
    links: [...edits([...kept, ...keptEarlier, ...open]), ...rounds.reverse(), ...edits(out)],
  };
}

function roundPage(store: Store, id: number): Page {
  const task = store.tasks.get(store.rounds.get(id).taskId);
  return {
    head: [`Task ${task.id}: ${task.title}`],
    links: [
      ...attemptsOf(store, id).map(
        (attempt): Link => ({
          label: `Attempt ${attempt.id} ${resultOf(attempt)} ${sideOf(attempt)}`,
          to: { page: "attempt", id: attempt.id },
        }),
      ),
      {
        label: task.realDiff ? "The prompt and the real change" : "The prompt",
        to: { page: "real", id: task.id },
      },
    ],
  };
}

function attemptPage(store: Store, attempt: AttemptRow): Page {
  const reviews = reviewsOf(store, attempt.id).map(({ reviewer, review, failure }) =>
    review
      ? [
          `${score(review.overallScore)} from ${agentName(reviewer)}`,
          review.analysis,
          ...review.weaknesses.map((text) => `* ${text}`),
        ].join("\n")
      : `No review by ${agentName(reviewer)}: ${failure}`,
  );
  return {
    head: [`Attempt ${attempt.id} ${resultOf(attempt)} ${sideOf(attempt)}`],
    text: parts({
      Note: attempt.detail,
      Checks: (attempt.checks ?? [])
        .map(({ command, passed }) => `${passed ? "Passed" : "Failed"}: ${command}`)
        .join("\n"),
      Reviews: reviews.join("\n\n"),
      Diff: store.text(attempt.diff),
      Trace: readTrace(store, attempt.trace),
    }),
  };
}
