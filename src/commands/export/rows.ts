import type { Store } from "../../store/store.js";
import { printable } from "../../support/text.js";

type Cell = string | number | boolean | null;

export function isoTime(at: number | null): string | null {
  return at === null ? null : new Date(at).toISOString();
}

/** Also escapes what JSON allows, but a terminal would obey or a reader would take for a line end. */
export function safeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function* eventLines(
  store: Store,
  run: number | null,
  hiddenTasks: ReadonlySet<number>,
): Generator<string> {
  for (const { id, runId, at, event } of store.events.everyIn(run)) {
    if ("task" in event && hiddenTasks.has(Number(event.task))) continue;
    yield `${safeJson({ id, run: runId, time: isoTime(at), ...event })}\n`;
  }
}

const COLUMNS = [
  "attempt",
  "run",
  "task",
  "commit",
  "title",
  "purpose",
  "side",
  "agent",
  "level",
  "edits",
  "withheld",
  "state",
  "score",
  "cause",
  "detail",
  "cost_usd",
  "finished",
  "simulated",
] as const;

export const RESULTS_HEADER = `${COLUMNS.join("\t")}\n`;

/** A line for each attempt that has run. An unscored one has a cause and an empty score. */
export function* resultLines(
  store: Store,
  run: number | null,
  hiddenTasks: ReadonlySet<number>,
): Generator<string> {
  const simulated = new Set(store.runs.all().flatMap(({ id, setup }) => (setup.simulated ? [id] : [])));
  for (const attempt of store.attempts.everyIn(run)) {
    if (attempt.state === "planned") continue;
    const round = store.rounds.get(attempt.roundId);
    if (hiddenTasks.has(round.taskId)) continue;
    const task = store.tasks.get(round.taskId);
    const present = [...round.kept.filter((id) => !round.varied.includes(id)), ...attempt.edits];
    const cells: Record<(typeof COLUMNS)[number], Cell> = {
      attempt: attempt.id,
      run: attempt.runId,
      task: task.id,
      commit: task.sha,
      title: task.title,
      purpose: round.purpose,
      side: attempt.side,
      agent: attempt.agent,
      level: round.level,
      // With commas, a spreadsheet would read a list as one number.
      edits: present.join(" "),
      withheld: round.varied.filter((id) => !attempt.edits.includes(id)).join(" "),
      state: attempt.state,
      score: attempt.score,
      cause: attempt.cause,
      detail: attempt.detail,
      cost_usd: attempt.costUsd,
      finished: isoTime(attempt.finishedAt),
      simulated: simulated.has(attempt.runId ?? round.runId),
    };
    yield `${COLUMNS.map((column) => tsvCell(cells[column])).join("\t")}\n`;
  }
}

const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

function tsvCell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const escaped = cell.replace(/[\\\t\n\r]/g, (char) => ESCAPES[char] ?? char);
  const text = printable(escaped).replace(/[\u2028\u2029]/g, "\\n");
  // A spreadsheet runs a cell that starts like a formula, and a leading quote can swallow the next cells.
  return /^\s*[=+\-@"＝＋－＠]/.test(text) ? `'${text}` : text;
}
