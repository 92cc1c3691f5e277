import { type Deferred, deferred } from "../../support/deferred.js";
import { messageOf } from "../../support/errors.js";
import type { PreparedTask } from "../../workspace/workspace.js";
import { checkSize, FAREWELL_MS, RESEND_MS } from "./limits.js";
import type { Link } from "./link.js";
import {
  type Delivery,
  type Permit,
  patchParcelOf,
  type StageOrder,
  type ToWorker,
  type Work,
} from "./messages.js";
import { ParcelMissingError } from "./parcels.js";
import { coalesced, within } from "./waiting.js";
import type { Workshop } from "./workshop.js";

const ENVELOPE_BYTES = 200;

interface HeldJob {
  readonly stop: AbortController;
  readonly permit: Deferred<Permit | null>;
  isReady: boolean;
  /** Kept until the roll no longer lists the job, so that paid work outlives Redis's data. */
  delivery?: Delivery;
  resendAt: number;
}

interface HeldStage {
  readonly stop: AbortController;
  readonly prepared: Promise<PreparedTask>;
}

/** What a worker holds for one run. */
export class Shift {
  private serial = 0;
  private readonly jobs = new Map<string, HeldJob>();
  private readonly stages = new Map<string, HeldStage>();
  private readonly busy = new Set<Promise<void>>();

  private readonly sendStatus = coalesced(async () => {
    const jobs = [...this.jobs].map(([id, { isReady }]) => ({ id, isReady }));
    await this.link
      .post(this.run, { type: "status", from: this.link.id, serial: this.serial, jobs })
      .catch((error) => this.link.report(error));
  });

  constructor(
    private readonly run: string,
    private readonly link: Link,
    private readonly workshop: Workshop,
    private readonly onDone: (work: Work, delivery: Delivery) => void,
  ) {}

  receive(message: ToWorker): void {
    if (message.serial <= this.serial) return;
    this.serial = message.serial;
    if (message.type === "roll") this.follow(message);
    else if (!this.jobs.has(message.id)) {
      const done = this.take(message.id, message.work).finally(() => this.busy.delete(done));
      this.busy.add(done);
    }
    this.sendStatus();
  }

  /** Stops the agents, and gives their results a moment to reach the run, which books their cost. */
  async interrupt(): Promise<void> {
    for (const job of this.jobs.values()) halt(job);
    await within(FAREWELL_MS, Promise.all(this.busy));
    this.end();
  }

  end(): void {
    this.follow({ jobs: [], stages: [] });
  }

  private follow(roll: Pick<Extract<ToWorker, { type: "roll" }>, "jobs" | "stages">): void {
    const listed = new Map(roll.jobs.map((entry) => [entry.id, entry]));
    for (const [id, job] of this.jobs) {
      const entry = listed.get(id);
      if (!entry || entry.mustStop) halt(job);
      if (!entry) this.jobs.delete(id);
      else if (job.delivery && Date.now() >= job.resendAt) void this.deliver(id, job, job.delivery);
      else if (entry.permit) job.permit.resolve(entry.permit);
    }
    for (const [id, { stop, prepared }] of this.stages) {
      if (roll.stages.includes(id)) continue;
      this.stages.delete(id);
      stop.abort();
      prepared.then((task) => task.dispose()).catch(() => {});
    }
  }

  private async take(id: string, work: Work): Promise<void> {
    const job: HeldJob = { stop: new AbortController(), permit: deferred(), isReady: false, resendAt: 0 };
    this.jobs.set(id, job);
    const delivery = await this.workshop.perform(work, {
      signal: job.stop.signal,
      prepared: (stage) => this.prepared(stage),
      askPermit: () => {
        job.isReady = !job.stop.signal.aborted;
        if (job.isReady) this.sendStatus();
        return job.permit.promise;
      },
    });
    if (delivery === null) this.jobs.delete(id);
    if (delivery === null || !this.jobs.has(id)) return;
    job.delivery = fitting(delivery);
    this.onDone(work, job.delivery);
    await this.deliver(id, job, job.delivery);
  }

  private prepared(order: StageOrder): Promise<PreparedTask> {
    const known = this.stages.get(order.id);
    if (known) return known.prepared;
    const stop = new AbortController();
    const prepared = this.workshop.prepare(order, stop.signal);
    this.stages.set(order.id, { stop, prepared });
    prepared.catch((error) => error instanceof ParcelMissingError && this.stages.delete(order.id));
    return prepared;
  }

  private async deliver(id: string, job: HeldJob, { patch, ...outcome }: Delivery): Promise<void> {
    job.resendAt = Number.POSITIVE_INFINITY;
    try {
      if (patch)
        await this.link.parcels.put({ name: patchParcelOf(id), content: "patch", load: async () => patch });
      await this.link.post(this.run, { type: "result", from: this.link.id, id, outcome });
    } catch (error) {
      this.link.report(error);
    }
    job.resendAt = Date.now() + RESEND_MS;
  }
}

function halt({ stop, permit }: HeldJob): void {
  stop.abort();
  permit.resolve(null);
}

/** What cannot be sent becomes a fault that still tells the cost. */
function fitting(delivery: Delivery): Delivery {
  const { patch, ...outcome } = delivery;
  try {
    checkSize("patch", patch?.length ?? 0);
    checkSize("message", Buffer.byteLength(JSON.stringify(outcome)) + ENVELOPE_BYTES);
    return delivery;
  } catch (error) {
    const result = outcome.result && { ...outcome.result, ending: { kind: "aborted" } as const, trace: [] };
    return { result, fault: { inInit: false, text: messageOf(error) } };
  }
}
