import { z } from "zod";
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
