import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { asAnnotations, asSarif } from "../../../src/commands/check/formats.js";
import { nightschool, scriptedNight } from "../../helpers/cli.js";
import { commit, makeRepo } from "../../helpers/repo.js";

const round = (name: string) => `export const ${name} = (cents) => Math.round(cents);\n`;

test("check exits 1 and writes nothing, --fix changes only the name, and forget undoes it", async () => {
  const doc = Buffer.from("Café: use `roundCents`.  \r\nSee `src/lost.js`.", "latin1");
  const repo = makeRepo({ "AGENTS.md": doc, "src/a.js": round("roundCents") });
  const sha = commit(repo, "Rename", { "src/a.js": round("toWhole") });
  const plain = await nightschool(["check"], {}, repo);
  expect(plain.stdout).toContain(
    `AGENTS.md:1: roundCents was renamed in ${sha.slice(0, 10)}, and is now toWhole.`,
  );
  expect([plain.exitCode, existsSync(join(repo, ".nightschool"))]).toEqual([1, false]);

  const { cli } = scriptedNight(repo);
  expect((await cli("check", "--fix")).json).toMatchObject({
    corrected: [{ name: "roundCents" }],
    findings: [{ name: "src/lost.js" }],
  });
  expect(readFileSync(join(repo, "AGENTS.md"), "latin1")).toBe(
    doc.toString("latin1").replace("roundCents", "toWhole"),
  );
  await cli("forget");
  expect(readFileSync(join(repo, "AGENTS.md"))).toEqual(doc);
});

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

test("a finding stays text in annotations and in SARIF", () => {
  const findings = [
    {
      file: "a,b: c.md",
      line: 2,
      kind: "path" as const,
      name: "x",
      message: "5% [a](1)\n::stop-commands::x",
    },
  ];
  expect(asAnnotations(findings, [])).toBe(
    "::error file=a%2Cb%3A c.md,line=2,title=A path that is gone::5%25 [a](1)%0A::stop-commands::x",
  );
  expect(JSON.parse(asSarif(findings, [])).runs[0].results).toMatchObject([
    {
      ruleId: "path",
      message: { text: expect.stringContaining("\\[a\\](1)") },
      locations: [
        { physicalLocation: { artifactLocation: { uri: "a%2Cb%3A%20c.md" }, region: { startLine: 2 } } },
      ],
    },
  ]);
});
