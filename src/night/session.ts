import { randomUUID } from "node:crypto";
import { locationFlags } from "../settings/project.js";
import { runFlags } from "../settings/run-flags.js";
import type { NightEvent } from "../store/events.js";
import { createHome } from "../store/home.js";
import { lockHome } from "../store/lock.js";
import type { RunRow, RunSetup } from "../store/rows.js";
import { openStore, type Store } from "../store/store.js";
import { reasonFor, UsageError } from "../support/errors.js";
import { packageVersion } from "../support/package.js";
import type { TaskSource } from "../tasks/task.js";
import { Budget } from "./budget.js";
import { entryFilesFor, specsOf, writersOf } from "./cast.js";
import { CostBook } from "./cost-book.js";
import type { Executor } from "./executor.js";
import { nextTimeOfDay } from "./forecast.js";
import { localExecutor } from "./local-executor.js";
import { type Machine, openMachine } from "./machine.js";
import type { Night, Plan } from "./night.js";
import { openingNotices } from "./notices.js";
import { Providers } from "./providers.js";
import { Pulse } from "./pulse.js";
import { Queues } from "./queues.js";
import { type Ending, Stop } from "./stop.js";

/** How the caller follows a run, and stops it. */
export interface Observer {
  onStart?(store: Store, runId: number): void;
  onEvent(event: NightEvent): void;
  /** The store is about to close. */
  onEnd?(): void;
  /** Its reason names the signal. */
  readonly interrupt: AbortSignal;
}

export interface Session<Result> {
  readonly command: RunRow["command"];
  readonly source: Pick<TaskSource, "name" | "notices" | "answerFiles">;
  readonly simulated?: boolean;
  work(night: Night): Promise<void>;
  /** Runs however the work ended, once no agent is left and the run's row is final. */
  conclude(night: Night, ending: Ending): Promise<Result>;
}

/** Holds the home, the store and the machine for one command that spends money, and gives all back whatever happens. */
export async function runSession<Result>(
  plan: Plan,
  observer: Observer,
  session: Session<Result>,
): Promise<Result> {
  const { home, repo } = plan.project;
  const store = openStore(home);
  const cleanUps: (() => unknown)[] = [() => store.close()];
  try {
    createHome(home);
    cleanUps.push(lockHome(home), () => observer.onEnd?.());
    await buryKilledRuns(store);
    const machine = await openMachine({
      settings: plan.settings,
      home,
      repo,
      alsoHidden: session.source.answerFiles,
    });
    cleanUps.push(() => machine.close());
    const executor = await openExecutor(plan, machine, session.command);
    cleanUps.push(() => executor.close());

    const night = beginRun(plan, observer, session, { store, machine, executor });
    const fault = await session.work(night).catch((error: unknown) => {
      night.stop.now({ status: "failed", reason: reasonFor(error) });
      return error;
    });
    const result = await session.conclude(night, endRun(night));
    if (fault instanceof UsageError) throw fault;
    return result;
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}

async function openExecutor(plan: Plan, machine: Machine, command: RunRow["command"]): Promise<Executor> {
  const { project, settings, cast } = plan;
  const onlyReviews = command === "rejudge";
  const besideWorkers = onlyReviews ? [] : writersOf(cast);
  // Creating an agent finds a missing program now, and not after the first install.
  for (const spec of settings.redis ? besideWorkers : specsOf(cast)) await machine.agent(spec);
  if (!settings.redis) return localExecutor(machine, settings.parallelism);
  const { remoteExecutor } = await import("../workers/remote-executor.js");
  return remoteExecutor(machine, {
    url: settings.redis,
    agent: onlyReviews ? null : cast.agent,
    mostSlots: project.fromFlags.parallelism ?? project.fromFile.parallelism ?? Number.POSITIVE_INFINITY,
  });
}

async function buryKilledRuns(store: Store): Promise<void> {
  await store.blobs.clearPartial();
  for (const { id, startedAt } of store.runs.where("status = 'running'")) {
    const endedAt = store.events.first("runId = ? ORDER BY id DESC", id)?.at ?? startedAt;
    store.db.transaction(() => {
      store.db.run(
        "UPDATE calls SET ending = 'lost', endedAt = ? WHERE runId = ? AND ending IS NULL",
        endedAt,
        id,
      );
      store.runs.update(id, { status: "interrupted", reason: "It was killed.", endedAt });
    });
  }
}

function beginRun(
  plan: Plan,
  observer: Observer,
  session: Session<unknown>,
  parts: Pick<Night, "store" | "machine" | "executor">,
): Night {
  const { store, machine, executor } = parts;
  const { settings } = plan;
  const setup = describeSetup(plan, session, machine);
  const started = { pid: process.pid, startedAt: Date.now(), status: "running", tasksAhead: 0 } as const;
  const run = store.runs.insert({ ...started, command: session.command, setup });
  observer.onStart?.(store, run.id);

  const emit = (event: NightEvent): void =>
    observer.onEvent(store.events.insert({ runId: run.id, at: Date.now(), type: event.type, event }).event);
  const said = new Set<string>();
  const warn = (text: string): void => {
    if (!said.has(text)) emit({ type: "warning", text });
    said.add(text);
  };
  const pulse = new Pulse();
  const stop = new Stop(pulse);
  const costs = new CostBook(store);
  const budget = new Budget(settings.maxCost, costs, pulse, stop, settings.maxTokens);
  const providers = new Providers(settings.retryDelay, stop, emit);
  const queues = new Queues(executor, pulse);

  const interrupt = (): void =>
    stop.now({ status: "interrupted", reason: `Stopped by ${observer.interrupt.reason}.` });
  if (observer.interrupt.aborted) interrupt();
  observer.interrupt.addEventListener("abort", interrupt, { once: true });
  if (setup.deadline !== null) {
    const reason = `Reached the time limit, ${settings.until}.`;
    void stop
      .sleepUntil(setup.deadline)
      .then((reached) => reached && stop.soon({ status: "budget", reason }));
  }

  for (const text of [...openingNotices(plan), ...session.source.notices]) emit({ type: "notice", text });
  if (machine.launcher.warning) warn(machine.launcher.warning);
  executor.join?.({ emit, draining: stop.draining });
  return { ...plan, ...parts, run, pulse, stop, costs, budget, providers, queues, emit, warn };
}

function describeSetup(
  { project, settings, cast, gate }: Plan,
  session: Session<unknown>,
  machine: Machine,
): RunSetup {
  return {
    repo: project.repo.root,
    locationFlags: locationFlags(project),
    runFlags: runFlags(project.fromFlags),
    source: session.source.name,
    agent: cast.agent,
    reviewers: cast.reviewers,
    writer: cast.writer,
    gate: gate.name,
    entryFiles: entryFilesFor(specsOf(cast)),
    parallelism: settings.parallelism,
    attemptsPerTask: settings.attemptsPerTask,
    maxCostUsd: settings.maxCost,
    maxAttempts: settings.maxAttempts ?? null,
    deadline: settings.until ? nextTimeOfDay(settings.until, new Date()) : null,
    sandboxed: machine.launcher.sandboxed,
    simulated: session.simulated ?? false,
    seed: settings.seed ?? randomUUID(),
    version: packageVersion(),
  };
}

function endRun({ store, run, stop, emit }: Night): Ending {
  const unscored = store.attempts.first("runId = ? AND state = 'unscored' ORDER BY id DESC", run.id);
  if (unscored && !store.attempts.first("runId = ? AND state = 'scored'", run.id)) {
    stop.now({
      status: "failed",
      reason: `No attempt could be scored. The last cause (${unscored.cause}): ${unscored.detail}`,
    });
  }
  stop.now({ status: "finished", reason: "No task is left." });
  const { status, reason } = stop.ending as Ending;
  const ended = store.runs.update(run.id, { status, reason, endedAt: Date.now() });
  emit({ type: "run-ended", status, reason });
  return { status, reason: ended.reason ?? reason };
}
