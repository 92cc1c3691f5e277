// What a comparison measures, and how each measure differs between its sides.
import { fitShare, sizeRatio } from "../../stages/reviews/fit.js";
import { signTest } from "../../statistics/odds.js";
import { asRatio, difference, pairedEffect, type Unit } from "../../statistics/paired.js";
import { type Interval, mean } from "../../support/stats.js";
import { type Measure, pairsOf, type TaskResults } from "../experiment/results.js";

/** An attempt that changed nothing has no size to speak of. Its score tells. */
const logSize =
  (part: Parameters<typeof sizeRatio>[1]): Measure =>
  ({ attempt: { fit, files } }) => {
    const ratio = fit && files?.length ? sizeRatio(fit, part) : null;
    return ratio ? Math.log(ratio) : null;
  };

export const MEASURES = {
  score: { label: "Score, of 10", unit: "points", read: ({ score }) => score },
  ownScore: { label: "Reviewers' own score", unit: "points", read: ({ ownScore }) => ownScore },
  passRate: {
    label: "Hidden tests passed, %",
    unit: "share",
    read: ({ passed }) => (passed === null ? null : Number(passed)),
  },
  fit: { label: "Fit, %", unit: "share", read: ({ attempt: { fit } }) => fit && fitShare(fit) },
  size: { label: "Size against the real change", unit: "logRatio", read: logSize("all") },
  sourceSize: { label: "Source alone", unit: "logRatio", read: logSize("source") },
  testSize: { label: "Tests alone", unit: "logRatio", read: logSize("tests") },
  cost: { label: "Agent's cost, $ an attempt", unit: "amount", read: ({ attempt }) => attempt.costUsd },
} satisfies Record<string, { label: string; unit: Unit; read: Measure }>;

export type MeasureName = keyof typeof MEASURES;

/** Over the tasks that both sides have a value for. Sizes are geometric means, and their effect is B over A. */
export interface Measured {
  readonly a: number;
  readonly b: number;
  /** B minus A. Null if there are too few attempts for an interval. */
  readonly effect: Interval | null;
  /** Two-sided, by the sign test over tasks. */
  readonly p: number;
  readonly tasks: number;
}

export function measure(results: readonly TaskResults[], name: MeasureName): Measured | null {
  const { unit, read } = MEASURES[name];
  const pairs = pairsOf(results, read);
  if (pairs.length === 0) return null;
  const [a, b] = [mean(pairs.map((pair) => mean(pair.a))), mean(pairs.map((pair) => mean(pair.b)))];
  const effect = pairedEffect(pairs, unit);
  const figures =
    unit === "logRatio"
      ? { a: Math.exp(a), b: Math.exp(b), effect: effect && asRatio(effect) }
      : { a, b, effect };
  return { ...figures, p: signTest(pairs.map(difference)), tasks: pairs.length };
}
