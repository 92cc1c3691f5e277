import fc from "fast-check";
import MarkdownIt from "markdown-it";
import { expect, test } from "vitest";
import { heading, list, paragraph, table } from "../../../src/stages/report/markdown/syntax.js";
import { newStore, reportsOf, viewsOf } from "./open.js";
import { MARKUP, nightOfText } from "./stores.js";

const parser = new MarkdownIt({ html: true });
const blocksOf = (markdown) => parser.parse(markdown, {}).map(({ type }) => type);
const inlinesOf = (markdown) => parser.parse(markdown, {}).flatMap(({ children }) => children ?? []);
const tagsOf = (html) =>
  [...html.replaceAll(/<\/?(span|code)[^>]*>/g, "").matchAll(/<[/!]?[\w-]*/g)].map(([tag]) => tag);

async function reportsWith(text) {
  const store = newStore();
  nightOfText(store, text);
  return reportsOf(store);
}

test("markup in stored text changes the structure of neither report", async () => {
  const [plain, marked] = [await reportsWith("plain words here"), await reportsWith(MARKUP)];
  expect(blocksOf(marked.markdown)).toEqual(blocksOf(plain.markdown));
  const kinds = new Set(inlinesOf(marked.markdown).map(({ type }) => type));
  expect([...kinds].sort()).toEqual(["code_inline", "strong_close", "strong_open", "text"]);

  const whole = ({ html }) => html + Object.values(viewsOf(html)).join("");
  expect(tagsOf(whole(marked))).toEqual(tagsOf(whole(plain)));
  expect(whole(marked)).toContain("&lt;script&gt;window.ran = 1");
  for (const character of ["\x1b", "\x07", "\u202e"])
    expect(marked.markdown + whole(marked)).not.toContain(character);
});

test("any text reads back as itself in a paragraph, a list, a heading and a table", () => {
  const pieces = [
    ..."\\`*_[]()<>|~&#!-+=$@:. \na1",
    "amp;",
    "http://",
    "www.",
    "``",
    "1. ",
    "---",
    "<b>",
    " `a` ",
  ];
  const texts = fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 12 })
    .map((parts) => parts.join(""));
  // Words in backticks may be shown as code, which drops the backticks.
  const letters = (text) => text.replace(/[`\s]/g, "");
  const forms = [
    paragraph,
    (text) => list([text]),
    (text) => heading(2, text),
    (text) => table(["", ""], [[text, ""]]),
  ];
  const property = fc.property(texts.filter(letters), fc.constantFrom(...forms), (text, form) => {
    const inlines = inlinesOf(form(text));
    expect(blocksOf(form(text))).toEqual(blocksOf(form("plain")));
    expect(inlines.filter(({ type }) => type !== "text" && type !== "code_inline")).toEqual([]);
    expect(letters(inlines.map(({ content }) => content).join(""))).toBe(letters(text));
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});

test("what GitHub would link or notify is shown as code, and ordinary words get no backslash", () => {
  expect(paragraph("Fix #12 for @team at https://localhost/x")).toBe(
    "Fix `#12` for `@team` at `https://localhost/x`",
  );
  const ordinary = "snake_case costs $1.50 & (more), see `a_b`.";
  expect(paragraph(ordinary)).toBe(ordinary);
});
