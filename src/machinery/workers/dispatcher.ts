import PQueue from "p-queue";
import type { AgentResult } from "../../agents/agent.js";
import { InitFailedError } from "../../workspace/workspace.js";
import { type Control, NEVER_STARTED } from "../jobs/executor.js";
import { BEAT_MS, SHUTDOWN_MS } from "./limits.js";
import type { Order, Pool } from "./pool.js";
import { faulty, type Outcome } from "./protocol.js";
import type { Assignment, RemoteWorker } from "./remote-worker.js";

/** A fault on this many workers lies in the job. */
const WORKERS_TO_TRY = 3;

type Finished = Outcome & { readonly result: AgentResult };
type Try = Outcome & { readonly call?: "refused" | "started" };

/** Sees orders through. What cost nothing is tried elsewhere at once; a paid call is the run's to repeat. */
export class Dispatcher {
  private draining = new AbortController().signal;
  private readonly attempts: PQueue;

  constructor(
    private readonly pool: Pool,
    mostAttempts: number,
  ) {
    this.attempts = new PQueue({ concurrency: mostAttempts });
  }

  drainOn(signal: AbortSignal): void {
    this.draining = signal;
    signal.addEventListener("abort", () => this.pool.condition.notifyAll(), { once: true });
  }

  /** The result is an aborted one for an order that calls no agent, or that never started. */
  async send(order: Order, control: Control): Promise<Finished> {
    const faults = new Map<string, Error>();
    const faultOf = ({ id }: RemoteWorker): Error | undefined => faults.get(id) ?? order.initFaults.get(id);
    const givesUp = (anyFits: boolean): boolean =>
      control.signal.aborted || (this.draining.aborted && !(order.work.kind === "review" && anyFits));

    for (let tries = 0; ; ) {
      const assignment = await this.pool.assign(order, faultOf, givesUp);
      if (assignment === null) return { result: NEVER_STARTED };
      const { worker, end } = assignment;
      // Taking back a job that has not started costs nothing.
      const mover = setInterval(() => this.pool.isMisplaced(assignment, faultOf) && end.abort(), BEAT_MS);
      const outcome = await this.tryOn(assignment, order, control).finally(() => clearInterval(mover));
      if (outcome.call === "started") return conclude(worker, outcome, control);
      if (outcome.call === "refused" || outcome.notes) return { notes: outcome.notes, result: NEVER_STARTED };
      if (outcome.fault) {
        const fault = faultOn(worker, outcome.fault);
        if (!order.initFaults.has(worker.id)) this.pool.emit({ type: "warning", text: fault.message });
        (outcome.fault.inInit ? order.initFaults : faults).set(worker.id, fault);
        if (++tries === WORKERS_TO_TRY) throw fault;
      }
    }
  }

  private async tryOn(assignment: Assignment, { work, uploads }: Order, control: Control): Promise<Try> {
    const { worker, end } = assignment;
    let isStarted = false;
    const withdraw = (): void => {
      if (!isStarted && work.kind !== "review") end.abort();
    };
    const stop = (): void => {
      // The stopped agent's result says what it cost.
      if (isStarted) void worker.release(assignment.id);
      setTimeout(() => end.abort(), isStarted ? SHUTDOWN_MS : 0).unref();
    };
    const start = async (): Promise<Try> => {
      if (end.signal.aborted) return {};
      const permit = control.begin();
      if (permit === null) return { call: "refused" };
      isStarted = true;
      const outcome = await worker.start(assignment, permit);
      // The call's end is booked before its slot goes to the next.
      if (outcome?.result) control.end(outcome.result);
      return { ...outcome, call: "started" };
    };
    this.draining.addEventListener("abort", withdraw);
    control.signal.addEventListener("abort", stop);
    try {
      if (control.signal.aborted) return {};
      const opened = await worker.open(assignment, uploads).catch(faulty);
      if (!opened?.isReady) return opened ?? {};
      assignment.isReady = true;
      return await (work.kind === "attempt" ? this.attempts.add(start) : start());
    } finally {
      this.draining.removeEventListener("abort", withdraw);
      control.signal.removeEventListener("abort", stop);
      end.abort();
      this.pool.condition.notifyAll();
    }
  }
}

/** A call with no result is not ended, which books its cost as unknown. */
function conclude(worker: RemoteWorker, outcome: Outcome, control: Control): Finished {
  const { result, fault } = outcome;
  const where = `On the worker ${worker.info.name}`;
  if (fault) throw faultOn(worker, fault);
  if (!result || result.ending.kind === "aborted") {
    const failure = { class: "transient", detail: `${where}: it stopped during the call.` } as const;
    const cutShort = result ?? NEVER_STARTED;
    return {
      result: control.signal.aborted ? cutShort : { ...cutShort, ending: { kind: "failed", failure } },
    };
  }
  if (result.ending.kind !== "failed") return { ...outcome, result };
  const failure = { ...result.ending.failure, detail: `${where}: ${result.ending.failure.detail}` };
  return { result: { ...result, ending: { kind: "failed", failure } } };
}

function faultOn({ info }: RemoteWorker, { inInit, text }: NonNullable<Outcome["fault"]>): Error {
  return new (inInit ? InitFailedError : Error)(`On the worker ${info.name}: ${text}`);
}
