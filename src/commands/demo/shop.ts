// The demo's repository: a shop whose changes are small, and whose prices must stay whole cents, though nothing says so.
import type { GeneratedCommit } from "./generate.js";

/** Each is a function that takes this many percent off a price. */
const DISCOUNTS = Object.entries({
  student: 15,
  senior: 12,
  agentsUsed: 35,
  member: 7,
  bulk: 18,
  weekend: 9,
  holiday: 22,
  clearance: 45,
  birthday: 11,
  referral: 13,
  newsletter: 6,
  pickup: 4,
  launch: 25,
  bundle: 14,
  loyalty: 8,
  outlet: 30,
});

export interface Habits {
  readonly rounds: boolean;
  /** Checks its input, which the shop does once at the till, and tests every case that it can think of. */
  readonly overbuilds: boolean;
}

/** A discount's source and tests, by path. */
export function discountFiles(
  name: string,
  percent: number,
  { rounds, overbuilds }: Habits,
): Record<string, string> {
  const amount = `(price * ${100 - percent}) / 100`;
  const checks = [
    '  if (typeof price !== "number") throw new TypeError("A price is a number.");',
    '  if (price < 0) throw new RangeError("A price is never negative.");',
  ];
  const source = [
    ...(rounds ? ['import { wholeCents } from "../money.mjs";', ""] : []),
    `export function ${name}Price(price) {`,
    ...(overbuilds ? checks : []),
    `  return ${rounds ? `wholeCents(${amount})` : amount};`,
    "}",
  ];
  const prices = overbuilds ? [0, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000] : [100, 2000];
  const tests = [
    'import assert from "node:assert";',
    `import { ${name}Price } from "../src/prices/${name}.mjs";`,
    "",
    ...prices.map((price) => `assert.equal(${name}Price(${price}), ${(price * (100 - percent)) / 100});`),
  ];
  return {
    [`src/prices/${name}.mjs`]: `${source.join("\n")}\n`,
    [`test/${name}.test.mjs`]: `${tests.join("\n")}\n`,
  };
}

export function shopHistory(): GeneratedCommit[] {
  const discounts = DISCOUNTS.map(([name, percent]) => ({
    message: `Give ${percent}% off with ${name}Price`,
    files: discountFiles(name, percent, { rounds: true, overbuilds: false }),
  }));
  const start = {
    message: "Open the shop",
    files: {
      "README.md": "# Shop\n\nA generated repository.\n",
      "AGENTS.md": "# Shop\n\nPlain JavaScript modules, with no build step.\n",
      "src/money.mjs": "export const wholeCents = (amount) => Math.round(amount);\n",
    },
  };
  const readme = {
    message: "Describe the discounts",
    files: { "README.md": "# Shop\n\nNow with discounts.\n" },
  };
  return [start, ...discounts.slice(0, 6), readme, ...discounts.slice(6)];
}
