/** An estimate with its 95% interval. */
export interface Interval {
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

export const Z_95 = 1.959964;

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function centred(values: readonly number[]): number[] {
  const centre = mean(values);
  return values.map((value) => value - centre);
}

export function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((total, value, i) => total + value * (b[i] ?? 0), 0);
}

/** The sum of squared distances from the mean. */
export function scatter(values: readonly number[]): number {
  const distances = centred(values);
  return dot(distances, distances);
}

/** An estimate whose error is about normal. */
export interface Normal {
  readonly mean: number;
  readonly variance: number;
}

/** The 95% interval. `freedom` is the degrees of freedom behind the variance. */
export function interval({ mean, variance }: Normal, freedom = Number.POSITIVE_INFINITY): Interval {
  const reach = studentT95(freedom) * Math.sqrt(variance);
  return { mean, low: mean - reach, high: mean + reach };
}

const T_95 = [12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469];

/** Past the table, Fisher's expansion is right to three decimals. */
function studentT95(freedom: number): number {
  const expansion = Z_95 + 2.372272 / freedom + 2.8225 / freedom ** 2 + 2.55585 / freedom ** 3;
  return T_95[Math.max(0, Math.floor(freedom) - 1)] ?? expansion + 1.5895 / freedom ** 4;
}
