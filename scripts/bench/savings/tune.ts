import { judgeShorter, needsMoreTasks } from "../../../src/commands/rules/shorten.js";
import { standingsOf } from "../../../src/commands/tune/standings.js";
import type { Pair } from "../../../src/statistics/paired.js";
import { seededRandom } from "../../../src/support/random.js";

/** Scores are whole numbers. A side loses `points` on the share `on` of tasks, and 10 points is a failure. */
export interface Loss {
  readonly points: number;
  readonly on: number;
}

/** The share of attempts that lose a point or two by luck. With 0.25, two sides tie on about 6 tasks in 10. */
export const LUCK = [0, 0.25, 0.6];
export const NO_LOSS = { points: 0, on: 0 };
/** Each costs a point on average. */
export const LOSSES: readonly Loss[] = [
  { points: 1, on: 1 },
  { points: 2, on: 1 / 2 },
  { points: 4, on: 1 / 4 },
  { points: 10, on: 0.11 },
];

function scoreOf({ points, on }: Loss, luck: number, random: () => number): number {
  const slip = random() < luck ? 1 + Number(random() < 0.3) : 0;
  return Math.max(0, 10 - slip - (random() < on ? points : 0));
}

/** An attempt of the user's own set-up costs $1 with its review. */
const USD = { budget: 60, own: 0.75, rival: 0.3, review: 0.25, task: 0.3 };

/** Whether a race of $60 recommends a cheaper rival with this loss. */
export function recommendsRival(loss: Loss, luck: number, seed: string): boolean {
  const random = seededRandom(seed, "tune");
  const rival = { scores: [] as Pair[], spent: [] as Pair[] };
  for (let spent = 0; ; ) {
    const { places, winner } = standingsOf([{ scores: [], spent: [] }, rival]);
    spent += USD.task + USD.own + USD.rival + 2 * USD.review;
    if (!places[1].isRacing || spent > USD.budget) return winner === 1;
    const size = 0.5 + random();
    rival.scores.push({ a: [scoreOf(NO_LOSS, luck, random)], b: [scoreOf(loss, luck, random)] });
    rival.spent.push({ a: [USD.own * size * (0.5 + random())], b: [USD.rival * size * (0.5 + random())] });
  }
}

/** Whether shorter docs with this loss are offered within this many tasks. */
export function offersShorter(tasks: number, loss: Loss, luck: number, seed: string): boolean {
  const random = seededRandom(seed, "shorter");
  const scores: Pair[] = [];
  while (scores.length < tasks && needsMoreTasks(judgeShorter(scores)))
    scores.push({ a: [scoreOf(NO_LOSS, luck, random)], b: [scoreOf(loss, luck, random)] });
  return judgeShorter(scores).state === "offered";
}
