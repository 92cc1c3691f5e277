// Worlds of whole-number scores that mostly tie, and how the paired interval does in each.
import { MARGINS, noWorseThan } from "../../../src/statistics/margins.js";
import { pairedEffect } from "../../../src/statistics/paired.js";
import { type Random, seededRandom } from "../../../src/support/random.js";

export interface World {
  readonly tasks: number;
  /** B loses this many points on this share of tasks. */
  readonly loss: number;
  readonly share: number;
  /** How often an attempt on either side loses 1 to 3 points by chance. */
  readonly slips: number;
}

export function grid(losses: readonly number[], taskCounts: readonly number[]): World[] {
  return taskCounts.flatMap((tasks) =>
    losses.flatMap((loss) =>
      [0, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.8].flatMap((share) =>
        [0, 0.1, 0.4].map((slips) => ({ tasks, loss, share, slips })),
      ),
    ),
  );
}

/** The shares of experiments whose interval held the truth, and that passed B as no worse. */
export function measure(world: World, experiments: number): { held: number; passed: number } {
  const random = seededRandom("intervals", JSON.stringify(world));
  const truth = -world.loss * world.share;
  let [held, passed] = [0, 0];
  for (let run = 0; run < experiments; run++) {
    const pairs = Array.from({ length: world.tasks }, () => ({
      a: [score(world, random)],
      b: [score(world, random) - (random() < world.share ? world.loss : 0)],
    }));
    const effect = pairedEffect(pairs, "points");
    if (effect && effect.low <= truth && truth <= effect.high) held++;
    if (effect && noWorseThan(effect, MARGINS.score)) passed++;
  }
  return { held: held / experiments, passed: passed / experiments };
}

function score({ slips }: World, random: Random): number {
  return random() < slips ? 10 - Math.ceil(3 * random()) : 10;
}
