import { range, signed } from "../../stages/report/words/figures.js";
import type { Interval } from "../../support/stats.js";

export const GOES_ON = "The same command again goes on, and buys nothing twice.";

/** A `scale` of 100 is for a difference of shares, which cannot pass 100. `isBrief` is for a table. */
export function describeInterval(interval: Interval | null, { scale = 1, isBrief = false } = {}): string {
  if (interval === null) return "not measured";
  const digits = scale === 1 ? 2 : 0;
  const shown = (value: number): number => (scale === 1 ? value : scale * Math.min(1, Math.max(-1, value)));
  const ends = range({ mean: interval.mean, low: shown(interval.low), high: shown(interval.high) }, digits);
  return `${signed(shown(interval.mean), digits)} (${isBrief ? "" : "95% interval "}${ends})`;
}
