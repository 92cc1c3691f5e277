import { type Result, standingsOf } from "../../../src/commands/tune/standings.js";
import { seededRandom } from "../../../src/support/random.js";
import { gaussian } from "../gate/world.js";

/** The user's own comes first. An attempt of it costs $1 with its review, and the cheap ones are the worse ones. */
const SET_UPS = [
  { name: "own", usd: 0.75, loses: 0 },
  { name: "equal", usd: 0.35, loses: 0 },
  { name: "worse", usd: 0.2, loses: 1 },
  { name: "worse", usd: 0.1, loses: 2 },
] as const;
const USD = { budget: 60, review: 0.25, task: 0.3 };

export function raceSetUps(seed: string): string | undefined {
  const random = seededRandom(seed, "tune");
  const results = SET_UPS.map(() => new Map<string, Result>());
  for (let task = 0, spent = 0; ; task++) {
    const { places, winner } = standingsOf(results);
    const racing = SET_UPS.flatMap((setUp, at) =>
      at === 0 || places[at]?.isRacing ? [{ ...setUp, at }] : [],
    );
    spent += racing.reduce((total, { usd }) => total + usd + USD.review, USD.task);
    if (racing.length === 1 || spent > USD.budget) return SET_UPS[winner ?? -1]?.name;
    const [level, size] = [8 + 1.5 * random(), Math.exp(0.5 * gaussian(random))];
    for (const { at, usd, loses } of racing) {
      const score = Math.min(10, level - loses + gaussian(random));
      results[at]?.set(String(task), { score, spent: usd * size * Math.exp(0.3 * gaussian(random)) });
    }
  }
}
