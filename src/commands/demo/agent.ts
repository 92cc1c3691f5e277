// The demo's stand-in for a model. It plays every role by the command protocol, and makes up its costs.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Lesson } from "../../model/lesson.js";
import type { Review } from "../../model/review.js";
import { discountFiles } from "./shop.js";

const PAGES: readonly Lesson[] = [
  {
    path: "docs/money.md",
    summary: "Read before you compute a price",
    content:
      "# Money\n\nA price is a whole number of cents. Pass every computed amount through `wholeCents` from `src/money.mjs`:\nthe payment provider turns down fractions.\n",
    appliesTo: ["src/prices/**"],
    about: ["A computed price goes through `wholeCents`."],
    reasoning: "Every discount so far rounds this way, and nothing in the repository says that it must.",
  },
  {
    path: "docs/style.md",
    summary: "Read before you name anything",
    content: "# Style\n\nChoose clear names, keep functions small, and think carefully before typing.\n",
    appliesTo: ["src/**"],
    about: ["Functions have clear names."],
    reasoning: "More care might have helped.",
  },
];

/** The reply to the prompt that shows several tasks. */
const HOW_CHANGES_ARE_WRITTEN: Lesson = {
  path: "AGENTS.md",
  summary: "How large a discount and its tests should be",
  content:
    "- A price is checked once, at the till. Do not check its type or sign again in a discount.\n- Test a discount with two prices, a small one and a large one. More add nothing.\n",
  appliesTo: [],
  reasoning: "In every case the agent checked its input and tested nine prices, where the shop tests two.",
};

const ITEMS = [
  { id: "discount", text: "The function takes the percentage off.", asked: true, weight: 3 },
  {
    id: "cents",
    text: "The price goes through `wholeCents`.",
    asked: false,
    weight: 3,
    evidence: "src/money.mjs",
  },
  { id: "names", text: "The function has a clear name.", asked: false, weight: 1, evidence: "src/money.mjs" },
];

const prompt = readFileSync(process.env.NIGHTSCHOOL_PROMPT_FILE ?? "", "utf8");
const [, percent = "0", name = ""] = /(\d+)% off with `?(\w+)Price/.exec(prompt) ?? [];
const file = `src/prices/${name}.mjs`;

function attempt(): string {
  const entry = existsSync("AGENTS.md") ? readFileSync("AGENTS.md", "utf8") : "";
  const knows = entry.includes("docs/money.md") && existsSync("docs/money.md");
  const habits = { rounds: knows, overbuilds: !entry.includes("checked once, at the till") };
  for (const [path, text] of Object.entries(discountFiles(name, Number(percent), habits))) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return `Read AGENTS.md${knows ? " and docs/money.md" : ""}, then wrote ${file}.`;
}

async function review(): Promise<Review> {
  const module = await import(pathToFileURL(resolve(file)).href);
  const price: number = module[`${name}Price`](1999);
  const isWhole = Number.isInteger(price);
  // With much more noise, so short a night would often leave the useless page undecided.
  const score = Math.round(10 * (9 + (Math.random() - 0.5) * 0.4)) / 10;
  return {
    analysis: `${name}Price(1999) gave ${price}, which is ${isWhole ? "" : "not "}a whole number of cents.`,
    strengths: ["The discount is the one asked for."],
    weaknesses: isWhole
      ? []
      : ["It returns a fraction of a cent, where other prices are rounded to whole cents."],
    e2eTestsPerformed: [`Called ${name}Price(1999).`],
    completionScore: score,
    codeQualityScore: score,
    e2eScore: score,
    overallScore: score,
    checklist: ITEMS.map(({ id }) => ({ id, met: id !== "cents" || isWhole, why: "Called it." })),
  };
}

const ROLES: Record<string, { costUsd: number; play(): unknown }> = {
  probe: { costUsd: 0.001, play: () => "ready" },
  task: {
    costUsd: 0.02,
    play: () => ({ prompt: `Customers should get ${percent}% off with \`${name}Price(price)\`.` }),
  },
  survey: {
    costUsd: 0.2,
    play: () => ({ edits: PAGES.map((page) => ({ ...page, commits: prompt.match(/^[\da-f]{10}\b/gm) })) }),
  },
  checklist: { costUsd: 0.05, play: () => ({ items: ITEMS }) },
  agent: { costUsd: 0.25, play: attempt },
  review: { costUsd: 0.08, play: review },
  write: {
    costUsd: 0.06,
    play: () => ({ edits: prompt.includes("<case ") ? [HOW_CHANGES_ARE_WRITTEN] : [] }),
  },
};

const role = ROLES[process.env.NIGHTSCHOOL_ROLE ?? ""];
if (!role) throw new Error("Only nightschool's demo runs this program.");
const reply = await role.play();
writeFileSync(
  process.env.NIGHTSCHOOL_USAGE_FILE ?? "",
  JSON.stringify({ costUsd: role.costUsd * (0.7 + 0.6 * Math.random()) }),
);
console.log(typeof reply === "string" ? reply : JSON.stringify(reply));
