import { sum } from "../../support/stats.js";
import type { Condition } from "../pace/condition.js";
import type { Stop } from "../pace/stop.js";
import type { CallKind, CostBook } from "./cost-book.js";

/** The last call may run over by this much, if it turns out as dear as any before it. */
const TOLERANCE = 1.04;

/** Money set aside for one call. */
export interface Hold {
  readonly kind: CallKind;
}

/** Lets a call start only when the money for it, and for all in flight, is there. */
export class Budget {
  spentUsd = 0;
  private spentTokens = 0;
  private readonly holds = new Set<Hold>();

  constructor(
    private readonly maxUsd: number,
    private readonly book: CostBook,
    private readonly condition: Condition,
    private readonly stop: Stop,
    private readonly maxTokens = Number.POSITIVE_INFINITY,
  ) {}

  /** Waits while work in flight could still use the money. Null when there is none left, or the run drains. */
  async reserve(kinds: readonly CallKind[]): Promise<Hold[] | null> {
    let granted: Hold[] | null = null;
    await this.condition.until(() => {
      if (this.stop.draining.aborted || this.spentTokens >= this.maxTokens) return true;
      const alone = this.holds.size === 0;
      if (this.worst(kinds) <= this.freeUsd || (alone && this.fitsAlone(kinds)))
        granted = kinds.map((kind) => this.hold(kind));
      return granted !== null || alone;
    });
    if (granted === null && !this.stop.draining.aborted && this.spentTokens < this.maxTokens) this.runOut();
    return granted;
  }

  /** For a repeat of a call that finishes paid work. It cannot wait, since others may be waiting for it. */
  reserveNow(kind: CallKind): Hold | null {
    const inFlight = this.typical([kind, ...this.held]);
    if (this.spentUsd + inFlight <= this.maxUsd * TOLERANCE) return this.hold(kind);
    this.runOut();
    return null;
  }

  release(holds: readonly Hold[]): void {
    for (const hold of holds) this.holds.delete(hold);
    this.condition.notifyAll();
  }

  /** Tokens are not set aside, so the calls in flight and their reviews go beyond that limit. */
  spend(usd: number, tokens = 0): void {
    this.spentUsd += usd;
    this.spentTokens += tokens;
    if (this.spentTokens >= this.maxTokens) {
      this.stop.atLimit(`The limit of ${this.maxTokens} tokens is reached (${this.spentTokens} used).`);
    }
    this.book.refresh();
  }

  /** Whether `rounds` times these calls are likely to be affordable, on top of those in flight. */
  likelyAffords(kinds: readonly CallKind[], rounds: number): boolean {
    if (rounds === 1 && this.holds.size === 0) return this.fitsAlone(kinds);
    return this.spentUsd + this.typical(this.held) + rounds * this.typical(kinds) <= this.maxUsd;
  }

  /** A cap for one call: what is set aside for it, and its share of what is set aside for nothing. */
  capFor(hold: Hold): number {
    const spare = this.freeUsd + this.maxUsd * (TOLERANCE - 1);
    const own = this.worst([hold.kind]);
    const share = own / this.worst(this.held) || 1;
    return Math.max(0.01, own + spare * share);
  }

  runOut(): void {
    this.stop.atLimit(
      `The budget of $${this.maxUsd} has no room for more work ($${this.spentUsd.toFixed(2)} spent).`,
    );
  }

  private get held(): CallKind[] {
    return [...this.holds].map(({ kind }) => kind);
  }

  private get freeUsd(): number {
    return this.maxUsd - this.spentUsd - this.worst(this.held);
  }

  /** A guess never stops a run: the first call of a kind is how its cost is learned. */
  private fitsAlone(kinds: readonly CallKind[]): boolean {
    const known = kinds.filter((kind) => this.book.expect(kind).seen);
    const dearest = sum(known.map((kind) => this.book.expect(kind).dearestUsd));
    return (
      this.spentUsd < this.maxUsd &&
      this.spentUsd + this.typical(known) <= this.maxUsd + 1e-9 &&
      this.spentUsd + dearest <= this.maxUsd * TOLERANCE
    );
  }

  private hold(kind: CallKind): Hold {
    const hold = { kind };
    this.holds.add(hold);
    return hold;
  }

  private worst(kinds: readonly CallKind[]): number {
    return sum(kinds.map((kind) => this.book.expect(kind).worstUsd));
  }

  private typical(kinds: readonly CallKind[]): number {
    return sum(kinds.map((kind) => this.book.expect(kind).typicalUsd));
  }
}
