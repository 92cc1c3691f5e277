import { messageOf } from "../../support/errors.js";
import { Assignment, type Order } from "./assignment.js";
import type { Card } from "./cards.js";
import type { Link } from "./link.js";
import { laneOf, type Outcome, patchParcelOf, type ToRun, type Work } from "./messages.js";
import { ParcelMissingError } from "./parcels.js";
import { coalesced } from "./waiting.js";

/** A worker as the run sees it. */
export class RemoteWorker {
  /** Its card is missing, so it gets nothing new. */
  isSilent = false;
  readonly stages = new Set<string>();
  readonly assignments = new Map<string, Assignment>();

  readonly sendRoll = coalesced(async () => {
    const jobs = [...this.assignments.values()].map(({ id, permit, mustStop }) => ({ id, permit, mustStop }));
    await this.link
      .post(this.id, { type: "roll", ...this.stamp(), jobs, stages: [...this.stages] })
      .catch((error) => this.link.report(error));
  });

  constructor(
    readonly id: string,
    readonly card: Card,
    private readonly link: Link,
    private readonly nextSerial: () => number,
  ) {}

  canDo(work: Work): boolean {
    if (work.kind === "prepare") return true;
    const asAgent = work.kind !== "review" && work.specKey === this.card.agent?.key;
    return asAgent || (work.kind !== "attempt" && this.card.reviewers.includes(work.specKey));
  }

  /** Jobs for each slot, in the lane of `work`. */
  load(work: Work): number {
    const lane = laneOf(work);
    const inLane = [...this.assignments.values()].filter(({ order }) => laneOf(order.work) === lane);
    return inLane.length / this.card.slots;
  }

  assign(order: Order): Assignment {
    const assignment: Assignment = new Assignment(order, () => {
      if (assignment.isOver) this.assignments.delete(assignment.id);
      this.sendRoll();
    });
    this.assignments.set(assignment.id, assignment);
    if (order.work.kind !== "probe") this.stages.add(order.work.stage.id);
    this.send(assignment).catch((error) => assignment.end({ fault: faultOf(error) }));
    return assignment;
  }

  receive(message: ToRun): void {
    if (message.type === "result") {
      void this.accept(message.id, message.outcome);
      return;
    }
    const held = new Map(message.jobs.map((job) => [job.id, job]));
    for (const assignment of this.assignments.values()) {
      const job = held.get(assignment.id);
      if (job?.isReady) assignment.markReady();
      if (!job && message.serial >= assignment.serial) assignment.end(null);
    }
  }

  private async send(assignment: Assignment): Promise<void> {
    const { work, parcels } = assignment.order;
    await Promise.all(parcels.map((parcel) => this.link.parcels.put(parcel)));
    if (assignment.isOver) return;
    const stamp = this.stamp();
    assignment.serial = stamp.serial;
    await this.link.post(this.id, { type: "job", ...stamp, id: assignment.id, work });
  }

  private async accept(id: string, outcome: Outcome): Promise<void> {
    const assignment = this.assignments.get(id);
    if (assignment?.isFetching) return;
    const parcel = patchParcelOf(id);
    if (assignment && outcome.change) {
      assignment.isFetching = true;
      try {
        assignment.end({ ...outcome, patch: await this.link.parcels.get(parcel, "patch") });
      } catch (error) {
        assignment.isFetching = false;
        // The worker sends both again, since the roll still lists the job.
        if (error instanceof ParcelMissingError) return;
        assignment.end({ result: outcome.result, fault: faultOf(error) });
      }
    } else assignment?.end(outcome);
    if (outcome.change) this.link.parcels.discard([parcel]);
  }

  private stamp(): { from: string; serial: number } {
    return { from: this.link.id, serial: this.nextSerial() };
  }
}

function faultOf(error: unknown): Outcome["fault"] {
  return { inInit: false, text: messageOf(error) };
}
