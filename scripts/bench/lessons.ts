// Simulated first nights with a capable agent. docs/contributing/measurements.md explains the figures.
// Usage: npx tsx scripts/bench/lessons.ts [NIGHTS] [SEEDS]
import { measureNights } from "./lessons/night.js";
import { STANDARD, type World } from "./lessons/world.js";

// The bars were tuned on the seeds named "tune".
const [nights = "1000", seeds = "report"] = process.argv.slice(2);

const WORLDS: Record<string, Partial<World>> = {
  Standard: {},
  "No page helps": { foundBy: "nobody" },
  "The agent misses nothing": { follows: { without: 1, with: 1 } },
  "The writer finds the lesson, not the survey": { foundBy: "writer" },
  "The custom holds in a third of the code": { areasWithCustom: 2 },
  "Noisy reviewers": { slips: 0.05, noise: 1 },
  "Noisy reviewers, and no page helps": { slips: 0.05, noise: 1, foundBy: "nobody" },
  "From 50% to 90%": { follows: { without: 0.5, with: 0.9 } },
  "The lesson costs 2 points elsewhere": { sideEffect: 2 },
  $25: { budgetUsd: 25 },
};

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`.padStart(6);
console.log(`Simulated, ${nights} nights each.`);
for (const [name, changes] of Object.entries(WORLDS)) {
  const { keptLesson, keptIdle, everKeptIdle, attempts } = measureNights(
    { ...STANDARD, ...changes },
    seeds,
    Number(nights),
  );
  console.log(
    `${name.padEnd(46)} lesson kept ${percent(keptLesson)}  idle page kept ${percent(keptIdle)} (ever ${percent(everKeptIdle)})  attempts ${attempts.toFixed(1)}`,
  );
}
