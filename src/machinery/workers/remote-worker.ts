import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { type Queue, QueueEvents } from "bullmq";
import { deferred, within } from "../../support/deferred.js";
import { BlobMissingError, type Upload } from "./blobs.js";
import type { Connection } from "./connection.js";
import { checkSize, RESEND_MS } from "./limits.js";
import type { PeerInfo } from "./peer.js";
import {
  faulty,
  laneOf,
  type Outcome,
  type Permit,
  patchOf,
  type Request,
  replySchema,
  type Work,
} from "./protocol.js";

/** One try at some work on one worker. */
export interface Assignment {
  readonly id: string;
  readonly worker: RemoteWorker;
  readonly work: Work;
  /** Ends it, so that a result which comes later counts for nothing. */
  readonly end: AbortController;
  isReady: boolean;
}

/** A worker as the run sees it. */
export class RemoteWorker {
  /** Its heartbeat is missing, so it gets nothing new. */
  isSilent = false;
  readonly environments = new Set<string>();
  readonly assignments = new Set<Assignment>();
  /** The jobs and stages that it may still hold. */
  readonly unreleased = new Set<string>();
  private readonly queue: Queue;
  private readonly events: QueueEvents;
  private readonly closing = new AbortController();

  constructor(
    readonly id: string,
    readonly info: PeerInfo,
    private readonly connection: Connection,
  ) {
    setMaxListeners(0, this.closing.signal);
    this.queue = connection.queueOf(id);
    // From the start, since a reply can come before this is listening.
    this.events = new QueueEvents(id, { ...connection.options, lastEventId: "0" }).on(
      "error",
      connection.report,
    );
  }

  canDo(work: Work): boolean {
    if (work.kind === "prepare") return true;
    const asAgent = work.kind !== "review" && work.specKey === this.info.agent?.key;
    return asAgent || (work.kind !== "attempt" && this.info.reviewers.includes(work.specKey));
  }

  /** Jobs for each slot, in the lane of `work`. */
  load(work: Work): number {
    return [...this.assignments].filter((one) => laneOf(one.work) === laneOf(work)).length / this.info.slots;
  }

  assign(work: Work): Assignment {
    const assignment = { id: randomUUID(), worker: this, work, end: new AbortController(), isReady: false };
    this.assignments.add(assignment);
    this.unreleased.add(assignment.id);
    if (work.kind !== "probe")
      for (const ids of [this.environments, this.unreleased]) ids.add(work.environment.id);
    assignment.end.signal.addEventListener("abort", () => {
      this.assignments.delete(assignment);
      void this.release(assignment.id);
    });
    return assignment;
  }

  /** Undefined, here and below, if the assignment ends first. */
  async open({ id, work, end }: Assignment, uploads: readonly Upload[]): Promise<Outcome | undefined> {
    checkSize("message", Buffer.byteLength(JSON.stringify(work)));
    await within(end.signal, Promise.all(uploads.map((upload) => this.connection.blobs.put(upload))));
    return this.ask({ type: "open", id, work }, end.signal);
  }

  async start(assignment: Assignment, permit: Permit): Promise<Outcome | undefined> {
    const { id, end } = assignment;
    const outcome = await this.ask({ type: "start", id, permit }, end.signal);
    if (!outcome?.change) return outcome;
    try {
      const patch = await within(end.signal, this.connection.blobs.get(patchOf(id), "patch"));
      this.connection.blobs.discard([patchOf(id)]);
      return { ...outcome, patch };
    } catch (error) {
      if (error instanceof BlobMissingError) return this.start(assignment, permit);
      return { result: outcome.result, ...faulty(error) };
    }
  }

  async release(id: string): Promise<void> {
    this.environments.delete(id);
    if (await this.ask({ type: "release", id }, this.closing.signal)) this.unreleased.delete(id);
  }

  async close(): Promise<void> {
    this.closing.abort();
    for (const { end } of this.assignments) end.abort();
    await Promise.allSettled([this.events.close(), this.queue.close()]);
  }

  /** Adds the request until a reply comes. BullMQ ignores an id that it still has, so only a lost one is served again. */
  private async ask(request: Request, signal: AbortSignal): Promise<Outcome | undefined> {
    const jobId = `${request.type}-${request.id}`;
    const data = { ...request, run: this.connection.heartbeats.id };
    const reply = deferred<Outcome>();
    const onReply = ({ returnvalue }: { returnvalue: unknown }): void => {
      const read = replySchema.safeParse(returnvalue);
      reply.resolve(read.data ?? faulty(`Its reply is not valid: ${read.error?.message}`));
    };
    const events: NodeJS.EventEmitter = this.events;
    events.on(`completed:${jobId}`, onReply);
    let outcome: Outcome | undefined;
    while (outcome === undefined && !signal.aborted) {
      const added = this.queue.add(request.type, data, { jobId, removeOnComplete: true, removeOnFail: true });
      await within(signal, added.catch(this.connection.report));
      outcome = await within(RESEND_MS, within(signal, reply.promise));
    }
    events.off(`completed:${jobId}`, onReply);
    return outcome;
  }
}
