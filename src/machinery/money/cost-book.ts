import type { Role } from "../../model/agent.js";
import type { CallRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { mean } from "../../support/stats.js";

const REMEMBERED_CALLS = 200;
/** Until a call of the kind has been seen. */
const GUESSED_USD: Record<Role, number> = {
  probe: 0.02,
  task: 0.1,
  agent: 1,
  review: 0.5,
  write: 0.5,
  carve: 1,
  survey: 0.5,
  checklist: 0.2,
  corrections: 0.05,
};

export interface CallKind {
  readonly role: Role;
  readonly agent: string;
}

export interface Expectation {
  /** False while these figures are guesses. */
  readonly seen: boolean;
  readonly typicalUsd: number;
  readonly dearestUsd: number;
  /** What to set aside for one call. */
  readonly worstUsd: number;
  readonly typicalMs: number | null;
}

/** What calls have cost so far, on this night and earlier ones. */
export class CostBook {
  private readonly expectations = new Map<string, Expectation>();

  constructor(private readonly store: Store) {}

  expect(kind: CallKind): Expectation {
    const key = `${kind.role} ${kind.agent}`;
    const expectation = this.expectations.get(key) ?? this.workOut(kind);
    this.expectations.set(key, expectation);
    return expectation;
  }

  /** Call when a call has been stored. */
  refresh(): void {
    this.expectations.clear();
  }

  private workOut(kind: CallKind): Expectation {
    const calls = this.latest(kind);
    if (calls.length === 0) {
      // No real call costs less than the one-word probe did.
      const probes = this.latest({ role: "probe", agent: kind.agent }).map(({ costUsd }) => costUsd);
      const guess = Math.max(GUESSED_USD[kind.role], ...probes);
      return { seen: false, typicalUsd: guess, dearestUsd: guess, worstUsd: 3 * guess, typicalMs: null };
    }
    const costs = calls.map(({ costUsd }) => costUsd);
    return {
      seen: true,
      typicalUsd: mean(costs),
      dearestUsd: Math.max(...costs),
      // The dearest of a few calls understates the dearest to come.
      worstUsd: Math.max(...costs) * (1 + 2 / calls.length),
      typicalMs: mean(calls.map(({ startedAt, endedAt }) => (endedAt ?? startedAt) - startedAt)),
    };
  }

  private latest({ role, agent }: CallKind): Pick<CallRow, "costUsd" | "startedAt" | "endedAt">[] {
    return this.store.calls.latestEnded(role, agent, REMEMBERED_CALLS);
  }
}
