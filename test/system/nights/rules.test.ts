import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { judgeSimulatedRules } from "../../../scripts/bench/savings/rules.js";
import { editsWithout, splitRules, withoutLoneSteps } from "../../../src/commands/rules/split.js";
import { ruleOn } from "../../../src/commands/rules/verdicts.js";
import { scriptedNight } from "../../helpers/cli.js";
import { customRepo } from "../../helpers/custom.js";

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

test.each([
  [[4, 0], [1, 0], [1, 0], "not-tested", false],
  [[4, 0], [3, 0], [3, 0], "followed-anyway", false],
  [[4, 0], [4, 0], [4, 0], "followed-anyway", true],
  [[4, 0], [4, 0], [0, 4], "needed", false],
  [[4, 0], [0, 4], [0, 4], "ignored", true],
  [[0, 4], [4, 0], [4, 0], "contradicted", false],
])("commits %j, with %j and without %j is %s", (commits, withIt, without, verdict, isDispensable) => {
  const of = ([followed, broken]) => ({ followed, broken });
  expect(ruleOn({ commits: of(commits), with: of(withIt), without: of(without) })).toMatchObject({
    verdict,
    isDispensable,
  });
});

test("simulated rules get the right verdict, and needed ones stay", () => {
  const rules = Array.from({ length: 40 }, (_, at) => judgeSimulatedRules(`test ${at}`)).flat();
  const share = (all, holds) => all.filter(holds).length / all.length;
  expect(
    share(
      rules.filter(({ reach }) => reach >= 0.2),
      ({ kind, verdict }) => kind === verdict,
    ),
  ).toBeGreaterThan(0.8);
  expect(
    share(
      rules.filter(({ kind }) => kind === "needed"),
      ({ isDispensable }) => isDispensable,
    ),
  ).toBeLessThan(0.02);
});

const RULES = {
  needed: "- Note every feature in CHANGES.txt.",
  anyway: "- Write plain English.",
  guarded: "- Never print a secret.",
  contradicted: "- Avoid named exports.",
  stale: "- Register it in `src/gone/registry.js`.",
  rare: "- Migrations go first.",
};

test("every rule gets its verdict, and only the idle one is offered for removal, after a fresh comparison", async () => {
  const repo = await customRepo(16, { "AGENTS.md": `# Rules\n\n${Object.values(RULES).join("\n")}\n` });
  const night = scriptedNight(repo, {
    agent: ({ read, write }) => {
      write("src/work.js", "// done\n");
      if (read("AGENTS.md")?.includes("CHANGES")) write("CHANGES.txt", "noted\n");
    },
    review: ({ prompt, read, verdict, note }) => {
      const isAttempt = read("src/work.js") !== null;
      if (isAttempt) note({ sawDocs: read("AGENTS.md") !== null });
      const answer = (text) =>
        /Migrations/.test(text)
          ? null
          : /CHANGES/.test(text)
            ? !isAttempt || read("CHANGES.txt") === "noted\n"
            : !/exports/.test(text);
      const checklist = [...prompt.matchAll(/^- id "(.*?)": (.*)/gm)].map(([, id, text]) => ({
        id,
        met: answer(text),
      }));
      return { ...verdict(9), checklist };
    },
  });
  const flags = ["--max-attempts", "24", "--attempts-per-task", "2"];
  let { json } = await night.spend(["rules"], ...flags);
  expect(json.rules.map(({ text, verdict }) => [text, verdict])).toEqual([
    [RULES.needed, "needed"],
    [RULES.anyway, "followed-anyway"],
    [RULES.guarded, "followed-anyway"],
    [RULES.contradicted, "contradicted"],
    [RULES.stale, "stale"],
    [RULES.rare, "not-tested"],
  ]);
  expect(json.rules[0].counts).toMatchObject({ with: { broken: 0 }, without: { followed: 0 } });
  expect(json.rules[5].reason).toMatch(/^None of \d+ commits/);
  expect(json.shorter).toMatchObject({ without: [json.rules[1].id], state: "offered" });
  expect(json.shorter.tasks).toBeGreaterThanOrEqual(5);
  expect(night.notes().filter(({ sawDocs }) => sawDocs)).toEqual([]);

  const bought = night.calls("agent").length;
  ({ json } = await night.spend(["rules"], ...flags));
  expect([json.shorter.edits, night.calls("agent").length]).toEqual([[1], bought]);
  await night.cli("apply");
  const rest = Object.values(RULES).filter((rule) => rule !== RULES.anyway);
  expect(readFileSync(join(repo, "AGENTS.md"), "utf8")).toBe(`# Rules\n\n${rest.join("\n")}\n`);
});

test("with no rules, nothing is spent", async () => {
  const night = scriptedNight(await customRepo(2));
  expect(await night.spend(["rules"])).toMatchObject({
    exitCode: 2,
    json: { error: expect.stringContaining("no agent docs") },
  });
  expect(night.calls()).toEqual([]);
});
