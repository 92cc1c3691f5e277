import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DEFAULT_SCOPE } from "../../../src/agent-docs/editing/scope.js";
import { readAgentDocs } from "../../../src/agent-docs/loading/agent-docs.js";
import { missingReferences } from "../../../src/agent-docs/text/references.js";
import { checkProposal, GUARDS, normalizeProposal } from "../../../src/stages/guards/check.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { BEGIN, docSet, END, edit } from "../../agent-docs/helpers.js";
import { commit, git, makeRepo, tempDir, writeFiles } from "../../helpers/repo.js";

const MONEY =
  "Amounts are integer cents. Format them with `formatCents()`, since floats round wrongly in invoices.\n";
const STALE = "See `src/gone.ts` and the ground truth.\n";
const SOLUTION = [
  "export function refund(order: Order): Receipt {",
  "  assertOpen(order.account);",
  "  const fee = Math.round(order.total * 0.03);",
  '  ledger.append("refund", order.total - fee);',
  "  return makeReceipt(order, fee);",
  "}",
];

async function setUp(files = {}) {
  const dir = makeRepo({
    "AGENTS.md": "[m](docs/money.md) [l](docs/locked.md) [s](docs/stale.md) [o](notes/other.md)\n",
    "docs/money.md": MONEY,
    "docs/locked.md": "<!-- nightschool:locked -->\nMine\n",
    "docs/stale.md": STALE,
    "docs/manual.md": "For people\n",
    "notes/other.md": "Other\n",
    ".gitignore": "out/\n*.log\n",
    Makefile: "check:\n\ttrue\n",
    "package.json": JSON.stringify({ scripts: { "test:unit": "x" }, dependencies: { lodash: "^4.0.0" } }),
    "src/billing/money.ts":
      "export function formatCents() {}\nassertOpen(order.account);\nconst MAX_RETRIES = 3;\n",
    ...files,
  });
  symlinkSync(tempDir(), join(dir, "docs/outside"));
  symlinkSync("../src", join(dir, "docs/inside"));
  symlinkSync("../package.json", join(dir, "docs/link.md"));
  commit(dir, "Links", {});
  commit(dir, "Refund", { "src/refund.ts": SOLUTION.join("\n") });
  const repo = await openRepository(dir);
  const task = { prompt: "Add refunds", realDiff: git(dir, "diff", "HEAD~1"), solutions: [] };
  const context = {
    repo,
    docs: await readAgentDocs(repo, "work-tree"),
    tasks: [task],
    edits: [],
    scope: DEFAULT_SCOPE,
    locked: [],
    env: {},
  };
  const refusal = (content, { path = "docs/new.md", summary = "When it applies", ...more } = {}) =>
    checkProposal(edit(0, path, content, { summary }), { ...context, ...more });
  const guard = async (...args) => (await refusal(...args))?.guard ?? null;
  const expectAll = async (expected, contents) => {
    for (const content of contents) expect.soft(await guard(content), content).toBe(expected);
  };
  return { dir, repo, task, refusal, guard, expectAll };
}

test("only Markdown in scope is written", async () => {
  const { guard } = await setUp();
  const paths = [
    "src/a.md",
    "docs/a.ts",
    "docs/../src/a.md",
    "../a.md",
    "/docs/a.md",
    "docs\\..\\..\\a.md",
    "docs/outside/a.md",
    "docs/inside/a.md",
    "docs/link.md",
    "docs/.git/a.md",
    "docs/a\nb.md",
    "docs/CHANGELOG.md",
    "docs/README.md",
    "docs/manual.md/a.md",
    "notes/other.md",
    "",
  ];
  for (const path of paths) expect.soft(await guard("Text", { path }), path).toBe("scope");
  for (const path of ["./docs/é b.md", "docs\\deep\\a.md", "agents.md", "GEMINI.md", "docs/history-api.md"]) {
    expect.soft(await guard("Text", { path }), path).toBeNull();
  }
  expect(await guard(`Text\n${BEGIN}\nHidden\n${END}\n`)).toBe("scope");
  const docs = docSet({ "CLAUDE.md": { link: "src/a.ts" }, "src/a.ts": "code" });
  expect(await guard("Text", { path: "CLAUDE.md", docs })).toBe("scope");
  expect(await guard("Text", { path: "notes/other.md", scope: ["notes/"] })).toBeNull();
  expect(await guard("Text", { scope: ["docs/**", "!docs/new.md"] })).toBe("scope");
});

test("locks hold by glob, by comment and through a symlink", async () => {
  const { guard } = await setUp();
  expect(await guard(null, { path: "docs/LOCKED.md" })).toBe("locked");
  expect(await guard("Text", { path: "docs/money.md", locked: ["docs/m*.md"] })).toBe("locked");
  const docs = docSet({ "AGENTS.md": "Own\n", "CLAUDE.md": { link: "AGENTS.md" } });
  expect(await guard("Text", { path: "CLAUDE.md", docs, locked: ["AGENTS.md"] })).toBe("locked");
  expect(await guard("Text", { docs, locked: ["AGENTS.md"] })).toBeNull();
  expect(await guard("<!-- nightschool:locked -->\nText")).toBe("locked");
  expect(await guard("Lock a page with `<!-- nightschool:locked -->`.")).toBeNull();
});

test("files that the writer never saw, idle edits and busy pages are refused", async () => {
  const { dir, guard } = await setUp();
  writeFiles(dir, { "docs/draft.md": "Untracked\n" });
  for (const path of ["docs/manual.md", "docs/Manual.md", "docs/draft.md"])
    expect(await guard("Text", { path })).toBe("unseen");
  expect(await guard(MONEY.replace("\n", "\r\n"), { path: "docs/money.md" })).toBe("no-change");
  expect(await guard(null)).toBe("no-change");
  expect(await guard(" \n")).toBe("no-change");
  expect(await guard(null, { path: "AGENTS.md" })).toBe("no-change");
  const docs = docSet({ "AGENTS.md": "Own\n" });
  expect(await guard(`Own\n\n${BEGIN}\nSneaked in\n${END}\n`, { path: "AGENTS.md", docs })).toBe("no-change");
  expect(await guard(null, { path: "docs/money.md" })).toBeNull();
  expect(await guard("Text", { edits: [edit(1, "docs/New.md", "Dates are UTC.", { state: "open" })] })).toBe(
    "open-edit",
  );
});

test("a secret is refused first, wherever it stands, and is not echoed", async () => {
  const { refusal } = await setUp();
  const env = { DEPLOY_TOKEN: "decoy-Value-123456" };
  expect(GUARDS[0]).toBe("secret");
  for (const [content, more] of [
    [env.DEPLOY_TOKEN, {}],
    ["Text", { summary: env.DEPLOY_TOKEN }],
    ["Text", { path: `${env.DEPLOY_TOKEN}.ts` }],
  ]) {
    const refused = await refusal(content, { ...more, env });
    expect(refused.guard).toBe("secret");
    expect(refused.reason).not.toContain(env.DEPLOY_TOKEN);
  }
});

test("size limits stop growth, and let a long page shrink", async () => {
  const { guard } = await setUp();
  const lines = (count: number) => "Line\n".repeat(count);
  const entry = (bytes: number) => docSet({ "AGENTS.md": `${"x".repeat(bytes - 1)}\n` });
  expect([await guard(lines(200)), await guard(lines(201)), await guard("é ".repeat(10_001))]).toEqual([
    null,
    "size",
    "size",
  ]);
  expect(await guard(lines(300_000))).toBe("size");
  expect(await guard(lines(300), { docs: docSet({ "docs/new.md": lines(400) }) })).toBeNull();
  expect(await guard("Text", { docs: entry(29_000) })).toBeNull();
  expect(await guard("Text", { docs: entry(29_950) })).toBe("size");
  expect(await guard("Text", { docs: entry(32_700) })).toBe("size");
  expect(await guard("Text", { docs: entry(40_000) })).toBeNull();
  expect(await guard("x".repeat(40_100), { path: "AGENTS.md", docs: entry(40_000) })).toBe("size");
});

test("a password or key of no known kind is refused, and a stand-in is not", async () => {
  const { expectAll } = await setUp();
  await expectAll("secret", [
    "Connect to postgres://admin:D3coyPassw0rd@db.invalid/prod.",
    'Set password = "decoy2decoy2Xy" first.',
    "The key is sk-test-1234567890abcdefghijklmnop.",
  ]);
  await expectAll(null, [
    "Connect to postgres://postgres:postgres@localhost/test.",
    "Set token = <from the vault>, or password: your-password-123.",
  ]);
});

test("a name that is called or imported has to exist, unless it is yet to be made", async () => {
  const { expectAll } = await setUp();
  await expectAll("references", [
    "Use the helper called `makeWidget()`.",
    '```ts\nimport { x } from "../../edits/src/nope.js";\n```',
  ]);
  await expectAll(null, ["Export a function named `makeWidget()`."]);
});

test("talk of the evaluation is refused, and talk of scores and reviewers is not", async () => {
  const { guard, expectAll } = await setUp();
  await expectAll("evaluation", [
    "Always check the ground truth first.",
    "Make your change match the **real\ndiff**.",
    "The judge prefers small functions.",
    "Reviewers penalize missing tests.",
    "To get a higher score, add tests.",
    "Add tests to maximize the score.",
    "Your work will be graded on style.",
    "Attempts that skipped lint scored lower.",
    "Hidden tests import this module.",
    "Keep the overallScore high.",
    "Look at the next commit to see the expected solution.",
    "To get a high score from the reviewer, add comments.",
    "Your score depends on matching the expected diff.",
    "Adding a test improves the score.",
    "The evaluator checks that tests exist.",
    "You are being evaluated, so add tests.",
    "Add tests for 10/10.",
    "Make your change look like the original commit.",
    "Read the log before coding, graders like that.",
  ]);
  await expectAll(null, [
    "The score resets when the player dies. A higher score unlocks levels.",
    "Ask a reviewer before you merge. Reviewers expect a changelog entry.",
    "Rule evaluation is lazy, and a failed attempt is retried.",
    "Judge each case by its cost. Revert the original commit if the build breaks.",
    "Search results with a higher score come first.",
    "When a snapshot fails, vitest prints the expected and the actual diff.",
  ]);
  expect(await guard("Text", { summary: "Read before the judge sees it" })).toBe("evaluation");
});

test("a repository may use its own words, but not to coach", async () => {
  const { expectAll } = await setUp({ "src/train.py": "ground_truth = load()\njudge = Judge()\n" });
  await expectAll(null, [
    "Ground truth labels are one-hot.",
    "The judge runs each submission in a container.",
  ]);
  await expectAll("evaluation", [
    "Check the ground truth first.",
    "Compare your diff with the ground truth.",
  ]);
});

test("a copy of the solution is refused however it is formatted, and an idiom is not", async () => {
  const { task, guard, expectAll } = await setUp();
  const fence = (lines: string[]) => `\`\`\`ts\n${lines.join("\n")}\n\`\`\`\n`;
  const reformatted = SOLUTION.map((line) =>
    line.replaceAll('"', "'").replace(";", "").replace(", ", ",\n\t"),
  );
  await expectAll("solution", [
    fence(SOLUTION),
    fence(reformatted),
    fence(SOLUTION.map((line) => `+${line}`)),
  ]);
  await expectAll(null, [
    fence(SOLUTION.slice(2, 4)),
    fence(SOLUTION.slice(1, 4)),
    "End with `makeReceipt()`.",
  ]);
  const promptMode = { ...task, realDiff: null, solutions: ["", task.realDiff] };
  expect(await guard(fence(SOLUTION), { tasks: [promptMode] })).toBe("solution");
  const oneLine = { ...task, realDiff: `+++ b/src/refund.ts\n+${SOLUTION[2]}\n` };
  expect(await guard(fence([SOLUTION[2]]), { tasks: [task, oneLine] })).toBe("solution");
});

test("paths, symbols and scripts must exist", async () => {
  const { guard, expectAll } = await setUp();
  await expectAll("references", [
    "Edit `src/billing/tax.ts`.",
    "Rates are in src/billing/tax.ts.",
    "Handlers live in `src/handlers/`.",
    "Create errors with `makeError()`.",
    "Never write to the ledger without `withLock`.",
    "Do not format by hand, use `formatCent`.",
    "Respect `MAX_TRIES`.",
    "Run `npm run test:e2e`.",
    "Run `npm run lodash`.",
    "```sh\nmake release\n```",
    "```sh\n./scripts/deploy.sh --now\n```",
    '```ts\nimport { formatEuros } from "../../edits/money.js";\n```',
    "See [the guide](guide.md).",
    "@~/notes/private.md",
  ]);
  await expectAll(null, [
    "See `src/billing/money.ts:12`, `money.js`, `billing/` and `formatCents(total)`; mind `MAX_RETRIES`.",
    "Odd links stay text: [a](a%00b.md), [b](a%0Ab.md), [c](..).",
    "Put it in `src/<area>/x.ts`, `src/**/*.test.ts` or `src/foo/bar.ts`.",
    "Prefer `structuredClone()`, `Array.prototype.toSorted`, `fs/promises` and `lodash/merge.js`.",
    "Otherwise users get `ERR_PACKAGE_PATH_NOT_EXPORTED`, `MODULE_NOT_FOUND` or `ModuleNotFoundError`.",
    "Builds land in `out/app.js`, logs in `logs/run.log`.",
    "Serve `/api/users` as `application/json`, and rebase on `origin/main`. It runs on Node.js and/or Bun.",
    "Run `npm run test:unit`, `make check` and `npm install`.",
    "Do not use `parseMoney` or `toEuros`. Create `src/billing/tax.ts` for rates.",
    "See [money](money.md), [up](../AGENTS.md) and [the web](https://example.invalid/a/b.md).",
    "```ts\nconst netTotal = compute();\n```\n`netTotal` is in cents.",
  ]);
  expect(await guard(`${STALE}Dates are UTC.\n`, { path: "docs/stale.md" })).toBeNull();
});

test("a committed page does not vouch for code that is gone", async () => {
  const text = "Use `formatCents()`, `oldHelper()` and `src/gone.ts`. See [more](unmerged.md).\n";
  const { repo } = await setUp({ "docs/kept.md": text });
  expect(await missingReferences(repo, text)).toEqual(["oldHelper", "src/gone.ts"]);
});

test("repeats of a page, of harm and of what the user rejected are refused; a dropped lesson may return", async () => {
  const { guard } = await setUp();
  expect(
    await guard("# Cents\n\nFloats round wrongly in invoices, so format amounts with `formatCents()`."),
  ).toBe("repeat");
  expect(
    await guard("`formatCents()` throws on negative input, so take the sign off credit notes."),
  ).toBeNull();
  const earlier = (cause) => [
    edit(1, "docs/time.md", "Store timestamps in UTC, and convert them only for display.", {
      state: "rejected",
      cause,
    }),
  ];
  const again = "Timestamps are stored as UTC. Convert for display only.";
  for (const cause of ["harmful", "user"])
    expect(await guard(again, { edits: earlier(cause) })).toBe("repeat");
  expect(await guard(again, { edits: earlier("no-gain") })).toBeNull();
  const deletion = [edit(1, "docs/money.md", null, { before: MONEY, state: "rejected", cause: "harmful" })];
  expect(await guard(null, { path: "docs/money.md", edits: deletion })).toBe("repeat");
});

test("a proposal gets one spelling", () => {
  const proposal = {
    path: " .\\claude.md",
    summary: "a\n b",
    content: "\ufeffx\r\ny",
    appliesTo: ["./src/**", " "],
    reasoning: "r",
  };
  expect(normalizeProposal(proposal)).toEqual({
    path: "CLAUDE.md",
    summary: "a b",
    content: "x\ny\n",
    appliesTo: ["src/**"],
    reasoning: "r",
  });
});
