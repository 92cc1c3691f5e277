import type { Role } from "../../../model/agent.js";
import type { Slot } from "../../../store/tables/calls.js";
import { count, oneLine } from "../../../support/text.js";
import type { Run } from "../read/runs.js";
import { agentName } from "../words/attempts.js";
import { dollars, duration, localDate, localTime } from "../words/figures.js";
import type { Snapshot } from "./snapshot.js";

const BAR_WIDTH = 20;
const DOING: Readonly<Record<Role, string>> = {
  probe: "checking",
  task: "writing task",
  agent: "coding",
  review: "reviewing",
  write: "writing edits",
  carve: "carving",
  survey: "surveying",
  checklist: "writing checklist",
  corrections: "reading a conversation",
};
const LIMITS = {
  tasks: "the last task",
  budget: "the budget is spent",
  attempts: "the limit on attempts",
  deadline: "the deadline",
} as const;

function drawBar(part: number, whole: number): string {
  const filled = whole > 0 ? Math.min(BAR_WIDTH, Math.round((BAR_WIDTH * part) / whole)) : 0;
  return `[${"#".repeat(filled).padEnd(BAR_WIDTH, "-")}] `;
}

function timeLine({ run, now, left }: Snapshot): string {
  if (run.status !== "running") return duration(run.lastActiveAt - run.startedAt);
  const rest = left
    ? `${left.limit === "deadline" ? "at most" : "about"} ${duration(left.ms)} left until ${LIMITS[left.limit]}`
    : "time left not known yet";
  return `${duration(now - run.startedAt)} so far, ${rest}`;
}

/** Progress, spend and time. */
export function progressLines(snapshot: Snapshot, bar = drawBar): string[] {
  const { run, tasks, attempts, edits, costUsd, costEstimated, lostCalls } = snapshot;
  const doubts = `${costEstimated ? " (with estimates)" : ""}${lostCalls > 0 ? `, plus ${count(lostCalls, "lost call")} of unknown cost` : ""}`;
  return [
    `Tasks    ${bar(tasks.done, tasks.total)}${tasks.done} of ${tasks.total}`,
    `Spent    ${bar(costUsd, run.setup.maxCostUsd)}${dollars(costUsd)} of ${dollars(run.setup.maxCostUsd)}${doubts}`,
    `Time     ${timeLine(snapshot)}`,
    `Attempts ${attempts.scored} scored, ${attempts.unscored} unscored${run.status === "running" ? " or in review" : ""}`,
    `Edits    ${edits.kept} kept, ${edits.open} on trial, ${edits.rejected} out`,
  ];
}

function slotLine({ role, agent, task, title, attempt, startedAt }: Slot, now: number): string {
  const subject =
    task === null
      ? agentName(agent)
      : `task ${task}${attempt === null ? "" : `, attempt ${attempt}`}: ${title ?? ""}`;
  return `${DOING[role].padEnd(13)} ${duration(now - startedAt).padStart(7)}  ${oneLine(subject)}`;
}

/** Pauses, then what each slot is doing, in at most `most` lines. */
export function activityLines({ pauses, slots, now }: Snapshot, most: number): string[] {
  const lines = [
    ...pauses.map(({ what, until, reason }) =>
      oneLine(`Paused: ${what}${until ? ` until ${localTime(until)}` : ""}: ${reason}`),
    ),
    ...slots.map((slot) => slotLine(slot, now)),
  ];
  if (lines.length <= most) return lines;
  return most < 1 ? [] : [...lines.slice(0, most - 1), `and ${lines.length - most + 1} more`];
}

export function runLine({ id, command, status, killed, setup, startedAt }: Run): string {
  const state = killed ? "interrupted (killed)" : status === "budget" ? "stopped at a limit" : status;
  const kind = [command !== "run" && command, setup.simulated && "simulated"].filter(Boolean).join(", ");
  return `Run ${id}${kind && ` (${kind})`}, started ${localDate(startedAt)} ${localTime(startedAt)}: ${state}`;
}
