// Simulations of `rules`, `run --objective cost` and `tune`. docs/contributing/measurements.md explains them.
// Usage: npx tsx scripts/bench/savings.ts [RUNS]
import { keepsPage } from "./savings/cost.js";
import { chanceOfCut, ruleWorlds } from "./savings/rules.js";
import { LOSSES, LUCK, NO_LOSS, offersShorter, recommendsRival } from "./savings/tune.js";

const [runs = "1000"] = process.argv.slice(2);
const seeds = Array.from({ length: Number(runs) }, (_, at) => `report ${at}`);
const shareOf = (holds: (seed: string) => boolean): number => seeds.filter(holds).length / seeds.length;
const show = (label: string, ...shares: number[]): void =>
  console.log(label.padEnd(84), ...shares.map((share) => `${(100 * share).toFixed(1)}%`.padStart(7)));

console.log("rules, summed exactly over simulated worlds, within 10, 15, 30 and 60 tasks:");
const horizons = [10, 15, 30, 60];
for (const slips of [0, 0.03]) {
  const worlds = ruleWorlds([0.3, 0.4, 0.5, 0.75, 1], [slips]);
  const worst = horizons.map((tasks) => Math.max(...worlds.map((world) => chanceOfCut(world, tasks))));
  show(
    `  a lift of 30 in 100 or more is called idle: worst of ${worlds.length}, ${100 * slips}% wrong answers`,
    ...worst,
  );
}
for (const base of [1, 0.95, 0.9, 0.5]) {
  const world = { base, lift: 0, tasks: "independent", slips: 0 } as const;
  show(
    `  an idle rule that is followed ${100 * base}% of the time is found`,
    ...horizons.map((tasks) => chanceOfCut(world, tasks)),
  );
}

for (const [label, accepts] of [
  ["tune, $60: a cheaper set-up is recommended", recommendsRival],
  ["rules, 10 tasks: shorter docs are offered", offersShorter.bind(null, 10)],
  ["rules, 20 tasks: shorter docs are offered", offersShorter.bind(null, 20)],
] as const) {
  console.log(`${label}, in ${runs} runs, where luck costs points on ${LUCK.join(", ")} of attempts:`);
  for (const loss of [NO_LOSS, ...LOSSES])
    show(
      `  losing ${loss.points} points on ${Math.round(100 * loss.on)}% of tasks`,
      ...LUCK.map((luck) => shareOf((seed) => accepts(loss, luck, seed))),
    );
}

const pages = {
  "saves 30%": { saves: 0.3, loses: 0 },
  "saves nothing": { saves: 0, loses: 0 },
  "saves 30% and costs a point": { saves: 0.3, loses: 1 },
};
for (const [label, page] of Object.entries(pages))
  show(
    `cost: a page that ${label} is kept`,
    shareOf((seed) => keepsPage(page, seed)),
  );
