// The demo's repository: a shop whose prices must stay whole cents, though nothing says so.
import type { GeneratedCommit } from "./generate.js";

/** Each is a function that takes this many percent off a price. */
const DISCOUNTS = Object.entries({
  student: 15,
  senior: 12,
  staff: 35,
  member: 7,
  bulk: 18,
  weekend: 9,
  holiday: 22,
  clearance: 45,
  birthday: 11,
  referral: 13,
  newsletter: 6,
  pickup: 4,
});

export function discountSource(name: string, percent: number, rounds: boolean): string {
  const amount = `(price * ${100 - percent}) / 100`;
  const head = rounds ? 'import { wholeCents } from "../money.mjs";\n\n' : "";
  return `${head}export const ${name}Price = (price) => ${rounds ? `wholeCents(${amount})` : amount};\n`;
}

export function shopHistory(): GeneratedCommit[] {
  const discounts = DISCOUNTS.map(([name, percent]) => ({
    message: `Give ${percent}% off with ${name}Price`,
    files: { [`src/prices/${name}.mjs`]: discountSource(name, percent, true) },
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
