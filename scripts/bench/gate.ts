// Simulated nights that drive the product's gates. docs/contributing/measurements.md explains the figures.
// Usage: npx tsx scripts/bench/gate.ts [SECTION...] [--nights 200] [--seeds report]
import { parseArgs } from "node:util";
import { createGate } from "../../src/stages/trial/gate/gates.js";
import { mean } from "../../src/support/stats.js";
import { type Claim, claims, coverage } from "./gate/honesty.js";
import { type Figures, measure, type Scenario, startNights, withUselessWriter } from "./gate/measure.js";
import type { Night } from "./gate/night.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  // The gate was tuned on the seeds named "tune".
  options: { nights: { type: "string", default: "200" }, seeds: { type: "string", default: "report" } },
});
const seeds = { name: values.seeds, nights: Number(values.nights) };

const FORWARD: Scenario = { gate: createGate("forward") };
const WORLDS: Record<string, Omit<Scenario, "gate">> = {
  "Doubled noise": { world: { noise: 2 } },
  "Pages never harm or cost": { world: { harm: 0, pageCost: 0 } },
  "Edits start 2 tasks late": { loop: { lag: 2 } },
  "Edits start 4 tasks late": { loop: { lag: 4 } },
  "Useless lessons repeat 3 times as often": { world: { uselessRepeatChance: 0.75 } },
};

function show(label: string, { gain, gainError, kept, usefulShare, harmful, retired }: Figures): void {
  const figures = { gain, "±": gainError, kept, useful: usefulShare, harmful, retired };
  console.log(label.padEnd(60), format(figures));
}

function format(figures: Record<string, number>): string {
  return Object.entries(figures)
    .map(([name, value]) => `${name} ${value.toFixed(3)}`)
    .join("  ");
}

function run(
  name: string,
  scenario: Scenario,
  budgets: readonly number[],
  also?: (nights: Night[]) => void,
): void {
  const nights = startNights(scenario, seeds);
  for (const budget of budgets) {
    show(`${name}, ${budget} attempts`, measure(nights, budget));
    also?.(nights);
  }
}

function runUseless(name: string, scenario: Scenario, also?: (nights: Night[]) => void): void {
  run(`${name}, useless writer`, withUselessWriter(scenario), [400], also);
}

function showHonesty(nights: readonly Night[]): void {
  console.log("  intervals that hold the truth:", format(coverage(nights)));
  const all = claims(nights);
  for (const method of ["shrunk", "fresh"]) {
    const some = all.filter((claim) => claim.method === method);
    const average = (key: Exclude<keyof Claim, "method">): [string, number] => [
      key,
      mean(some.map((claim) => claim[key])),
    ];
    const figures = Object.fromEntries((["truth", "headline", "naive", "covered"] as const).map(average));
    if (some.length > 0) console.log(`  ${method} on ${some.length} nights:`, format(figures));
  }
}

const SECTIONS: Record<string, () => void> = {
  forward() {
    run("forward", FORWARD, [150, 400], showHonesty);
  },
  pairs() {
    const twoAttempts = { ...FORWARD, loop: { attemptsPerTask: 2 } };
    run("forward, 2 attempts a task", twoAttempts, [150, 400]);
    runUseless("forward, 2 attempts a task", twoAttempts);
  },
  useless() {
    runUseless("forward", FORWARD, showHonesty);
  },
  worlds() {
    for (const [world, changes] of Object.entries(WORLDS)) run(world, { ...FORWARD, ...changes }, [150, 400]);
  },
};

const chosen = positionals.length > 0 ? positionals : Object.keys(SECTIONS);
if (
  !(Number.isInteger(seeds.nights) && seeds.nights > 1) ||
  chosen.some((name) => !Object.hasOwn(SECTIONS, name))
) {
  console.error(`Give --nights of 2 or more, and sections among: ${Object.keys(SECTIONS).join(", ")}.`);
  process.exit(2);
}
console.log(`Simulated: means of ${seeds.nights} nights, ± one standard error of the gain.`);
for (const name of chosen) SECTIONS[name]?.();
