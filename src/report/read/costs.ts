import type { Role } from "../../agents/agent.js";
import type { Store } from "../../store/store.js";
import { AMONG, type Run } from "./runs.js";

export interface Cost {
  readonly usd: number;
  /** The part of `usd` that was worked out, not reported. */
  readonly estimatedUsd: number;
  readonly calls: number;
  /** In and out, for the calls behind `estimatedUsd`. */
  readonly estimatedTokens: number;
  /** Calls that were in flight when a run was killed. What they cost is not in `usd`. */
  readonly lost: number;
}

export interface RoleCost extends Cost {
  readonly role: Role;
}

/** Dearest first. */
export function readCosts(store: Store, runs: readonly Run[]): RoleCost[] {
  return store.db.all<RoleCost>(
    `SELECT role, total(costUsd) AS usd, total(costUsd * (estimated = 'true')) AS estimatedUsd, count(*) AS calls,
      total((inputTokens + outputTokens) * (estimated = 'true')) AS estimatedTokens,
      sum(ending IS 'lost' OR ending IS NULL AND runId IS NOT ?) AS lost
    FROM calls WHERE runId IN ${AMONG} GROUP BY role ORDER BY usd DESC, role`,
    runs.find(({ status }) => status === "running")?.id ?? null,
    JSON.stringify(runs.map(({ id }) => id)),
  );
}

export function totalCost(costs: readonly Cost[]): Cost {
  const total = (key: keyof Cost): number => costs.reduce((sum, cost) => sum + cost[key], 0);
  return {
    usd: total("usd"),
    estimatedUsd: total("estimatedUsd"),
    calls: total("calls"),
    estimatedTokens: total("estimatedTokens"),
    lost: total("lost"),
  };
}
