import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { generatedPages } from "../scripts/reference/tables.js";
import { nameOf } from "../src/cli/command.js";
import { COMMANDS } from "../src/cli/commands.js";
import { flagSchema, GROUPS } from "../src/settings/schema.js";
import { packagePath } from "../src/support/package.js";

test("the generated tables are current (npx tsx scripts/reference.ts writes them)", () => {
  const pages = generatedPages();
  expect(pages.length).toBeGreaterThan(0);
  for (const { file, text } of pages) expect(readFileSync(file, "utf8")).toBe(text);
});

test("every flag is in one group of the help text", () => {
  expect(Object.values(GROUPS).flat().sort()).toEqual(Object.keys(flagSchema.shape).sort());
});

test("every link in the manual leads to a file and a heading that exist", () => {
  const docs = readdirSync(packagePath("docs"), { recursive: true }).map((name) => `docs/${name}`);
  const prose = (file) => readFileSync(file, "utf8").replace(/^```.*?^```/gms, "");
  const anchors = (file) =>
    [...prose(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const dead = ["README.md", "AGENTS.md", ...docs.filter((name) => name.endsWith(".md"))].flatMap((page) =>
    [...prose(packagePath(page)).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].flatMap(
      ([link, path, anchor]) => {
        const file = path ? join(dirname(packagePath(page)), path) : packagePath(page);
        return existsSync(file) && (!anchor || anchors(file).includes(anchor)) ? [] : [`${page}: ${link}`];
      },
    ),
  );
  expect(dead).toEqual([]);
});

test("the skill warns of every command that spends, but for those that a user's agent has no use for", () => {
  const warning = /Ask before you spend.*/.exec(
    readFileSync(packagePath("skills/nightschool/SKILL.md"), "utf8"),
  )[0];
  const unnamed = COMMANDS.filter((command) => command.spends && !warning.includes(`\`${nameOf(command)}\``));
  expect(unnamed.map(nameOf)).toEqual(["worker"]);
});

test("every command that spends has a dry run", () => {
  expect(COMMANDS.filter(({ spends, options }) => spends && !("dry-run" in options)).map(nameOf)).toEqual([]);
});
