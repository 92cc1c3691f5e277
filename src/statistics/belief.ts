// What to believe of an edit's effect on the score, given how few edits have any.
import { mean, type Normal, scatter, sum } from "../support/stats.js";
import { difference, type Pair } from "./paired.js";

/** The chances that an edit helps, does nothing or harms. */
export interface Chances {
  readonly helps: number;
  readonly idle: number;
  readonly harms: number;
}

export interface Belief extends Normal, Chances {}

/** Effects in points, and each one's share of its kind. The wide ones let a large effect stand unshrunk. */
const SHAPES: readonly (Normal & { readonly kind: keyof Chances; readonly share: number })[] = [
  { kind: "idle", share: 1, mean: 0, variance: 0.08 ** 2 },
  { kind: "helps", share: 0.92, mean: 1, variance: 0.45 ** 2 },
  { kind: "helps", share: 0.08, mean: 2.5, variance: 1.2 ** 2 },
  { kind: "harms", share: 0.92, mean: -1, variance: 0.45 ** 2 },
  { kind: "harms", share: 0.08, mean: -2.5, variance: 1.2 ** 2 },
];

const USUAL: Chances = { helps: 0.25, idle: 0.6, harms: 0.15 };
/** A guess at the noise in one attempt's score, worth a few tasks. It keeps the first rounds and tied scores sane. */
const NOISE = { variance: 1.3 ** 2, tasks: 4 };

/** A lesson that other tasks raise again is likelier to help. A writer can be wrong the same way every time, so only a few count. */
export function priorFor(repeats = 0): Chances {
  return { ...USUAL, helps: USUAL.helps * 2.5 ** Math.min(3, repeats) };
}

/** From the paired differences in score. With none, it is the prior. */
export function beliefFrom(pairs: readonly Pair[], prior = USUAL): Belief {
  if (pairs.length === 0) return believe(prior, { mean: 0, variance: 1e6 });
  const differences = pairs.map(difference);
  const guess = (NOISE.variance * sum(pairs.map(({ a, b }) => 1 / a.length + 1 / b.length))) / pairs.length;
  const spread = (scatter(differences) + NOISE.tasks * guess) / (pairs.length - 1 + NOISE.tasks);
  return believe(prior, { mean: mean(differences), variance: spread / pairs.length });
}

/** Bayes' rule. The prior need not add up to one. */
function believe(prior: Chances, measured: Normal): Belief {
  const logDensities = SHAPES.map((shape) => {
    const spread = shape.variance + measured.variance;
    return -0.5 * (Math.log(spread) + (measured.mean - shape.mean) ** 2 / spread);
  });
  const highest = Math.max(...logDensities);
  const mass = { helps: 0, idle: 0, harms: 0 };
  let first = 0;
  let second = 0;
  SHAPES.forEach((shape, i) => {
    const weight = prior[shape.kind] * shape.share * Math.exp((logDensities[i] ?? 0) - highest);
    const trust = shape.variance / (shape.variance + measured.variance);
    const mean = shape.mean + trust * (measured.mean - shape.mean);
    mass[shape.kind] += weight;
    first += weight * mean;
    second += weight * (mean ** 2 + shape.variance * (1 - trust));
  });
  const total = mass.helps + mass.idle + mass.harms;
  return {
    mean: first / total,
    variance: Math.max(1e-9, second / total - (first / total) ** 2),
    helps: mass.helps / total,
    idle: mass.idle / total,
    harms: mass.harms / total,
  };
}
