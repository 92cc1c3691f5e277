// A run's own row in the store.

import { randomUUID } from "node:crypto";
import type { Log, NightEvent } from "../model/events.js";
import type { GateName } from "../model/evidence.js";
import type { RunRow, RunSetup, TaskSourceName } from "../model/rows.js";
import { locationFlags } from "../settings/project.js";
import { runFlags } from "../settings/run-flags.js";
import type { Store } from "../store/store.js";
import { packageVersion } from "../support/package.js";
import type { Ending, Stop } from "./pace/stop.js";
import { nextTimeOfDay } from "./pace/stop.js";
import type { Setup } from "./roles.js";
import { entryFilesFor, specsOf } from "./roles.js";

export interface Occasion {
  readonly command: RunRow["command"];
  readonly source: {
    readonly name: TaskSourceName;
    readonly notices: readonly string[];
    readonly answerFiles: readonly string[];
  };
  readonly gate: GateName;
  readonly simulated?: boolean;
}

export async function buryKilledRuns(store: Store): Promise<void> {
  await store.blobs.clearPartial();
  for (const { id, startedAt } of store.runs.markedRunning()) {
    const endedAt = store.events.latestIn(id)?.at ?? startedAt;
    store.transaction(() => {
      store.calls.markLost(id, endedAt);
      store.runs.update(id, { status: "interrupted", reason: "It was killed.", endedAt });
    });
  }
}

export function beginRun(store: Store, setup: Setup, occasion: Occasion, sandboxed: boolean): RunRow {
  const started = { pid: process.pid, startedAt: Date.now(), status: "running", tasksAhead: 0 } as const;
  return store.runs.insert({
    ...started,
    command: occasion.command,
    setup: describeSetup(setup, occasion, sandboxed),
  });
}

function describeSetup(
  { project, settings, roles }: Setup,
  occasion: Occasion,
  sandboxed: boolean,
): RunSetup {
  return {
    repo: project.repo.root,
    locationFlags: locationFlags(project),
    runFlags: runFlags(project.fromFlags),
    source: occasion.source.name,
    agent: roles.agent,
    reviewers: roles.reviewers,
    writer: roles.writer,
    gate: occasion.gate,
    objective: settings.objective,
    entryFiles: entryFilesFor(specsOf(roles)),
    parallelism: settings.parallelism,
    attemptsPerTask: settings.attemptsPerTask,
    maxCostUsd: settings.maxCost,
    maxAttempts: settings.maxAttempts ?? null,
    deadline: settings.until ? nextTimeOfDay(settings.until, new Date()) : null,
    sandboxed,
    simulated: occasion.simulated ?? false,
    seed: settings.seed ?? randomUUID(),
    version: packageVersion(),
  };
}

/** Each event is stored before it is passed on. */
export function logOf(store: Store, runId: number, onEvent: (event: NightEvent) => void): Log {
  const emit = (event: NightEvent): void =>
    onEvent(store.events.insert({ runId, at: Date.now(), type: event.type, event }).event);
  const said = new Set<string>();
  return {
    runId,
    emit,
    warn(text) {
      if (!said.has(text)) emit({ type: "warning", text });
      said.add(text);
    },
  };
}

export function endRun(store: Store, stop: Stop, { runId, emit }: Log): Ending {
  const unscored = store.attempts.latestUnscored(runId);
  if (unscored && store.attempts.latestScored(runId, 1).length === 0) {
    stop.now({
      status: "failed",
      reason: `No attempt could be scored. The last cause (${unscored.cause}): ${unscored.detail}`,
    });
  }
  stop.now({ status: "finished", reason: "No task is left." });
  const { status, reason } = stop.ending as Ending;
  const ended = store.runs.update(runId, { status, reason, endedAt: Date.now() });
  emit({ type: "run-ended", status, reason });
  return { status, reason: ended.reason ?? reason };
}
