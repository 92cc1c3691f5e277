import { sum } from "../support/stats.js";
import type { Store } from "./store.js";

export interface RunTotals {
  /** `unscored` includes attempts that still await their reviews. */
  readonly attempts: { readonly scored: number; readonly unscored: number };
  /** Over the whole store. `rejected` is every edit that is out: by the gate, a guard or the user, or retired. */
  readonly edits: { readonly kept: number; readonly rejected: number; readonly open: number };
  readonly costUsd: number;
  /** Part of the cost was worked out, not reported. */
  readonly costEstimated: boolean;
}

export function totalsOf(store: Store, runId: number): RunTotals {
  const costs = store.calls.costsByRole([runId], runId);
  const { edits } = store;
  return {
    attempts: store.attempts.tallyIn([runId]),
    edits: {
      kept: edits.kept().filter(({ undoes }) => undoes === null).length,
      rejected: edits.countIn("rejected", "refused", "retired"),
      open: edits.countIn("open"),
    },
    costUsd: Math.round(sum(costs.map(({ usd }) => usd)) * 1e6) / 1e6,
    costEstimated: costs.some(({ estimatedUsd }) => estimatedUsd > 0),
  };
}
