import type { Log, NightEvent } from "../model/events.js";
import type { RunRow } from "../model/rows.js";
import { createHome } from "../store/home.js";
import { lockHome } from "../store/lock.js";
import type { Store } from "../store/store.js";
import { openStore } from "../store/store.js";
import { reasonFor, UsageError } from "../support/errors.js";
import type { RunHook } from "./hooks.js";
import { runHook } from "./hooks.js";
import type { Executor } from "./jobs/executor.js";
import { localExecutor } from "./jobs/local-executor.js";
import type { Machine } from "./jobs/machine.js";
import { openMachine } from "./jobs/machine.js";
import { Budget } from "./money/budget.js";
import { Calls } from "./money/calls.js";
import { CostBook } from "./money/cost-book.js";
import { Providers } from "./money/providers.js";
import { openingNotices } from "./notices.js";
import { Condition } from "./pace/condition.js";
import { Disk } from "./pace/disk.js";
import { Queues } from "./pace/queues.js";
import type { Pace } from "./pace/schedule.js";
import type { Ending } from "./pace/stop.js";
import { Stop } from "./pace/stop.js";
import { probeAgents } from "./probe.js";
import type { AgentsUsed, Setup } from "./roles.js";
import { reviewKinds, writersOf } from "./roles.js";
import type { Occasion } from "./run-record.js";
import { beginRun, buryKilledRuns, endRun, logOf } from "./run-record.js";
import { WriterAgent } from "./writer-agent/writer-agent.js";

/** How the caller follows a run, and stops it. */
export interface Observer {
  onStart?(store: Store, runId: number): void;
  onEvent(event: NightEvent): void;
  /** The store is about to close. */
  onEnd?(): void;
  /** Its reason names the signal. */
  readonly interrupt: AbortSignal;
}

/** For a command to build its stages from. A stage gets only the parts that it uses. */
export interface Machinery {
  readonly run: RunRow;
  readonly store: Store;
  readonly log: Log;
  readonly machine: Machine;
  readonly executor: Executor;
  readonly pace: Pace;
  readonly disk: Disk;
  readonly costs: CostBook;
  readonly calls: Calls;
  readonly writerAgent: WriterAgent;
  readonly hook: RunHook;
  probe(specs: readonly string[]): Promise<void>;
}

export interface Session<Result> extends Occasion {
  /** Those of every role, if there is none. */
  readonly agentsUsed?: AgentsUsed;
  work(machinery: Machinery): Promise<void>;
  /** Runs however the work ended, once no agent is left and the run's row is final. */
  conclude(machinery: Machinery, ending: Ending): Promise<Result>;
}

/** Holds the home, the store and the machine for one command that spends money, and gives all back whatever happens. */
export async function runSession<Result>(
  setup: Setup,
  observer: Observer,
  session: Session<Result>,
): Promise<Result> {
  const { project, settings, roles } = setup;
  const { home, repo } = project;
  const agentsUsed = session.agentsUsed ?? { ...roles, writers: writersOf(roles) };
  const store = openStore(home);
  const cleanUps: (() => unknown)[] = [() => store.close()];
  try {
    createHome(home);
    cleanUps.push(lockHome(home), () => observer.onEnd?.());
    await buryKilledRuns(store);
    const machine = await openMachine({ settings, home, repo, alsoHidden: session.source.answerFiles });
    cleanUps.push(() => machine.close());
    const executor = await openExecutor(setup, agentsUsed, machine);
    cleanUps.push(() => executor.close());

    const run = beginRun(store, setup, session, machine.launcher.sandboxed);
    observer.onStart?.(store, run.id);
    const log = logOf(store, run.id, (event) => observer.onEvent(event));
    store.warn = log.warn;
    const machinery = assemble(setup, agentsUsed, { run, store, log, machine, executor });
    const { stop } = machinery.pace;
    stop.upon(observer.interrupt);
    if (run.setup.deadline !== null)
      stop.at(run.setup.deadline, `Reached the time limit, ${settings.until}.`);
    for (const text of [...openingNotices(setup), ...session.source.notices])
      log.emit({ type: "notice", text });
    if (machine.launcher.warning) log.warn(machine.launcher.warning);
    executor.join?.({ emit: log.emit, draining: stop.draining });

    const fault = await session.work(machinery).catch((error: unknown) => {
      stop.now({ status: "failed", reason: reasonFor(error) });
      return error;
    });
    const result = await session.conclude(machinery, endRun(store, stop, log));
    if (fault instanceof UsageError) throw fault;
    return result;
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}

async function openExecutor(
  { project, settings }: Setup,
  agentsUsed: AgentsUsed,
  machine: Machine,
): Promise<Executor> {
  const onExecutor = [...(agentsUsed.agent === null ? [] : [agentsUsed.agent]), ...agentsUsed.reviewers];
  // Creating an agent finds a missing program now, and not after the first install.
  for (const spec of [...(settings.redis ? [] : onExecutor), ...agentsUsed.writers])
    await machine.agent(spec);
  if (!settings.redis) return localExecutor(machine, settings.parallelism);
  const { remoteExecutor } = await import("./workers/remote-executor.js");
  return remoteExecutor(machine, {
    url: settings.redis,
    agent: agentsUsed.agent,
    mostSlots: project.fromFlags.parallelism ?? project.fromFile.parallelism ?? Number.POSITIVE_INFINITY,
  });
}

function assemble(
  { project, settings, roles }: Setup,
  { writers }: AgentsUsed,
  parts: Pick<Machinery, "run" | "store" | "log" | "machine" | "executor">,
): Machinery {
  const { store, log, machine, executor } = parts;
  const condition = new Condition();
  const stop = new Stop(condition);
  const costs = new CostBook(store);
  const budget = new Budget(settings.maxCost, costs, condition, stop, settings.maxTokens);
  const providers = new Providers(settings.retryDelay, stop, log.emit);
  const calls = new Calls({ store, log, stop, budget, providers, replyTimeoutMs: settings.reviewTimeout });
  const attemptKinds = [{ role: "agent", agent: roles.agent } as const, ...reviewKinds(roles.reviewers)];
  return {
    ...parts,
    costs,
    calls,
    pace: {
      condition,
      stop,
      budget,
      attemptKinds,
      limits: settings,
      queues: new Queues(executor, condition),
    },
    disk: new Disk({ stateDir: project.home.state, settings, stop, log }),
    writerAgent: new WriterAgent({ calls, machine, log, roles, signal: stop.aborting }),
    hook: (...call) => runHook(project, store.redact, ...call),
    probe: (specs) => probeAgents({ calls, machine, executor, writers, settings }, specs),
  };
}
