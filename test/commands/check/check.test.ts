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
