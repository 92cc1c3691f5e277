import { randomUUID } from "node:crypto";
import { deferred } from "../../support/deferred.js";
import type { Delivery, Permit, Work } from "./messages.js";
import type { Parcel } from "./parcels.js";

/** What the run wants done, on whichever worker. */
export interface Order {
  readonly work: Work;
  readonly parcels: readonly Parcel[];
  /** What a worker needs for it, in words. */
  readonly need: string;
  /** The faults that keep workers from this order, by their ids. */
  readonly faults: Map<string, Error>;
  /** Those that keep them from its whole task. */
  readonly initFaults: Map<string, Error>;
}

/** One try at an order on one worker. It ends once, so a result that comes late or twice counts for nothing. */
export class Assignment {
  readonly id = randomUUID();
  /** Of the message that carried it. */
  serial = Number.POSITIVE_INFINITY;
  permit: Permit | null = null;
  mustStop = false;
  isReady = false;
  isOver = false;
  isFetching = false;
  private readonly readiness = deferred<void>();
  private readonly ending = deferred<Delivery | null>();
  /** Also resolves when it ends. */
  readonly ready = this.readiness.promise;
  /** Null when nothing came back. */
  readonly ended = this.ending.promise;

  constructor(
    readonly order: Order,
    private readonly onChange: () => void,
  ) {}

  markReady(): void {
    this.isReady = true;
    this.readiness.resolve();
  }

  start(permit: Permit): void {
    this.permit = permit;
    this.onChange();
  }

  stop(): void {
    this.mustStop = true;
    this.onChange();
  }

  end(delivery: Delivery | null): void {
    if (this.isOver) return;
    this.isOver = true;
    this.readiness.resolve();
    this.ending.resolve(delivery);
    this.onChange();
  }
}
