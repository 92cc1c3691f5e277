import { z } from "zod";
import type { Ending } from "../../machinery/pace/stop.js";
import type { RunTotals } from "../../store/totals.js";
import type { Interval } from "../../support/stats.js";
import { signed } from "../../support/text.js";

export const intervalSchema = z.object({ mean: z.number(), low: z.number(), high: z.number() });

export function describeInterval(interval: Interval | null, scale = 1): string {
  if (interval === null) return "not measured";
  const [mean, low, high] = [interval.mean, interval.low, interval.high].map((value) =>
    signed(value * scale),
  );
  return `${mean} (95% interval ${low} to ${high})`;
}

export function describeSpending({
  costUsd,
  costEstimated,
  reason,
}: Pick<RunTotals, "costUsd" | "costEstimated"> & Pick<Ending, "reason">): string {
  return `This run cost $${costUsd.toFixed(2)}${costEstimated ? " (estimated)" : ""}. ${reason}`;
}
