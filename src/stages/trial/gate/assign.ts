import { taskMatcher } from "../../../support/globs.js";
import { type Random, shuffled } from "../../../support/random.js";
import { centred, dot } from "../../../support/stats.js";
import { type Assignment, type GateTask, isFresh, type RoundEvidence, type Trial } from "./gate.js";

/** A kept edit is withheld on every task until it has this many fresh rounds, and then on this share of its tasks. */
const WATCH = { rounds: 8, share: 0.2 };
/** How many random splits are drawn for an edit, to take the one least tangled with other edits. */
const SPLITS_TRIED = 12;

/** Gives each edit that rides on the task to half of its attempts. */
export function assignHalves(
  task: GateTask,
  trials: readonly Trial[],
  evidence: readonly RoundEvidence[],
  attempts: number,
  random: Random,
): Assignment {
  const isDue = (trial: Trial): boolean => {
    if (trial.state === "open") return true;
    const fresh = evidence.filter((round) => isFresh(trial, round) && round.varied.includes(trial.id));
    return fresh.length < WATCH.rounds || random() < WATCH.share;
  };
  const varied = trials
    .filter((trial) => attempts > 1 && !trial.sourceTasks.includes(task.id))
    .filter((trial) => taskMatcher(trial)(task.files) && isDue(trial))
    .map(({ id }) => id);

  // Edits that keep landing on the same attempts cannot be told apart, so each takes the split that
  // best cancels its overlap with the others. No split favours an attempt or a side.
  const overlap = pastOverlap(varied, evidence);
  const splits = new Map<number, readonly number[]>();
  for (const edit of shuffled(varied, random)) {
    const tangle = (split: readonly number[]): number => {
      let total = 0;
      for (const [other, its] of splits) total += (overlap(edit, other) + dot(split, its)) ** 2;
      return total;
    };
    const drawn = Array.from({ length: SPLITS_TRIED }, () => randomHalf(attempts, random));
    splits.set(
      edit,
      drawn.reduce((best, split) => (tangle(split) < tangle(best) - 1e-9 ? split : best)),
    );
  }
  const arms = Array.from({ length: attempts }, (_, i) =>
    varied.filter((edit) => (splits.get(edit)?.[i] ?? 0) > 0),
  );
  return { varied, arms };
}

/** Centred, so positive for the attempts that get the edit. An odd attempt goes to either side. */
function randomHalf(attempts: number, random: Random): number[] {
  let left = Math.floor(attempts / 2 + random());
  const gets: number[] = [];
  for (let remaining = attempts; remaining > 0; remaining--) {
    const chosen = Number(random() * remaining < left);
    gets.push(chosen);
    left -= chosen;
  }
  return centred(gets);
}

function pastOverlap(
  edits: readonly number[],
  evidence: readonly RoundEvidence[],
): (a: number, b: number) => number {
  const totals = new Map<number, number>();
  const key = (a: number, b: number): number => edits.indexOf(a) * edits.length + edits.indexOf(b);
  for (const { varied, attempts } of evidence) {
    const shared = varied
      .filter((edit) => edits.includes(edit))
      .map((edit) => ({
        edit,
        exposure: centred(attempts.map((attempt) => Number(attempt.edits.includes(edit)))),
      }));
    for (const a of shared) {
      for (const b of shared) {
        const pair = key(a.edit, b.edit);
        totals.set(pair, (totals.get(pair) ?? 0) + dot(a.exposure, b.exposure));
      }
    }
  }
  return (a, b) => totals.get(key(a, b)) ?? 0;
}
