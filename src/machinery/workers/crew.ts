import type { NightEvent } from "../../model/events.js";
import { count } from "../../support/text.js";
import { Pulse } from "../pace/pulse.js";
import type { Assignment, Order } from "./assignment.js";
import { mismatch } from "./cards.js";
import type { Link } from "./link.js";
import { toRunSchema } from "./messages.js";
import { RemoteWorker } from "./remote-worker.js";
import type { Member } from "./roster.js";

/** More jobs than slots, so that the next workspace is ready when a slot comes free. */
const MOST_LOAD = 1.5;

export interface Seat {
  readonly worker: RemoteWorker;
  readonly assignment: Assignment;
}

/** The workers of a run, and which of them gets a job. */
export class Crew {
  readonly pulse = new Pulse();
  emit: (event: NightEvent) => void = () => {};
  onSlots: (slots: number) => void = () => {};
  private readonly workers = new Map<string, RemoteWorker>();
  private readonly refused = new Set<string>();
  private readonly awaited = new Set<string>();
  private hasLooked = false;
  private serial = 0;

  constructor(private readonly link: Link) {}

  listen(): void {
    this.link.listen({
      schema: toRunSchema,
      onMessage: (message) => this.workers.get(message.from)?.receive(message),
      onBeat: (peers) => this.update(peers),
      say: (text) => this.emit({ type: "notice", text }),
    });
  }

  /**
   * Waits for a worker with room. Null when `givesUp`, which is told whether any worker could do the job.
   * Throws the fault when every such worker has met one.
   */
  async seat(order: Order, givesUp: (anyFits: boolean) => boolean): Promise<Seat | null> {
    const found: { seat?: Seat; fault?: Error } = {};
    await this.pulse.until(() => {
      const fitting = [...this.workers.values()].filter((worker) => worker.canDo(order.work));
      if (givesUp(fitting.length > 0)) return true;
      if (fitting.length === 0) this.sayAwaited(order.need);
      const faults = fitting.map((worker) => faultOf(worker, order));
      if (!faults.includes(undefined)) found.fault = faults[0];
      const worker = this.bestFor(order);
      if (worker) found.seat = { worker, assignment: worker.assign(order) };
      return (found.seat ?? found.fault) !== undefined;
    });
    if (found.fault) throw found.fault;
    return found.seat ?? null;
  }

  dropStage(id: string): void {
    for (const worker of this.workers.values()) if (worker.stages.delete(id)) worker.sendRoll();
  }

  /** A free slot counts most, then having the task's code already. */
  private bestFor(order: Order): RemoteWorker | undefined {
    const { work } = order;
    const ranked = [...this.workers.values()]
      .filter((worker) => !worker.isSilent && worker.canDo(work) && !faultOf(worker, order))
      .map((worker) => {
        const lacksCode = work.kind !== "probe" && !worker.stages.has(work.stage.id);
        return { worker, load: worker.load(work), lacksCode: Number(lacksCode) };
      })
      .filter(({ load }) => load < MOST_LOAD)
      .sort(
        (a, b) =>
          Math.floor(a.load) - Math.floor(b.load) ||
          a.lacksCode - b.lacksCode ||
          a.load - b.load ||
          a.worker.stages.size - b.worker.stages.size,
      );
    return ranked[0]?.worker;
  }

  private update(peers: ReadonlyMap<string, Member>): void {
    for (const [id, member] of peers) if (!this.workers.has(id)) this.meet(id, member);
    for (const worker of this.workers.values()) {
      const state = peers.get(worker.id)?.state;
      worker.isSilent = state === "silent";
      if (state === undefined || state === "left") this.part(worker, state === "left");
      else worker.sendRoll();
    }
    this.hasLooked = true;
    this.onSlots([...this.workers.values()].reduce((sum, { card }) => sum + card.slots, 0));
    this.pulse.beat();
    this.rebalance();
  }

  private meet(id: string, { card, state }: Member): void {
    const reason = mismatch(this.link.card, card);
    if (reason !== null) {
      if (!this.refused.has(id))
        this.emit({ type: "warning", text: `Refused the worker ${card.name}: ${reason}` });
      this.refused.add(id);
    } else if (state !== "left" && card.slots > 0) {
      this.workers.set(id, new RemoteWorker(id, card, this.link, () => ++this.serial));
      const means = `${count(card.slots, "slot")} and ${card.hasInitCommand ? "its own" : "no"} init command`;
      this.emit({ type: "notice", text: `The worker ${card.name} joined, with ${means}.` });
    }
  }

  private part({ id, card, assignments }: RemoteWorker, saidSo: boolean): void {
    const jobs = assignments.size > 0 ? ` Handing out ${count(assignments.size, "job")} again.` : "";
    const text = `The worker ${card.name} ${saidSo ? "left" : "stopped answering"}.${jobs}`;
    this.emit({ type: saidSo ? "notice" : "warning", text });
    this.workers.delete(id);
    this.awaited.clear();
    for (const assignment of assignments.values()) assignment.end(null);
  }

  /** Takes back a job that waits behind others while another worker has a free slot. That costs nothing. */
  private rebalance(): void {
    for (const worker of this.workers.values()) {
      const stuck = [...worker.assignments.values()].findLast(
        ({ isReady, order }) =>
          !isReady &&
          order.work.kind !== "prepare" &&
          worker.load(order.work) > 1 &&
          (this.bestFor(order)?.load(order.work) ?? 1) < 1,
      );
      stuck?.end(null);
    }
  }

  private sayAwaited(need: string): void {
    if (!this.hasLooked || this.awaited.has(need)) return;
    this.awaited.add(need);
    const reason = `waiting for a worker with ${need}. Start one with 'nightschool worker' on ${this.link.address}.`;
    this.emit({ type: "paused", what: "the jobs that no worker fits", until: null, reason });
  }
}

function faultOf({ id }: RemoteWorker, { faults, initFaults }: Order): Error | undefined {
  return faults.get(id) ?? initFaults.get(id);
}
