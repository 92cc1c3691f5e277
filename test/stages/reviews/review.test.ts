import { describe, expect, test } from "vitest";
import { measureAgreement } from "../../../src/commands/rejudge/agreement.js";
import { copiedRealDiff, fetchedUpstream } from "../../../src/stages/attempts/leaks.js";
import { criteriaAt, earnsPromotion, loadCriteria } from "../../../src/stages/reviews/criteria.js";
import { fitDiff } from "../../../src/support/fit.js";
import { renderPrompt } from "../../../src/support/prompts.js";
import { makeRepo } from "../../helpers/repo.js";

describe("criteria", () => {
  const builtIn = loadCriteria(undefined);

  test("each of the five levels adds to the one before", () => {
    for (const level of [2, 3, 4, 5]) {
      const [lower, higher] = [criteriaAt(builtIn, level - 1), criteriaAt(builtIn, level)];
      expect(higher.slice(0, lower.length)).toEqual(lower);
      expect(higher.length).toBeGreaterThan(lower.length);
    }
  });

  test.each([
    [1, Array(10).fill(8), true],
    [1, Array(9).fill(10), false],
    [1, [7.9, ...Array(9).fill(8)], false],
    [5, Array(10).fill(10), false],
  ])("at level %i, means of %j promote: %s", (level, means, promoted) => {
    expect(earnsPromotion(builtIn, level, means)).toBe(promoted);
  });
});

describe("leaks", () => {
  const upstream = { places: ["/code/app", "acme/app"], packageName: "app" };
  const tool = (name: string, input: string, output = "") => [{ kind: "tool" as const, name, input, output }];

  test.each([
    ["Bash", "git clone https://example.invalid/Acme/app.git /tmp/x", true],
    ["Bash", "git -C /code/app show HEAD", true],
    ["Bash", "curl -L https://example.invalid/acme/app/main/src/a.js", true],
    ["Bash", "npm pack app@latest", true],
    ["WebFetch", '{"url":"https://example.invalid/acme/app/pull/5"}', true],
    ["Bash", "git clone https://example.invalid/acme/app-icons", false],
    ["Bash", "npm install app-router && git log -3", false],
    ["Write", "Start with git clone https://example.invalid/acme/app", false],
  ])("%s %s is flagged: %s", (name, input, flagged) => {
    expect(fetchedUpstream(tool(name, input), upstream) !== null).toBe(flagged);
  });

  test("reading a README that shows how to clone is not", () => {
    expect(
      fetchedUpstream(tool("Bash", "cat README.md", "git clone https://example.invalid/acme/app"), upstream),
    ).toBeNull();
  });

  const lines = (amount: number, line: (n: number) => string) =>
    Array.from({ length: amount }, (_, n) => line(n)).join("\n");
  const fresh = (amount: number) => lines(amount, (n) => `+const inventedName${n} = ${n};`);
  const renaming = lines(60, (n) => `-callOldName(${n}, more);\n+callNewName(${n}, more);\n context`);

  const copied = (attempt, realDiff, files = {}, carve = undefined) =>
    copiedRealDiff(attempt, { realDiff, prompt: "", base: { repo: makeRepo(files), commit: "HEAD", carve } });

  test("a long real diff repeated word for word is flagged, but not a short one, a near one or a renaming", async () => {
    expect(await copied(fresh(40), fresh(40))).toContain("40 of the real diff's 40");
    expect(await copied(fresh(10), fresh(10))).toBeNull();
    expect(await copied(fresh(30), fresh(40))).toBeNull();
    expect(await copied(renaming, renaming)).toBeNull();
  });

  test("lines that the agent could copy from the repository show no leak, unless they were carved out", async () => {
    const sibling = { "mysql.js": fresh(40).replaceAll(/^\+/gm, "  ") };
    expect(await copied(fresh(40), fresh(40), sibling)).toBeNull();
    expect(await copied(fresh(40), fresh(40), sibling, "a patch")).toContain("word for word");
  });
});

test("agreement with the hidden tests counts pairs, ties as half", () => {
  const attempt = (score: number, passed: boolean) => ({
    task: 1,
    before: null,
    scores: { r: score },
    passed,
  });
  const { withTests, drift } = measureAgreement(
    [attempt(9, true), attempt(5, true), attempt(5, false), attempt(2, false)],
    ["r"],
  );
  expect(withTests).toEqual([{ reviewer: "r", passing: 2, failing: 2, passingRanksHigher: 0.875 }]);
  expect(drift).toBeNull();
});

test("a huge file does not push the others out of a prompt's diff", () => {
  const diff = `diff --git a/big b/big\n${"+x\n".repeat(50_000)}diff --git a/small b/small\n+kept\n`;
  expect(fitDiff(diff, 1000).length).toBeLessThanOrEqual(1000);
  expect(fitDiff(diff, 1000)).toMatch(/^diff --git a\/big[\s\S]*left out[\s\S]*a\/small b\/small\n\+kept\n$/);
});

test("a value in a prompt is never read as template text", () => {
  const hostile = "{{error}} {{#x}} $& $1";
  expect(renderPrompt("ask-again", { prompt: hostile, reply: "", error: "E" })).toContain(hostile);
});
