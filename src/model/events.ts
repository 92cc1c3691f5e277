import { count, oneLine } from "../support/text.js";
import type { Edit, EditState } from "./edit.js";

export type RunStatus = "running" | "finished" | "budget" | "failed" | "interrupted";

export type UnscoredCause =
  | "agent-failed"
  | "workspace-failed"
  | "review-failed"
  /** It fetched the upstream repository, or repeats a long real diff. */
  | "flagged";

/** Everything that a run has to say. The log, the live views and the export all read these. */
export type NightEvent =
  | { readonly type: "notice"; readonly text: string }
  /** Something that the user should act on. The report repeats it. */
  | { readonly type: "warning"; readonly text: string }
  | { readonly type: "task-skipped"; readonly task: number; readonly title: string; readonly reason: string }
  | {
      readonly type: "task-started";
      readonly task: number;
      readonly title: string;
      readonly attempts: number;
    }
  | {
      readonly type: "attempt-scored";
      readonly task: number;
      readonly attempt: number;
      readonly score: number;
    }
  | {
      readonly type: "attempt-unscored";
      readonly task: number;
      readonly attempt: number;
      readonly cause: UnscoredCause;
      readonly detail: string;
    }
  | { readonly type: "task-scored"; readonly task: number; readonly mean: number; readonly spentUsd: number }
  | {
      readonly type: "edit-changed";
      readonly edit: number;
      readonly path: string;
      readonly state: EditState;
      readonly reason: string;
    }
  | { readonly type: "level-raised"; readonly level: number }
  | { readonly type: "paused"; readonly what: string; readonly until: number | null; readonly reason: string }
  | { readonly type: "run-ended"; readonly status: RunStatus; readonly reason: string };

/** One line that is safe to print. */
export function describeEvent(event: NightEvent): string {
  return oneLine(wordsFor(event), 1000);
}

function wordsFor(event: NightEvent): string {
  switch (event.type) {
    case "notice":
      return event.text;
    case "warning":
      return `Warning: ${event.text}`;
    case "task-skipped":
      return `Skipped "${event.title}": ${event.reason}`;
    case "task-started":
      return `Task ${event.task}, ${count(event.attempts, "attempt")}: ${event.title}`;
    case "attempt-scored":
      return `Task ${event.task}: attempt ${event.attempt} scored ${event.score.toFixed(1)}`;
    case "attempt-unscored":
      return `Task ${event.task}: attempt ${event.attempt} is unscored (${event.cause}): ${event.detail}`;
    case "task-scored":
      return `Task ${event.task}: mean ${event.mean.toFixed(1)}, $${event.spentUsd.toFixed(2)} spent so far`;
    case "edit-changed":
      return `Edit ${event.edit} (${event.path}) is ${event.state === "open" ? "on trial" : event.state}: ${event.reason}`;
    case "level-raised":
      return `The criteria rise to level ${event.level}`;
    case "paused":
      return `Pausing ${event.what}${event.until ? ` until ${new Date(event.until).toTimeString().slice(0, 8)}` : ""}: ${event.reason}`;
    case "run-ended":
      return `Run ended (${event.status}): ${event.reason}`;
  }
}

export function editChanged({ id, path, state, reason }: Edit): NightEvent {
  return { type: "edit-changed", edit: id, path, state, reason: reason ?? "" };
}

/** Where a stage says what it has to say. It never prints. */
export interface Log {
  readonly runId: number;
  emit(event: NightEvent): void;
  /** Says each text once in a run. */
  warn(text: string): void;
}
