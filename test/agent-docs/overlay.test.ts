import { expect, test } from "vitest";
import { INTRO } from "../../src/agent-docs/editing/index-lines.js";
import { kindOfChange, withEdits } from "../../src/agent-docs/editing/overlay.js";
import { listPages, pageText } from "../../src/agent-docs/loading/agent-docs.js";
import { BEGIN, bytesOf, docSet, END, edit, SAVED_AS } from "./helpers.js";

const page = edit(1, "docs/a.md", "A\n");
const LINE = "- [docs/a.md](docs/a.md): When on topic 1";
const OLD = "- [docs/old.md](docs/old.md): Old";
const block = (...lines: string[]) => [BEGIN, INTRO, "", ...lines, END].join("\n");
const entryAfter = (text: string, edits = [page]) =>
  pageText(withEdits(docSet({ "AGENTS.md": text }), edits), "AGENTS.md");

test("no edits leave the docs as they are", () => {
  const docs = docSet({ "CLAUDE.md": "x", "AGENTS.md": `${BEGIN}\n` });
  expect(withEdits(docs, [], { entryFiles: ["GEMINI.md"] })).toBe(docs);
});

test("a later edit of a page wins and keeps its place, and a deleted page loses its line", () => {
  const docs = withEdits({}, [
    page,
    edit(2, "docs/b.md", "B"),
    edit(3, "docs/c.md", "C"),
    edit(4, "docs/A.md", "A2\n"),
    edit(5, "docs/b.md", null),
  ]);
  expect(listPages(docs)).toEqual([
    {
      path: "AGENTS.md",
      text: `${block("- [docs/a.md](docs/a.md): When on topic 4", "- [docs/c.md](docs/c.md): When on topic 3")}\n`,
    },
    { path: "docs/a.md", text: "A2\n" },
    { path: "docs/c.md", text: "C" },
  ]);
  expect(docs["docs/b.md"]).toEqual({ kind: "absent" });
});

test.each(Object.entries(SAVED_AS))("entry files and pages saved as %s stay so", (_name, save) => {
  const docs = docSet({
    "agents.md": save("# Café\n"),
    "Claude.md": save("Olé\n"),
    "docs/a.md": save("é\n"),
  });
  expect(withEdits(docs, [edit(1, "docs/a.md", "à\nb\n")])).toEqual(
    docSet({
      "agents.md": save(`# Café\n\n${block(LINE)}\n`),
      "Claude.md": save("Olé\n\n@agents.md\n"),
      "docs/a.md": save("à\nb\n"),
    }),
  );
});

test("a Windows-1252 file takes characters that it lacks as references", () => {
  const docs = withEdits(docSet({ "AGENTS.md": Buffer.from([0x93, 0x0a]) }), [{ ...page, summary: "€ → x" }]);
  expect(pageText(docs, "AGENTS.md")).toMatch(/^“\n[\s\S]*: € &#8594; x\n/);
});

test.each([
  ["CLAUDE.md", "AGENTS.md"],
  ["AGENTS.md", "CLAUDE.md"],
])("%s as a symlink to %s survives, with one index and no import", (link, file) => {
  const docs = withEdits(docSet({ [file]: "Own\n", [link]: { link: file } }), [
    page,
    edit(2, link, "New\n", { before: "Own\n" }),
  ]);
  expect(docs).toEqual(
    docSet({ [file]: `New\n\n${block(LINE)}\n`, [link]: { link: file }, "docs/a.md": "A\n" }),
  );
});

test("other entry files are made only for agents that need them, and import once", () => {
  const entryFiles = ["AGENTS.md", "CLAUDE.md", "GEMINI.md"];
  expect(Object.keys(withEdits({}, [page])).sort()).toEqual(["AGENTS.md", "docs/a.md"]);
  const docs = withEdits({}, [page], { entryFiles });
  expect([pageText(docs, "CLAUDE.md"), pageText(docs, "GEMINI.md")]).toEqual([
    "@AGENTS.md\n",
    "@AGENTS.md\n",
  ]);
  const reaching = docSet({ "CLAUDE.md": "See @./AGENTS.md first.\n", "GEMINI.md": "@CLAUDE.md\n" });
  expect(withEdits(reaching, [page], { entryFiles })).toMatchObject(reaching);
  const quoted = withEdits(docSet({ "CLAUDE.md": "```\n@AGENTS.md\n" }), [page]);
  expect(pageText(quoted, "CLAUDE.md")).toBe("@AGENTS.md\n\n```\n@AGENTS.md\n");
});

test("a symlink to a README is not written through in a workspace", () => {
  const docs = withEdits(docSet({ "AGENTS.md": { link: "README.md" } }), [page]);
  expect(docs["README.md"]).toBeUndefined();
  expect(pageText(docs, "AGENTS.md")).toBe(`Read @README.md first.\n\n${block(LINE)}\n`);
});

test.each([
  [
    "a block in the middle",
    `a\n\n${block(OLD, "My note")}\n\nb\n`,
    `a\n\n${block(OLD, "My note", LINE)}\n\nb\n`,
  ],
  ["a lost end", `${BEGIN}\n${INTRO}\n\n${OLD}\n\nMine\n`, `${block(OLD, LINE)}\n\nMine\n`],
  ["a lost beginning", `Mine\n\n${OLD}\n${END}\n`, `Mine\n\n${block(OLD, LINE)}\n`],
  ["swapped markers", `${END}\nMine\n${BEGIN}\n`, `${block(LINE)}\nMine\n`],
  ["two blocks", `${block(OLD)}\nMine\n\n${block(OLD)}\n`, `${block(OLD, LINE)}\nMine\n`],
  ["quoted markers", `~~~\n${block(OLD)}\n~~~\n`, `~~~\n${block(OLD)}\n~~~\n\n${block(LINE)}\n`],
  ["an open fence", "```\ncode\n", `${block(LINE)}\n\n\`\`\`\ncode\n`],
])("%s", (_name, before, after) => {
  expect(entryAfter(before)).toBe(after);
});

test("an edit of AGENTS.md neither drops nor changes the block", () => {
  const before = `Own\n\n${block(OLD)}\n`;
  expect(entryAfter(before, [edit(1, "AGENTS.md", "New\n", { before })])).toBe(`New\n\n${block(OLD)}\n`);
  expect(entryAfter(before, [edit(1, "AGENTS.md", `${block(LINE)}\n\nNew\n`, { before })])).toBe(
    `${block(OLD)}\n\nNew\n`,
  );
});

test("the block goes first, below front matter, if its end would pass Codex's cut-off in bytes", () => {
  const long = `${"é".repeat(16_350)}\n`;
  for (const before of [long, `${long}\n${block(LINE)}\n`]) {
    const docs = withEdits(docSet({ "AGENTS.md": `---\nname: x\n---\n${before}` }), [page]);
    expect(String(bytesOf(docs, "AGENTS.md"))).toBe(`---\nname: x\n---\n${block(LINE)}\n\n${long}`);
  }
});

test.each([
  [null, "a", "add"],
  ["a", null, "delete"],
  ["One.\nTwo.\n", "One.\n", "shorten"],
  ["Always run the tests, then lint.", "Run the tests.", "shorten"],
  ["Run the tests, then lint.", "Never lint.", "rewrite"],
  ["One.", "One. Two.", "rewrite"],
  ["Keep x > 1 always, really.", "Keep x < 1.", "rewrite"],
  [`One.\n\n${block(OLD)}\n`, "One!\n", "rewrite"],
])("from %j to %j is %s", (before, content, kind) => {
  expect(kindOfChange({ before, content })).toBe(kind);
});
