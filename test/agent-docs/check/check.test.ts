import { chmodSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import { expect, onTestFinished, test, vi } from "vitest";
import { checkDocs } from "../../../src/agent-docs/check/check.js";
import { findMentions } from "../../../src/agent-docs/check/mentions.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { commit, git, makeRepo, tempDir, writeFiles } from "../../helpers/repo.js";

const check = async (dir: string, base?: string) => checkDocs(await openRepository(dir), base);
const found = async (dir: string, base?: string) =>
  (await check(dir, base)).findings.map(
    ({ file, line, kind, name, suggestion }) =>
      `${file}:${line} ${kind} ${name}${suggestion ? ` > ${suggestion}` : ""}`,
  );
const lines = (...text: string[]) => `${text.join("\n")}\n`;
const money = (name: string) =>
  lines(`export function ${name}(cents) {`, "  return Math.round(cents) / 100;", "}");
const scripts = (all: object) => JSON.stringify({ scripts: all }, null, 2);

test("what is gone is given with its line, its commit and its name today", async () => {
  const dir = makeRepo({
    "AGENTS.md": lines(
      "Format with `formatCents()`, from `src/money.js`.",
      "Run `npm run test:unit` and `make lint`. See [the guide](docs/guide.md#top).",
      "```js",
      "const total = formatCents(ledger.sumUp(rows));",
      "```",
      "Jobs are in `src/jobs/`, and `keepMe` stays. @docs/style.md",
      "```",
      "app/",
      "└── src/",
      "    ├── ledger.js",
      "    └── money.js",
      "```",
    ),
    "docs/guide.md": "# Guide\n",
    "docs/style.md": "# Style\n",
    "package.json": scripts({ "test:unit": "vitest run" }),
    Makefile: ".PHONY: lint\nlint:\n\tbiome check\n",
    "src/money.js": money("formatCents"),
    "src/ledger.js": "export function sumUp() {}\nexport const keepMe = 1;\n",
    "src/jobs/mail.js": "send();\n",
  });
  const moved = commit(dir, "Move", { "src/money.js": null, "src/cash.js": money("formatCents") });
  const renamed = commit(dir, "Rename", { "src/cash.js": money("showCents") });
  for (let n = 0; n < 8; n++) commit(dir, "Work", { "src/cash.js": `${money("showCents")}// ${n}\n` });
  commit(dir, "More", {
    "src/cash.js": money("toEuros"),
    "src/ledger.js": "// sumUp went to the database.\nexport const keepMe = 1;\n",
    "src/jobs/mail.js": null,
    "src/tasks/mail.js": "send();\n",
    "docs/guide.md": null,
    "notes/guide.md": "# Guide\n",
    "docs/style.md": null,
    "package.json": scripts({ unit: "vitest run" }),
    Makefile: ".PHONY: lint\nstyle:\n\tbiome check\n",
  });
  expect((await found(dir)).sort()).toEqual([
    "AGENTS.md:1 path src/money.js > src/cash.js",
    "AGENTS.md:1 symbol formatCents > toEuros",
    "AGENTS.md:11 path money.js > cash.js",
    "AGENTS.md:2 link docs/guide.md > notes/guide.md",
    "AGENTS.md:2 script test:unit > unit",
    "AGENTS.md:2 target lint > style",
    "AGENTS.md:4 symbol formatCents > toEuros",
    "AGENTS.md:4 symbol sumUp",
    "AGENTS.md:6 import docs/style.md",
    "AGENTS.md:6 path src/jobs/ > src/tasks/",
  ]);
  expect((await check(dir)).findings.slice(0, 2).map((one) => one.commit)).toEqual([renamed, moved]);
});

test("other programs' names, examples, placeholders, and talk of the past are no findings", async () => {
  const dir = makeRepo({
    "AGENTS.md": lines(
      "Open pages with `WebFetch`, compare with `FETCH_HEAD`, and name types `SomethingOptions`.",
      "Wait with `waitForIdle()`, as `getUserById` would. Add a page, e.g. `src/pricing.js`, or `src/<area>/x.js`.",
      "`oldHelper` was removed. Never call `oldHelper()`. Builds land in `out/app.js`.",
      "<!-- `src/lost.js` --> Coming from version 1? See [this](docs/migration.md).",
      "| Old name | Now |",
      "|---|---|",
      "| `oldHelper` | Nothing |",
      "```js",
      "function makeWidget() {}",
      "makeWidget();",
      "```",
    ),
    "docs/migration.md": "Replace `oldHelper()` by your own.\n",
    ".gitignore": "out/\n",
    "src/a.js": 'import { waitForIdle } from "lib";\nwaitForIdle();\nexport function oldHelper() {}\n',
    "out/app.js": "",
  });
  commit(dir, "Clear", { "src/a.js": "export {};\n" });
  expect(await found(dir)).toEqual([]);
});

test("what the repository's own folders, modules and manifests never had needs no history", async () => {
  const dir = makeRepo({
    "AGENTS.md": lines(
      "Rates are in `app/tax.py`. Run `npm run e2e`. See [more](more.md).",
      "```python",
      "from app import parse_all",
      "exp.ArrayLength(exp.Column, np.NotOurs)",
      "```",
    ),
    "package.json": scripts({ test: "x" }),
    "app/__init__.py": "import numpy as np\nfrom app import nodes as exp\n",
    "app/nodes.py": "class Column:\n    pass\n",
  });
  expect((await check(dir)).findings.map(({ name }) => name).sort()).toEqual([
    "ArrayLength",
    "app/tax.py",
    "e2e",
    "more.md",
    "parse_all",
  ]);
});

test("a move is found although a file that looks alike is left, unless the doc was written for that", async () => {
  const dir = makeRepo({ "AGENTS.md": "See `src/money.js`.\n", "src/money.js": money("round") });
  commit(dir, "Add types", { "src/money.js": null, "src/money.ts": money("round") });
  commit(dir, "Note", { "AGENTS.md": "See `src/money.js`.\nImport it as `./src/money.js`.\n" });
  expect(await found(dir)).toEqual(["AGENTS.md:1 path src/money.js > src/money.ts"]);
});

test("a wrapped sentence, a heading or another repository can excuse a name, and no more than that", async () => {
  const dir = makeRepo({
    "AGENTS.md": lines(
      "Never use",
      "`oldHelper`. The file `src/old.js`",
      "was removed.",
      "",
      "The app at `~/work/shop` has a sample in `src/cart.js`.",
      "## Changelog",
      "### Spring",
      "- Sped up `oldHelper`",
      "## Example",
      "Put prices in `src/prices.js`.",
      "## Layout",
      "- `oldHelper` will be deprecated",
      "- `src/lost.js` has prices",
      "- Its twin was removed",
    ),
    ".claude/commands/look.md": "Read @requirements.txt\n",
    "src/old.js": "export function oldHelper() {}\n",
    "src/a.js": "",
  });
  commit(dir, "Clear", { "src/old.js": null });
  expect(await found(dir)).toEqual(["AGENTS.md:12 symbol oldHelper", "AGENTS.md:13 path src/lost.js"]);
});

test("a list's opening line or a table's head makes examples of the names below it", async () => {
  const dir = makeRepo({
    "AGENTS.md": lines(
      "The generator creates:",
      "- `src/shop.js` and",
      "  `src/cart.js`",
      "",
      "To add a price:",
      "1. Edit `src/prices.js` (it replaced `oldHelper`), and keep notes in `src/scratch/`",
      "",
      "| Kind | Example | Before | Where |",
      "|---|---|---|---|",
      "| `a|b` | `src/tax.js` | `oldHelper` | `src/kinds.js` |",
      "```",
      "No effect; just notes it",
      "```",
    ),
    ".claude/skills/SKILLS.md": "An index.\n",
    Makefile: "all:\n",
    "src/a.js": "export function oldHelper() {}\n",
  });
  commit(dir, "Clear", { "src/a.js": "" });
  expect(await found(dir)).toEqual(["AGENTS.md:6 path src/prices.js", "AGENTS.md:10 path src/kinds.js"]);
});

test("a name in bold, a long bare one, a skill's copy of a long declaration and a listed data file are found", async () => {
  const dir = makeRepo({
    "AGENTS.md": "- **PriceList** - a table\n- `conf/rates.json` - prices\nCall QueryTaxRate, at NewShop\n",
    ".claude/skills/tax/SKILL.md": lines(
      "---\nname: tax\ndescription: Tax\n---\n```go",
      "func QueryTaxRate() {}",
      "func NewShop() {}",
      "```",
    ),
    "a.go": "type PriceList struct {}\nfunc QueryTaxRate() {}\nfunc NewShop() {}\n",
    "conf/rates.json": "[]",
  });
  commit(dir, "Clear", { "a.go": 'warn("conf/rates.json")\n', "conf/rates.json": null });
  expect((await check(dir)).findings.map(({ name }) => name).sort()).toEqual([
    "PriceList",
    "QueryTaxRate",
    "QueryTaxRate",
    "conf/rates.json",
  ]);
});

test("a page for people answers only for links, whole paths and renames, and a skill for no mere string", async () => {
  const names = "`oldHelper`, `formatCents`, `src/old.js`, `old.js`, `old_event`, [a](lost.md)\n";
  const dir = makeRepo({
    "AGENTS.md": lines(
      "See [this](docs/page.md), [that](.agents/page.md) and [why](docs/design/why.md).",
      "- TODO: [FAQ](docs/faq.md)",
      "@docs/imported.md",
      "- Write links as \\[text\\](target.md). Put it here, not in `src/old.js`",
    ),
    "docs/page.md": names,
    "docs/imported.md": names,
    "docs/design/why.md": names,
    ".agents/page.md": names,
    ".claude/commands/do.md": names,
    "src/old.js": 'export function oldHelper() {}\nemit("old_event");\n',
    "src/money.js": money("formatCents"),
  });
  commit(dir, "Clear", { "src/old.js": null, "src/money.js": money("showCents") });
  const { findings } = await check(dir);
  const namesIn = (page) => findings.filter(({ file }) => file === page).map(({ name }) => name);
  expect(namesIn("docs/page.md")).toEqual(["lost.md", "formatCents", "src/old.js"]);
  expect(namesIn(".claude/commands/do.md")).toEqual([
    "lost.md",
    "oldHelper",
    "formatCents",
    "src/old.js",
    "old.js",
  ]);
  expect(namesIn(".agents/page.md")).toHaveLength(6);
  expect(namesIn("docs/imported.md")).toHaveLength(6);
  expect(findings).toHaveLength(20);
});

test("a skill that named a file only after it was gone is taken at its word, but not one that was moved", async () => {
  const skill = (name, text) => `---\nname: ${name}\ndescription: Do\n---\n${text}\n`;
  const old = skill("old", `Edit \`src/mail.js\`.\n${"Then test it.\n".repeat(9)}`);
  const dir = makeRepo({ ".claude/skills/a/SKILL.md": old, "src/mail.js": "send();\n", "src/a.js": "" });
  commit(dir, "Clear", { "src/mail.js": null });
  commit(dir, "Teach", {
    ".claude/skills/a/SKILL.md": null,
    ".claude/skills/old/SKILL.md": old,
    ".claude/skills/mail/SKILL.md": skill("mail", "This brings `src/mail.js` back."),
    "AGENTS.md": "Mail is in `src/mail.js`.\nCheck whether `src/mail.js` is needed.\n",
  });
  expect(await found(dir)).toEqual([
    "AGENTS.md:1 path src/mail.js",
    ".claude/skills/old/SKILL.md:5 path src/mail.js",
  ]);
});

test("a deleted file is found although a message or a test still names it", async () => {
  const dir = makeRepo({
    "AGENTS.md": lines(
      "- `tail.go`: nodes",
      "- `rates.json` - prices",
      "",
      "```sh",
      "go run . conf/a1.json conf/b1.json",
      "```",
    ),
    "main.go": 'panic("see tail.go")\nwrite("conf/b1.json")\n',
    "main_test.go": 'load("conf/a1.json")\n',
    "pkg/tail.go": "package pkg\n",
    "conf/rates.json": "[]",
    "conf/a1.json": "[1]",
    "conf/b1.json": "[2]",
  });
  commit(dir, "Clear", {
    "pkg/tail.go": null,
    "conf/rates.json": null,
    "conf/a1.json": null,
    "conf/b1.json": null,
  });
  expect(await found(dir)).toEqual([
    "AGENTS.md:1 path tail.go",
    "AGENTS.md:2 path rates.json",
    "AGENTS.md:5 path conf/a1.json",
  ]);
});

test("a script counts although the package manager has a command of its name", async () => {
  const dir = makeRepo({
    "AGENTS.md": "Run `bun run patch`.\nOr `bun patch`.\n",
    "package.json": scripts({ patch: "x" }),
  });
  commit(dir, "Drop", { "package.json": scripts({}) });
  expect(await found(dir)).toEqual(["AGENTS.md:1 script patch"]);
});

test("a deleted function is not taken for renamed because another came in its place", async () => {
  const dir = makeRepo({ "AGENTS.md": "Call `load_all`.\n", "a.py": "def load_all():\n    return read()\n" });
  commit(dir, "Swap", { "a.py": "def wipe_all():\n    return erase()\n" });
  expect(await found(dir)).toEqual(["AGENTS.md:1 symbol load_all"]);
});

test("a comment silences a line, a block, a name or the page, in any encoding", async () => {
  const page = lines(
    "`src/a1.js` <!-- nightschool:ignore -->",
    "<!-- nightschool:ignore -->",
    "```sh",
    "node src/a2.js",
    "```",
    "`src/a3.js` and `src/a4.js`. To silence it, write `<!-- nightschool:ignore -->`.",
    "<!-- nightschool:ignore src/a3.js -->",
  );
  const dir = makeRepo({
    "AGENTS.md": Buffer.from(`\ufeff${page.replaceAll("\n", "\r\n")}`, "utf16le"),
    "src/AGENTS.md": "<!-- nightschool:ignore-file -->\n`src/a5.js`\n",
  });
  expect(await found(dir)).toEqual(["AGENTS.md:6 path src/a4.js"]);
});

test("--base gives what a change broke, committed or not, also in a shallow clone", async () => {
  const doc = "Use `formatCents` in `src/money.js`.\n\nSee `src/lost.js` and `oldHelper`.\n";
  const dir = makeRepo({
    "AGENTS.md": doc,
    "src/money.js": money("formatCents"),
    "src/old.js": "function oldHelper() {}\n",
  });
  commit(dir, "Drop", { "src/old.js": null });
  git(dir, "checkout", "-qb", "work");
  writeFiles(dir, {
    "src/money.js": money("toEuros"),
    "AGENTS.md": `# Notes\n${doc.replace("See", "Read")}`,
  });
  const broken = ["AGENTS.md:2 symbol formatCents > toEuros"];
  expect(await found(dir, "main")).toEqual(broken);
  commit(dir, "Rename", {});

  const clone = join(tempDir(), "clone");
  git(dir, "clone", "-q", "--depth=1", "--no-single-branch", `file://${dir}`, clone);
  expect(await found(clone, "origin/main")).toEqual(broken);
  expect(await check(clone)).toMatchObject({
    findings: [{ name: "src/lost.js" }],
    unchecked: [expect.stringMatching(/shallow.*formatCents, oldHelper.*--unshallow/)],
  });
  await expect(check(clone, "nope")).rejects.toThrow(/"nope" is not a commit.*shallow/);

  renameSync(join(dir, "src/money.js"), join(dir, "src/cash.js"));
  expect(await found(dir, "HEAD")).toEqual(["AGENTS.md:2 path src/money.js > src/cash.js"]);
});

test("rules and entry files that their agent cannot load are found", async () => {
  const dir = makeRepo({
    "AGENTS.md": "Be brief.\n".repeat(4000),
    "CLAUDE.md": "Be kind.\n",
    "src/a.ts": "",
    ".cursor/rules/good.mdc": "---\nglobs: *.ts,src/**/*.{ts,tsx},*.vue\n---\nText\n",
    ".cursor/rules/quoted.mdc": '---\nglobs: "src/**"\n---\nText\n',
    ".cursor/rules/plain.md": "Text\n",
    ".claude/rules/dead.md": '---\npaths:\n  - "src/**"\n  - "lib/**"\n---\nText\n',
    ".claude/rules/open.md": "---\npaths: src\nText\n",
    ".agents/skills/ship/SKILL.md": "---\nname: ship\n---\nText\n",
  });
  expect((await found(dir)).sort()).toEqual([
    ".agents/skills/ship/SKILL.md:1 front-matter front-matter",
    ".claude/rules/dead.md:4 glob lib/**",
    ".claude/rules/open.md:1 front-matter front-matter",
    ".cursor/rules/plain.md:1 not-loaded .cursor/rules/plain.md",
    '.cursor/rules/quoted.mdc:2 glob "src/**" > src/**',
    "AGENTS.md:1 not-loaded claude",
    "AGENTS.md:3277 cut-short codex",
  ]);
});

test("320 pages with a rename each are all read, by as few git processes as one is", async () => {
  const bin = tempDir();
  const real = execaSync("sh", ["-c", "command -v git"]).stdout;
  const processesFor = async (pages: number) => {
    const each = (file: (n: number) => [string, string]) =>
      Object.fromEntries(Array.from({ length: pages }, (_, n) => file(n)));
    const dir = makeRepo({
      ...each((n) => [`p${n}/AGENTS.md`, `Use \`oldName${n}\`.\n`]),
      ...each((n) => [`p${n}/a.js`, money(`oldName${n}`)]),
    });
    commit(
      dir,
      "Rename",
      each((n) => [`p${n}/a.js`, money(`newName${n}`)]),
    );
    writeFileSync(join(bin, "log"), "");
    vi.stubEnv("PATH", `${bin}:${process.env.PATH}`);
    const { findings } = await check(dir);
    vi.unstubAllEnvs();
    expect(findings.filter(({ suggestion }) => suggestion)).toHaveLength(pages);
    return readFileSync(join(bin, "log"), "utf8").length;
  };
  writeFileSync(join(bin, "git"), `#!/bin/sh\necho >>'${bin}/log'\nexec '${real}' "$@"\n`);
  chmodSync(join(bin, "git"), 0o755);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await processesFor(320)).toBe(await processesFor(1));
});

test("a sparse checkout, a symlink and odd file names raise no false alarm", async () => {
  const dir = makeRepo({
    "AGENTS.md": "`lib/tax.js` has `addTax`. See `src/ü/größe.js` and `src/link/x1.js`.\n",
    "lib/tax.js": "function addTax() {}\n",
    "src/ü/größe.js": "",
  });
  mkdirSync(join(dir, "other"));
  symlinkSync("../other", join(dir, "src/link"));
  commit(dir, "Change", { "lib/tax.js": "function addTax(rate) {}\n" });
  git(dir, "sparse-checkout", "set", "src");
  expect(await found(dir)).toEqual([]);
});

test("a page made to be slow is read to its end", () => {
  const slow = ["`", "](", "a/", " ", "<!--", "a.", "@", "-x ", "│ "].map((piece) => piece.repeat(50_000));
  const page = [
    ...slow,
    "```sh",
    ...slow.slice(1),
    "```",
    "```js",
    ...slow.slice(1),
    "```",
    "-->",
    "`lastName`",
  ].join("\n");
  expect(findMentions(page).at(-1)?.name).toBe("lastName");
});
