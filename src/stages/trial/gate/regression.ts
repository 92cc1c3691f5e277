import { Matrix } from "ml-matrix";
import { dot, type Normal } from "../../../support/stats.js";
import type { CentredRound, Contrast } from "./contrasts.js";
import { marginals } from "./linear.js";
import type { Belief } from "./prior.js";

/** One unknown effect, and the contrasts that measure it. */
export interface Term {
  readonly contrasts: readonly Contrast[];
}

export interface Fit {
  /** For each term, what the scores alone say of it, with the other terms allowed for. */
  readonly measured: readonly Normal[];
  readonly beliefs: readonly Belief[];
  /** The degrees of freedom behind the noise. */
  readonly freedom: number;
  /** What one contrast alone says of its term. */
  alone(contrast: Contrast): Normal;
}

/** A guess at the noise, worth a few attempts. It keeps the first rounds and noiseless reviewers sane. */
const NOISE = { variance: 1.3 ** 2, freedom: 4 };
const SWEEPS = 3;
const UNKNOWN_VARIANCE = 1e4;

interface Block {
  readonly round: CentredRound;
  readonly columns: { readonly term: number; readonly exposure: readonly number[] }[];
  residuals: readonly number[];
  noise: number;
}

/**
 * One regression of all scores on all terms. The prior is not normal, so it is fitted by expectation
 * propagation: each sweep swaps every term's prior for the normal one that gives the same posterior
 * mean and variance, and estimates the noise anew.
 *
 * `noisePooling` is how many attempts' worth of the common noise goes into each round's own.
 */
export function regress(
  rounds: readonly CentredRound[],
  terms: readonly Term[],
  update: (measured: readonly Normal[]) => Belief[],
  noisePooling: number,
): Fit {
  const termOf = new Map<Contrast, number>();
  terms.forEach(({ contrasts }, term) => {
    for (const contrast of contrasts) termOf.set(contrast, term);
  });
  const blocks = rounds.map((round): Block => {
    const columns: Block["columns"] = [];
    for (const contrast of round.contrasts) {
      const term = termOf.get(contrast);
      if (term !== undefined) columns.push({ term, exposure: contrast.exposure });
    }
    return { round, columns, residuals: round.scores, noise: NOISE.variance };
  });

  let standIns: readonly Normal[] = terms.map(() => ({ mean: 0, variance: 0.6 }));
  let measured: Normal[] = [];
  let beliefs: Belief[] = [];
  let freedom = NOISE.freedom;
  const precision = new Matrix(terms.length, terms.length);
  for (let sweep = 0; sweep < SWEEPS && terms.length > 0; sweep++) {
    const priors = standIns;
    const posterior = solve(blocks, priors, precision);
    measured = posterior.map((term, i) => without(term, priors[i] ?? term, UNKNOWN_VARIANCE));
    beliefs = update(measured);
    standIns = beliefs.map((belief, i) => standIn(belief, measured[i] ?? belief));
    freedom = estimateNoise(blocks, posterior, priors, noisePooling);
  }

  const blockOf = new Map(blocks.map((block) => [block.round.contrasts[0]?.round, block]));
  const alone = (contrast: Contrast): Normal => {
    const block = blockOf.get(contrast.round);
    const term = termOf.get(contrast);
    const rest = [...(block?.round.scores ?? [])];
    for (const other of block?.columns ?? []) {
      if (other.term !== term) subtract(rest, other.exposure, beliefs[other.term]?.mean ?? 0);
    }
    const size = dot(contrast.exposure, contrast.exposure);
    return { mean: dot(contrast.exposure, rest) / size, variance: (block?.noise ?? NOISE.variance) / size };
  };
  return { measured, beliefs, freedom, alone };
}

function solve(blocks: readonly Block[], priors: readonly Normal[], precision: Matrix): Normal[] {
  precision.fill(0);
  for (const [i, { variance }] of priors.entries()) precision.set(i, i, 1 / variance);
  const shift = priors.map(({ mean, variance }) => mean / variance);
  for (const { round, columns, noise } of blocks) {
    for (const a of columns) {
      shift[a.term] = (shift[a.term] ?? 0) + dot(a.exposure, round.scores) / noise;
      for (const b of columns) {
        precision.set(a.term, b.term, precision.get(a.term, b.term) + dot(a.exposure, b.exposure) / noise);
      }
    }
  }
  return marginals(precision, shift);
}

/** Divides one normal by another: what `whole` knows beyond `part`. */
function without(whole: Normal, part: Normal, maxVariance: number): Normal {
  const precision = Math.max(1 / whole.variance - 1 / part.variance, 1 / maxVariance);
  return { mean: whole.mean + (whole.mean - part.mean) / part.variance / precision, variance: 1 / precision };
}

/** A belief torn between two kinds can be wider than its measurement, which no normal prior gives. */
function standIn(belief: Normal, measured: Normal): Normal {
  return without(belief, measured, 4);
}

/** Sets each round's noise, so that one wild task cannot decide, and returns the degrees of freedom. */
function estimateNoise(
  blocks: readonly Block[],
  posterior: readonly Normal[],
  priors: readonly Normal[],
  pooling: number,
): number {
  let squares = 0;
  let observations = 0;
  for (const block of blocks) {
    const residuals = [...block.round.scores];
    for (const { term, exposure } of block.columns) subtract(residuals, exposure, posterior[term]?.mean ?? 0);
    block.residuals = residuals;
    if (block.round.clipped) continue;
    squares += dot(residuals, residuals);
    observations += residuals.length - 1;
  }
  const spent = posterior.reduce(
    (total, term, i) => total + 1 - term.variance / (priors[i] ?? term).variance,
    0,
  );
  const left = Math.max(0, observations - spent);
  const common = (squares + NOISE.variance * NOISE.freedom) / (left + NOISE.freedom);
  for (const block of blocks) {
    const own = ((block.residuals.length - 1) * left) / Math.max(1, observations);
    block.noise = block.round.clipped
      ? common
      : (dot(block.residuals, block.residuals) + common * pooling) / (own + pooling);
  }
  return left + NOISE.freedom;
}

function subtract(values: number[], exposure: readonly number[], effect: number): void {
  for (let i = 0; i < values.length; i++) values[i] = (values[i] ?? 0) - effect * (exposure[i] ?? 0);
}
