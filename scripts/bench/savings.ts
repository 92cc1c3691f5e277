// Simulations of `rules`, `run --objective cost` and `tune`. docs/contributing/measurements.md explains them.
// Usage: npx tsx scripts/bench/savings.ts [RUNS] [SEEDS]
import { keepsPage } from "./savings/cost.js";
import { judgeSimulatedRules } from "./savings/rules.js";
import { raceSetUps } from "./savings/tune.js";

// The bars were set on the seeds named "tune".
const [runs = "1000", name = "report"] = process.argv.slice(2);
const seeds = Array.from({ length: Number(runs) }, (_, at) => `${name} ${at}`);
const show = (label: string, outcomes: readonly boolean[]): void =>
  console.log(label.padEnd(72), `${((100 * outcomes.filter(Boolean).length) / outcomes.length).toFixed(1)}%`);

console.log(`Simulated, ${runs} runs each.`);
const rules = seeds.flatMap((seed) => judgeSimulatedRules(seed));
show(
  "rules: right verdicts, among rules that apply to a fifth of tasks",
  rules.filter(({ reach }) => reach >= 0.2).map(({ kind, verdict }) => kind === verdict),
);
show(
  "rules: needed rules proposed for removal",
  rules.filter(({ kind }) => kind === "needed").map(({ isDispensable }) => isDispensable),
);

const pages = {
  "saves 30%": { saves: 0.3, loses: 0 },
  "saves nothing": { saves: 0, loses: 0 },
  "saves 30% and costs a point": { saves: 0.3, loses: 1 },
};
for (const [label, page] of Object.entries(pages))
  show(
    `cost: a page that ${label} is kept`,
    seeds.map((seed) => keepsPage(page, seed)),
  );

const winners = seeds.map((seed) => raceSetUps(seed));
show(
  "tune: picks the cheap and equal one",
  winners.map((winner) => winner === "equal"),
);
show(
  "tune: recommends one that is a point worse, or more",
  winners.map((winner) => winner === "worse"),
);
