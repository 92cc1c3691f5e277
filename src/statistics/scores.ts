import { mean } from "../support/stats.js";

interface Reviewed {
  readonly scores: Readonly<Record<string, number>>;
}

const MAX_SWEEPS = 200;

/**
 * Each attempt's score within one round: the mean of its reviewers. Where one is missing, it is the
 * least-squares fit of attempt plus reviewer offset, so a harsh reviewer's absence lifts no one. Such
 * a score can lie a little outside 0 to 10. An attempt without any review has no score: NaN.
 */
export function roundScores(attempts: readonly Reviewed[]): number[] {
  const reviewers = [...new Set(attempts.flatMap(({ scores }) => Object.keys(scores)))];
  const plain = attempts.map(({ scores }) => Object.values(scores));
  if (plain.every((scores) => scores.length === reviewers.length)) return plain.map(mean);

  const reviews = attempts.flatMap(({ scores }, attempt) =>
    Object.entries(scores).map(([name, score]) => ({ attempt, reviewer: reviewers.indexOf(name), score })),
  );
  const byReviewer = reviewers.map((_, i) => reviews.filter(({ reviewer }) => reviewer === i));
  const byAttempt = attempts.map((_, i) => reviews.filter(({ attempt }) => attempt === i));
  // Starting level means that reviewers who share no attempt are taken to differ, not their attempts.
  let fitted = attempts.map(() => 0);
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const before = fitted;
    const offsets = byReviewer.map((own) => mean(own.map((r) => r.score - (before[r.attempt] ?? 0))));
    const level = mean(offsets);
    fitted = byAttempt.map((own) => level + mean(own.map((r) => r.score - (offsets[r.reviewer] ?? 0))));
    if (!fitted.some((score, i) => Math.abs(score - (before[i] ?? 0)) > 1e-12)) break;
  }
  return fitted;
}

/** The largest group of attempts that shared reviewers link. Others cannot be compared with them. */
function comparable<T extends Reviewed>(attempts: readonly T[]): T[] {
  let largest: T[] = [];
  for (const start of attempts) {
    if (largest.includes(start)) continue;
    const linked = new Set(Object.keys(start.scores));
    // A set's iterator also visits what is added on the way.
    for (const reviewer of linked) {
      for (const { scores } of attempts) {
        if (Object.hasOwn(scores, reviewer)) for (const other of Object.keys(scores)) linked.add(other);
      }
    }
    const group = attempts.filter(({ scores }) => Object.keys(scores).some((name) => linked.has(name)));
    if (group.length > largest.length) largest = group;
  }
  return largest;
}

/** Each attempt's score on the round's one footing. Null for an attempt that cannot be compared with the rest. */
export function comparableScores(attempts: readonly Reviewed[]): (number | null)[] {
  const group = comparable(attempts);
  const scores = roundScores(group);
  return attempts.map((attempt) => scores[group.indexOf(attempt)] ?? null);
}
