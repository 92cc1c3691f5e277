import type { NightEvent } from "../../model/events.js";
import { count } from "../../support/text.js";
import { Condition } from "../pace/condition.js";
import type { Upload } from "./blobs.js";
import type { Connection } from "./connection.js";
import type { Peer } from "./heartbeats.js";
import { mismatch } from "./peer.js";
import type { Work } from "./protocol.js";
import { type Assignment, RemoteWorker } from "./remote-worker.js";

/** More jobs than slots, so that the next workspace is ready when a slot comes free. */
const MOST_LOAD = 1.5;

/** What the run wants done, on whichever worker. */
export interface Order {
  readonly work: Work;
  readonly uploads: readonly Upload[];
  /** What a worker needs for it, in words. */
  readonly need: string;
  /** By worker: the failures of its init command, which keep it from the whole task. */
  readonly initFaults: Map<string, Error>;
}

/** The workers of a run, and which of them gets a job. */
export class Pool {
  readonly condition = new Condition();
  emit: (event: NightEvent) => void = () => {};
  onSlots: (slots: number) => void = () => {};
  private readonly workers = new Map<string, RemoteWorker>();
  /** By worker: what one that stopped answering must let go of, if it comes back. */
  private readonly unreleased = new Map<string, ReadonlySet<string>>();
  private readonly refused = new Set<string>();
  private readonly awaited = new Set<string>();
  private hasLooked = false;

  constructor(private readonly connection: Connection) {}

  /**
   * Waits for a worker with room. Null when `givesUp`, which is told whether any worker could do the job.
   * Throws the fault when every such worker has met one.
   */
  async assign(
    { work, need }: Order,
    faultOf: (worker: RemoteWorker) => Error | undefined,
    givesUp: (anyFits: boolean) => boolean,
  ): Promise<Assignment | null> {
    const found: { assignment?: Assignment; fault?: Error } = {};
    await this.condition.until(() => {
      const fitting = [...this.workers.values()].filter((worker) => worker.canDo(work));
      if (givesUp(fitting.length > 0)) return true;
      if (fitting.length === 0) this.sayAwaited(need);
      const sound = fitting.filter((worker) => !faultOf(worker));
      if (sound.length === 0) found.fault = fitting.map(faultOf)[0];
      found.assignment = bestFor(work, sound)?.assign(work);
      return (found.assignment ?? found.fault) !== undefined;
    });
    if (found.fault) throw found.fault;
    return found.assignment ?? null;
  }

  releaseStage(id: string): void {
    for (const worker of this.workers.values()) if (worker.environments.has(id)) void worker.release(id);
  }

  update(gone: readonly string[]): void {
    const { peers } = this.connection.heartbeats;
    for (const [id, peer] of peers) if (!this.workers.has(id)) this.add(id, peer);
    for (const worker of this.workers.values()) {
      const state = peers.get(worker.id)?.state;
      worker.isSilent = state === "silent";
      if (state === undefined || state === "left") this.remove(worker, state === "left");
    }
    for (const id of gone) this.connection.removeQueue(id).catch(this.connection.report);
    this.hasLooked = true;
    this.onSlots([...this.workers.values()].reduce((sum, { info }) => sum + info.slots, 0));
    this.condition.notifyAll();
  }

  /** Whether the job waits behind others while another worker has a free slot. */
  isMisplaced({ worker, work, isReady }: Assignment, faultOf: (worker: RemoteWorker) => unknown): boolean {
    if (isReady || work.kind === "prepare" || worker.load(work) <= 1) return false;
    const others = [...this.workers.values()].filter((one) => one.canDo(work) && !faultOf(one));
    return (bestFor(work, others)?.load(work) ?? 1) < 1;
  }

  close(): Promise<void> {
    return this.connection.close(Promise.all([...this.workers.values()].map((worker) => worker.close())));
  }

  private add(id: string, { info, state }: Peer): void {
    const reason = mismatch(this.connection.info, info);
    if (reason !== null) {
      if (!this.refused.has(id))
        this.emit({ type: "warning", text: `Refused the worker ${info.name}: ${reason}` });
      this.refused.add(id);
    } else if (state !== "left" && info.slots > 0) {
      const worker = new RemoteWorker(id, info, this.connection);
      this.workers.set(id, worker);
      for (const held of this.unreleased.get(id) ?? []) void worker.release(held);
      const means = `${count(info.slots, "slot")} and ${info.hasInitCommand ? "its own" : "no"} init command`;
      this.emit({ type: "notice", text: `The worker ${info.name} joined, with ${means}.` });
    }
  }

  private remove(worker: RemoteWorker, saidSo: boolean): void {
    const { id, info, assignments } = worker;
    const jobs = assignments.size > 0 ? ` Handing out ${count(assignments.size, "job")} again.` : "";
    const text = `The worker ${info.name} ${saidSo ? "left" : "stopped answering"}.${jobs}`;
    this.emit({ type: saidSo ? "notice" : "warning", text });
    this.workers.delete(id);
    this.unreleased.set(id, worker.unreleased);
    this.awaited.clear();
    void worker.close();
  }

  private sayAwaited(need: string): void {
    if (!this.hasLooked || this.awaited.has(need)) return;
    this.awaited.add(need);
    const reason = `waiting for a worker with ${need}. Start one with 'nightschool worker' on ${this.connection.address}.`;
    this.emit({ type: "paused", what: "the jobs that no worker fits", until: null, reason });
  }
}

/** A free slot counts most, then having the task's code already. */
function bestFor(work: Work, workers: readonly RemoteWorker[]): RemoteWorker | undefined {
  const ranked = workers
    .map((worker) => {
      const lacksCode = work.kind !== "probe" && !worker.environments.has(work.environment.id);
      return { worker, load: worker.load(work), lacksCode: Number(lacksCode) };
    })
    .filter(({ worker, load }) => !worker.isSilent && load < MOST_LOAD)
    .sort(
      (a, b) =>
        Math.floor(a.load) - Math.floor(b.load) ||
        a.lacksCode - b.lacksCode ||
        a.load - b.load ||
        a.worker.environments.size - b.worker.environments.size,
    );
  return ranked[0]?.worker;
}
