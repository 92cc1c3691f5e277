// Simulated nights with an agent whose changes are too large. docs/contributing/measurements.md explains the figures.
// Usage: npx tsx scripts/bench/fit.ts [NIGHTS] [SEEDS]
import { FIT_WORLDS } from "./lessons/fit-worlds.js";
import { measureNights } from "./lessons/night.js";

// The bars were tuned on the seeds named "tune".
const [nights = "1000", seeds = "report"] = process.argv.slice(2);

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`.padStart(6);
console.log(`Simulated, ${nights} nights each.`);
for (const [name, world] of Object.entries(FIT_WORLDS)) {
  const { keptFitPage, paidWriter, attempts } = measureNights(world, seeds, Number(nights));
  console.log(
    `${name.padEnd(56)} page kept ${percent(keptFitPage)}  writer paid ${percent(paidWriter)}  attempts ${attempts.toFixed(1)}`,
  );
}
