// How often the 95% interval holds the truth. docs/contributing/measurements.md explains the figures.
// Usage: npx tsx scripts/bench/intervals.ts [EXPERIMENTS]
import { grid, measure } from "./intervals/grid.js";

const experiments = Number(process.argv[2] ?? 4000);
const TASKS = [2, 3, 4, 6, 8, 10, 13, 16, 20, 25, 30];

console.log(`Simulated, ${experiments} experiments in each world.`);
for (const losses of [[1, 2, 3, 4], [6], [10]]) {
  const results = grid(losses, TASKS).map((world) => ({ ...world, ...measure(world, experiments) }));
  const costly = results.filter(({ loss, share }) => loss * share > 0.89);
  console.log(`Losses of ${losses.join(", ")} points, ${results.length} worlds`);
  console.log("  Held least often:", JSON.stringify(results.toSorted((a, b) => a.held - b.held)[0]));
  console.log(
    "  Passed most often as no worse, at a mean loss of 0.9 or more:",
    JSON.stringify(costly.toSorted((a, b) => b.passed - a.passed)[0]),
  );
}
