import type { Cost } from "../../../store/tables/calls.js";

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
