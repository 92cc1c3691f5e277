import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scriptedNight } from "../helpers/cli.js";
import { commit, makeRepo } from "../helpers/repo.js";

test("--deep keeps only what its evidence bears out, obeys the budget, and buys nothing twice", async () => {
  const repo = makeRepo({
    "AGENTS.md": "Amounts are in euros.\nThe limit is 5.\nTests need a database.\n",
    "src/AGENTS.md": "Keep it short.\n".repeat(1599),
    "src/a.js": "// Amounts are in cents.\nconsole.log('limit', 7);\n",
  });
  const night = scriptedNight(repo, {
    review: ({ cost, prompt }) => {
      cost(1);
      const claim = (line, quote, more) => ({ file: "AGENTS.md", line, quote, message: "Not so.", ...more });
      const findings = [
        claim(2, "euros", { replacement: "cents", code: { file: "src/a.js", line: 9, quote: "in cents" } }),
        claim(2, "is 5", { run: { command: "node src/a.js", shows: "limit 7" } }),
        claim(3, "a database", {
          run: { command: "echo fine", shows: "no database" },
          code: { file: "src/a.js", line: 1, quote: "made up" },
        }),
      ];
      return { findings: prompt.includes("1: Amounts") ? findings : [] };
    },
  });
  const deep = (...flags: string[]) => night.spend(["check", "--deep"], ...flags);
  expect((await deep("--dry-run")).json).toMatchObject({ estimate: { calls: 2, isGuess: true }, costUsd: 0 });
  expect(existsSync(join(repo, ".nightschool"))).toBe(false);

  const first = await deep("--max-cost", "1.2");
  expect(first.stderr).toMatch(/2 calls .* about \$1\.00/);
  expect(first.json.findings).toMatchObject([
    { line: 1, kind: "claim", suggestion: "cents", evidence: "src/a.js:1: // Amounts are in cents." },
    { line: 2, evidence: "$ node src/a.js\nlimit 7" },
  ]);
  expect(first.json.unchecked).toEqual([
    expect.stringContaining("src/AGENTS.md"),
    expect.stringContaining("1 more finding"),
  ]);
  expect([first.exitCode, night.calls("review").length]).toEqual([1, 1]);

  await deep();
  commit(repo, "Only prose", { "README.md": "# App\n" });
  expect((await deep("--fix")).json).toMatchObject({ costUsd: 0, corrected: [{ name: "euros" }] });
  expect(night.calls("review")).toHaveLength(2);
  expect(readFileSync(join(repo, "AGENTS.md"), "utf8")).toMatch(/^Amounts are in cents\./);
});

test("--deep does not pass when the agent gives no verdict", async () => {
  const night = scriptedNight(makeRepo({ "AGENTS.md": "Be brief.\n" }));
  expect(await night.spend(["check", "--deep"])).toMatchObject({ exitCode: 3, json: { status: "failed" } });
});
