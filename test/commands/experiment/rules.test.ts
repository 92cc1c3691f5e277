import { expect, test } from "vitest";
import { chanceOfCut, ruleWorlds } from "../../../scripts/bench/savings/rules.js";
import { editsWithout, splitRules, withoutLoneSteps } from "../../../src/commands/rules/split.js";
import { isIdle, ruleOn } from "../../../src/commands/rules/verdicts.js";
import { customRepo } from "../../helpers/custom.js";
import { nightWithRules, RULES } from "./house-rules.js";
import { shellNight } from "./shell-night.js";

const PAGE = `---
paths: "src/**"
---
# Style

Keep to these:

- Use tabs.
  - Also in tests.
- Sort imports.

Run the tests with:

\`\`\`sh
make test
\`\`\`

@more.md

## Last

Be brief.
`;
const pages = [{ path: "AGENTS.md", text: PAGE }];

test("each item and paragraph is a rule, with its code, and without lead-ins, imports or front matter", () => {
  expect(splitRules(pages).map(({ heading, text }) => [heading, text])).toEqual([
    ["Style", "- Use tabs.\n  - Also in tests."],
    ["Style", "- Sort imports."],
    ["Style", "Run the tests with:\n\n```sh\nmake test\n```"],
    ["Last", "Be brief."],
  ]);
});

test.each([
  [0, "- Use tabs.\n  - Also in tests.\n"],
  [1, "- Sort imports.\n"],
  [2, "Run the tests with:\n\n```sh\nmake test\n```\n\n"],
  [3, "\nBe brief.\n"],
])("taking rule %i out leaves every other line", (at, cut) => {
  expect(editsWithout(pages, [splitRules(pages)[at]])[0].content).toBe(PAGE.replace(cut, ""));
});

test("a procedure is cut whole or not at all", () => {
  const text =
    "# Fix\n\n1. Write a test.\n2. See it fail.\n\n- Be brief.\n\n# Add\n\n1. Write it.\n2. Export it.\n";
  const going = withoutLoneSteps(
    splitRules([{ path: "AGENTS.md", text }]),
    (rule) => !rule.text.includes("fail"),
  );
  expect(going.map((rule) => rule.text)).toEqual(["- Be brief.", "1. Write it.", "2. Export it."]);
});

test("a line of marks that are almost imports is read at once, as a rule", () => {
  expect(splitRules([{ path: "AGENTS.md", text: `${"@".repeat(5000)} x\n` }])).toHaveLength(1);
});

// Each pair is whether the rule was followed without the docs, and with them.
test.each([
  [[4, 0], "11", "not-tested", false],
  [[4, 0], "11 ".repeat(9), "followed-anyway", false],
  [[4, 0], "11 ".repeat(10), "followed-anyway", true],
  [[4, 0], "00 ".repeat(10), "ignored", true],
  [[4, 0], "01 ".repeat(4), "needed", false],
  [[4, 0], "11 11 01 ".repeat(10), "needed", false],
  [[0, 4], "11 ".repeat(10), "contradicted", false],
])("commits %j and pairs %s is %s", ([followed, broken], pairs, verdict, idle) => {
  const ruling = ruleOn(
    { followed, broken },
    pairs
      .trim()
      .split(" ")
      .map(([a, b]) => ({ a: [Number(a)], b: [Number(b)] })),
  );
  expect([ruling.verdict, isIdle(ruling)]).toEqual([verdict, idle]);
});

test("in no simulated world is a rule with a lift of 30 in 100 called idle over 5% of the time", () => {
  const chances = ruleWorlds([0.3, 0.5], [0, 0.03]).map((world) => chanceOfCut(world, 30));
  expect(Math.max(...chances)).toBeLessThan(0.05);
  expect(chanceOfCut({ base: 0.95, lift: 0, tasks: "independent", slips: 0 }, 30)).toBeGreaterThan(0.9);
});

test("every rule gets its verdict, and three ties cut nothing", async () => {
  const { json } = await (await nightWithRules(2)).spend(["rules"]);
  expect(json.rules.map(({ text, verdict }) => [text, verdict])).toEqual([
    [RULES.needed, "needed"],
    [RULES.anyway, "followed-anyway"],
    [RULES.guarded, "followed-anyway"],
    [RULES.contradicted, "contradicted"],
    [RULES.stale, "stale"],
    [RULES.rare, "not-tested"],
    ["- Keep lines short.", "followed-anyway"],
  ]);
  expect(json.rules[0]).toMatchObject({
    lift: { mean: 1 },
    counts: { with: { broken: 0 }, without: { followed: 0 } },
  });
  expect(json.rules[5].reason).toMatch(/^None of \d+ commits/);
  expect([json.rules[1].settled, json.shorter]).toEqual([false, null]);
});

test("with no rules, nothing is spent", async () => {
  const night = shellNight(await customRepo(2), {});
  expect(await night.spend(["rules"])).toMatchObject({
    exitCode: 2,
    json: { error: expect.stringContaining("no agent docs") },
  });
  expect(night.calls("probe")).toEqual([]);
});
