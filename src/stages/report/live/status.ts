import { z } from "zod";
import type { EditRow } from "../../../model/rows.js";
import type { Store } from "../../../store/store.js";
import { totalsOf } from "../../../store/totals.js";
import { oneLine } from "../../../support/text.js";
import { latestRun } from "../read/runs.js";
import { effectOf, needOf } from "../words/edits.js";
import { activityLines, progressLines, runLine } from "./panel.js";
import { takeSnapshot } from "./snapshot.js";

const interval = z.object({ mean: z.number(), low: z.number(), high: z.number() });
const listedEdit = z.object({
  id: z.number(),
  path: z.string(),
  summary: z.string(),
  effect: interval.nullable().describe("Points of score, with the 95% interval. Null when not measured"),
  attemptsNeeded: z.number().nullable(),
  taken: z.boolean().describe("It is already in your docs"),
});

export const totalsSchema = z.object({
  attempts: z.object({ scored: z.number(), unscored: z.number() }),
  edits: z
    .object({ kept: z.number(), rejected: z.number(), open: z.number() })
    .describe("Over the whole store"),
  costUsd: z.number(),
  costEstimated: z.boolean(),
  lostCalls: z.number().describe("Calls of a killed run. Their cost is unknown, and not in costUsd"),
  simulated: z.boolean(),
});

export const statusSchema = z.object({
  status: z.enum(["none", "running", "finished", "budget", "failed", "interrupted"]),
  reason: z.string().nullable(),
  run: z.object({ id: z.number(), command: z.string(), startedAt: z.iso.datetime() }).nullable(),
  ...totalsSchema.shape,
  tasks: z.object({ done: z.number(), total: z.number() }),
  secondsLeft: z.number().nullable(),
  working: z.array(
    z.object({
      role: z.string(),
      agent: z.string(),
      task: z.number().nullable(),
      attempt: z.number().nullable(),
      seconds: z.number(),
    }),
  ),
  kept: z.array(listedEdit),
  open: z.array(listedEdit),
});

type Status = z.infer<typeof statusSchema>;

export const NO_RUN = "No run yet. Start one with 'nightschool run'.";

/** The latest run of any command, and the edits that stand. */
export function readStatus(store: Store): { json: Status; text: string } {
  const run = latestRun(store);
  const snapshot = run && takeSnapshot(store, run);
  const taken = store.takenEdits();
  const kept = store.edits.inState("kept");
  const open = store.edits.open();
  const listed = ({ id, path, summary, estimate }: EditRow): Status["kept"][number] => ({
    id,
    path,
    summary,
    effect: estimate?.effect ?? null,
    attemptsNeeded: estimate?.attemptsNeeded ?? null,
    taken: taken.has(id),
  });
  const { attempts, edits, costUsd, costEstimated } = snapshot ?? totalsOf(store, 0);
  const json: Status = {
    status: run?.status ?? "none",
    reason: run?.reason ?? null,
    run: run && { id: run.id, command: run.command, startedAt: new Date(run.startedAt).toISOString() },
    ...{ attempts, edits, costUsd, costEstimated },
    lostCalls: snapshot?.lostCalls ?? 0,
    simulated: run?.setup.simulated ?? false,
    tasks: snapshot?.tasks ?? { done: 0, total: 0 },
    secondsLeft: snapshot?.left ? Math.round(snapshot.left.ms / 1000) : null,
    working:
      snapshot?.slots.map(({ role, agent, task, attempt, startedAt }) => ({
        ...{ role, agent, task, attempt },
        seconds: Math.round((snapshot.now - startedAt) / 1000),
      })) ?? [],
    kept: kept.map(listed),
    open: open.map(listed),
  };
  if (!snapshot) return { json, text: NO_RUN };

  const group = (title: string, rows: readonly EditRow[], note: (edit: EditRow) => string): string[] => {
    const width = Math.max(...rows.map(({ path }) => oneLine(path).length));
    const line = (edit: EditRow): string =>
      `${String(edit.id).padStart(4)}  ${oneLine(edit.path).padEnd(width)}  ${effectOf(edit.estimate)}${edit.gate === "same-task" ? ", one task only" : ""}${note(edit)}`;
    return rows.length > 0 ? [title, ...rows.map(line)] : [];
  };
  const paragraphs = [
    [runLine(snapshot.run), ...(json.reason ? [oneLine(json.reason, 1200)] : [])],
    progressLines(snapshot),
    activityLines(snapshot, Number.POSITIVE_INFINITY),
    group("Kept", kept, ({ id }) => (taken.has(id) ? ", in your docs" : "")),
    group("On trial", open, (edit) => `, needs ${needOf(edit)}`),
  ];
  return {
    json,
    text: paragraphs
      .filter((lines) => lines.length > 0)
      .map((lines) => lines.join("\n"))
      .join("\n\n"),
  };
}
