import fc from "fast-check";
import { expect, test } from "vitest";
import { readIndex, withoutIndex } from "../../src/agent-docs/editing/index-block.js";
import { INTRO, pageOfLine } from "../../src/agent-docs/editing/index-lines.js";
import { withEdits } from "../../src/agent-docs/editing/overlay.js";
import { decode } from "../../src/agent-docs/files/encoding.js";
import { outline } from "../../src/agent-docs/files/markdown.js";
import { pageText } from "../../src/agent-docs/loading/agent-docs.js";
import { BEGIN, bytesOf, docSet, END, edit } from "./helpers.js";

const SEEDED = { seed: 7, numRuns: 500 };
const PLAIN = [
  "",
  "",
  "# Title",
  "Some text é",
  "- item",
  "```",
  "~~~~",
  "  ```",
  "---",
  "> quote",
  "<details>",
  "    code",
];
const DAMAGE = [BEGIN, END, INTRO, "- [docs/old.md](docs/old.md): Old"];

const textOf = (lines: string[]) =>
  fc
    .tuple(fc.array(fc.constantFrom(...lines), { maxLength: 14 }), fc.constantFrom("\n", "\r\n"))
    .map(([chosen, eol]) => chosen.join(eol));
const pieces = (...parts: string[]) =>
  fc.array(fc.constantFrom(...parts), { maxLength: 8 }).map((chosen) => chosen.join(""));
const summary = pieces(
  "\n",
  "\r",
  "\u2028",
  END,
  BEGIN,
  "```",
  "`",
  "\\",
  "[x](b.md)",
  " @b.md",
  "<!--",
  "word ",
  "**",
);
const path = pieces("a", " ", "é", "(", ")", "[", "]", "#", "%20", "&amp;", "`", "_", "@").map(
  (name) => `docs/x${name}.md`,
);

test("any bytes decode and encode to themselves", () => {
  const start = fc.constantFrom([], [0xef, 0xbb, 0xbf], [0xff, 0xfe], [0xfe, 0xff]);
  fc.assert(
    fc.property(start, fc.uint8Array(), (mark, rest) => {
      const bytes = Buffer.from([...mark, ...rest]);
      const { text, encode } = decode(bytes);
      expect(encode(text)).toEqual(bytes);
    }),
    SEEDED,
  );
});

test("adding a page and deleting it gives the entry file back byte for byte", () => {
  fc.assert(
    fc.property(textOf(PLAIN), path, summary, (text, path, summary) => {
      const added = withEdits(docSet({ "AGENTS.md": text }), [edit(1, path, "A", { summary })]);
      expect(String(bytesOf(added, "AGENTS.md"))).toContain(text);
      expect(String(bytesOf(withEdits(added, [edit(2, path, null)]), "AGENTS.md"))).toBe(text);
    }),
    SEEDED,
  );
});

test("whatever the path and summary, the index has one line, which links to that page alone", () => {
  fc.assert(
    fc.property(path, summary, (path, summary) => {
      const text = pageText(withEdits({}, [edit(1, path, "A", { summary })]), "AGENTS.md") ?? "";
      expect(text.split(/[\n\r\u2028]/)).toHaveLength(6);
      expect(text.split("<!--")).toHaveLength(3);
      expect(outline(text)).toMatchObject({ links: [path], imports: [] });
      expect(readIndex(text).map(pageOfLine)).toEqual([path]);
    }),
    SEEDED,
  );
});

test("with damaged markers no text is lost, the page is listed once, and a second pass changes nothing", () => {
  const ownLines = (text: string) =>
    text
      .split(/\r?\n/)
      .filter((line) => line !== "" && !DAMAGE.includes(line))
      .sort();
  fc.assert(
    fc.property(textOf([...PLAIN, ...DAMAGE, BEGIN, END]), (text) => {
      const edits = [edit(1, "docs/a.md", "A", { summary: "New" })];
      const once = withEdits(docSet({ "AGENTS.md": text }), edits);
      const after = String(bytesOf(once, "AGENTS.md"));
      expect(ownLines(after)).toEqual(ownLines(`${text}\n- [docs/a.md](docs/a.md): New`));
      expect(readIndex(after).filter((line) => pageOfLine(line) === "docs/a.md")).toHaveLength(1);
      expect(withoutIndex(after)).not.toContain("docs/a.md");
      expect(withEdits(once, edits)).toEqual(once);
    }),
    SEEDED,
  );
});
