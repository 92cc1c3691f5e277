// Markdown that keeps outside text as text, with as few backslashes as it can, since terminals show them.
import { fenced, oneLine, printable } from "../../../support/text.js";
import { type Phrase, type Span, spansOf } from "../words/phrase.js";

/** A plain code span, or what GitHub would make a link or a mention of: addresses, `@name` and `#12`. */
const SHOWN_AS_CODE = /((?<![^\s(])`[^`\s][^`]*`(?=[).,:;]*(?:\s|$))|(?<!\S)\S*(?::\/\/|www\.|@\w|#\d)\S*)/i;
const MARKUP = /[\\`*[\]<~]|&(?=#?\w+;)|\$(?!\d)|(?<![\p{L}\d])_|_(?![\p{L}\d])|#(?=\s*$)/gu;
const BLOCK_START = /^(?:\d+(?=[.)](?:\s|$))|(?=[-+=#>]))/;

function code(text: string): string {
  const line = oneLine(text, 2000);
  if (line === "") return "";
  const ticks = "`".repeat(Math.max(0, ...[...line.matchAll(/`+/g)].map(([run]) => run.length)) + 1);
  const pad = ticks.length > 1 ? " " : "";
  return `${ticks}${pad}${line}${pad}${ticks}`;
}

function escapeText(text: string): string {
  return printable(text)
    .replace(/\s+/g, " ")
    .split(SHOWN_AS_CODE)
    .map((part, index) =>
      index % 2 === 0 ? part.replace(MARKUP, "\\$&") : code(part.replace(/^`([^`]+)`$/, "$1")),
    )
    .join("");
}

function span(part: Span): string {
  if (typeof part === "string") return escapeText(part);
  if ("href" in part) return "link" in part ? spans(part.link) : "";
  return "code" in part ? code(part.code) : `**${escapeText(part.strong)}**`;
}

function spans(phrase: Phrase): string {
  return spansOf(phrase).map(span).join("").trim();
}

export function paragraph(phrase: Phrase): string {
  return spans(phrase).replace(BLOCK_START, "$&\\");
}

export function heading(level: number, phrase: Phrase): string {
  return `${"#".repeat(level)} ${spans(phrase)}`;
}

export function list(items: readonly Phrase[]): string {
  return items.map((item) => `- ${paragraph(item)}`).join("\n");
}

export function codeBlock(text: string, language: string): string {
  return fenced(printable(text), language);
}

/** Padded, so that it lines up in a terminal. A header that ends in a colon is of a right-aligned column. */
export function table(headers: readonly string[], rows: readonly (readonly Phrase[])[]): string {
  const names = headers.map((header) => header.replace(/:$/, ""));
  const cells = rows.map((row) => row.map((cell) => spans(cell).replaceAll("|", "\\|")));
  const widths = names.map((name, column) =>
    Math.max(3, name.length, ...cells.map((row) => row[column]?.length ?? 0)),
  );
  const isRight = (column: number): boolean => headers[column] !== names[column];
  const line = (row: readonly string[]): string =>
    `| ${row.map((cell, column) => cell[isRight(column) ? "padStart" : "padEnd"](widths[column] ?? 0)).join(" | ")} |`;
  const rule = widths.map((width, column) => (isRight(column) ? ":" : "").padStart(width, "-"));
  return [names, rule, ...cells].map(line).join("\n");
}
