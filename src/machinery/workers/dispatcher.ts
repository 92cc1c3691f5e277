import PQueue from "p-queue";
import type { AgentResult } from "../../agents/agent.js";
import { InitFailedError } from "../../workspace/workspace.js";
import { type Control, NEVER_STARTED } from "../jobs/executor.js";
import type { Assignment, Order } from "./assignment.js";
import type { Crew, Seat } from "./crew.js";
import { FAREWELL_MS } from "./limits.js";
import type { Delivery } from "./messages.js";
import { within } from "./waiting.js";

/** A fault on this many workers lies in the job. */
const WORKERS_TO_TRY = 3;

type Finished = Delivery & { readonly result: AgentResult };

/** Sees orders through. What cost nothing is tried elsewhere at once; a paid call is the run's to repeat. */
export class Dispatcher {
  private draining = new AbortController().signal;
  private readonly attempts: PQueue;

  constructor(
    private readonly crew: Crew,
    mostAttempts: number,
  ) {
    this.attempts = new PQueue({ concurrency: mostAttempts });
  }

  drainOn(signal: AbortSignal): void {
    this.draining = signal;
    signal.addEventListener("abort", () => this.crew.pulse.beat(), { once: true });
  }

  /** The result is an aborted one for an order that calls no agent, or that never started. */
  async send(order: Order, control: Control): Promise<Finished> {
    const isReview = order.work.kind === "review";
    let isBarred = false;
    const begin: Control["begin"] = () => {
      const permit = control.begin();
      isBarred = permit === null;
      return permit;
    };
    const givesUp = (anyFits: boolean): boolean =>
      isBarred || control.signal.aborted || (this.draining.aborted && !(isReview && anyFits));

    for (let tries = 0; ; ) {
      const seat = await this.crew.seat(order, givesUp);
      if (seat === null) return { result: NEVER_STARTED };
      const delivery = await this.follow(seat.assignment, { ...control, begin });
      if (seat.assignment.permit) return conclude(seat, delivery, control);
      if (delivery?.fault) {
        const fault = faultOn(seat, delivery.fault);
        const { id } = seat.worker;
        if (!order.initFaults.has(id)) this.crew.emit({ type: "warning", text: fault.message });
        (delivery.fault.inInit ? order.initFaults : order.faults).set(id, fault);
        if (++tries === WORKERS_TO_TRY) throw fault;
      } else if (delivery?.notes) return { notes: delivery.notes, result: NEVER_STARTED };
    }
  }

  private async follow(assignment: Assignment, control: Control): Promise<Delivery | null> {
    const { kind } = assignment.order.work;
    const withdraw = (): void => {
      if (!assignment.permit && kind !== "review") assignment.end(null);
    };
    const abort = async (): Promise<void> => {
      assignment.stop();
      // The stopped agent's result says what it cost.
      if (assignment.permit) await within(FAREWELL_MS, assignment.ended);
      assignment.end(null);
    };
    const start = async (): Promise<void> => {
      if (assignment.isOver) return;
      const permit = control.begin();
      if (permit) assignment.start(permit);
      else assignment.end(null);
      // The call's end is booked before its slot goes to the next.
      const result = (await assignment.ended)?.result;
      if (permit && result) control.end(result);
    };
    this.draining.addEventListener("abort", withdraw);
    control.signal.addEventListener("abort", abort);
    try {
      if (control.signal.aborted) await abort();
      await assignment.ready;
      await (kind === "attempt" && !assignment.isOver ? this.attempts.add(start) : start());
      return await assignment.ended;
    } finally {
      this.draining.removeEventListener("abort", withdraw);
      control.signal.removeEventListener("abort", abort);
      assignment.end(null);
      this.crew.pulse.beat();
    }
  }
}

/** A call with no result is not ended, which books its cost as unknown. */
function conclude(seat: Seat, delivery: Delivery | null, control: Control): Finished {
  const result = delivery?.result;
  const where = `On the worker ${seat.worker.card.name}`;
  if (delivery?.fault) throw faultOn(seat, delivery.fault);
  if (!result || result.ending.kind === "aborted") {
    const failure = { class: "passing", detail: `${where}: it stopped during the call.` } as const;
    const cutShort = result ?? NEVER_STARTED;
    return {
      result: control.signal.aborted ? cutShort : { ...cutShort, ending: { kind: "failed", failure } },
    };
  }
  if (result.ending.kind !== "failed") return { ...delivery, result };
  const failure = { ...result.ending.failure, detail: `${where}: ${result.ending.failure.detail}` };
  return { result: { ...result, ending: { kind: "failed", failure } } };
}

function faultOn({ worker }: Seat, { inInit, text }: NonNullable<Delivery["fault"]>): Error {
  return new (inInit ? InitFailedError : Error)(`On the worker ${worker.card.name}: ${text}`);
}
