import { printParseErrorCode, visit } from "jsonc-parser";
import { DataFault, type DataFormat, FENCED, type FieldPath, MAX_DEPTH, TOO_DEEP } from "./data-format.js";
import { messageOf } from "./errors.js";
import { oneLine } from "./text.js";
import { lineAt } from "./text-file.js";

const SYNTAX_CAUSES: Readonly<Record<string, string>> = {
  InvalidSymbol: 'text must stand in straight double quotes ("), and true, false and null in lower case',
  InvalidCommentToken: "JSON has no comments",
  PropertyNameExpected: "a key in double quotes is missing, or the comma before is one too many",
  ValueExpected: "a value is missing, or the comma before is one too many",
  UnexpectedEndOfString: "the closing quote is missing; write a line break as \\n",
  InvalidEscapeCharacter: "a backslash must be written twice",
  InvalidCharacter: "a tab must be written as \\t, and other control characters as \\u escapes",
  EndOfFileExpected: "more text follows the end of the value",
};

/** The built-in parser reads; the slower one, which knows positions, only explains faults. */
export const json: DataFormat = {
  parse(text) {
    const keysWritten = countWrittenKeys(text);
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch (error) {
      throwSyntaxFault(text);
      throw new DataFault(`it is not valid JSON: ${messageOf(error)}`, 1);
    }
    if (countKeys(value) !== keysWritten) throwRepeatedKey(text);
    return value;
  },

  lineOf(text, path) {
    let best = { steps: -1, line: 0 };
    const consider = (here: FieldPath, line: number): void => {
      const steps = here.length;
      if (steps > best.steps && here.every((step, at) => step === path[at])) best = { steps, line };
    };
    visit(text, {
      onObjectBegin: (_offset, _length, line, _column, here) => consider(here(), line),
      onArrayBegin: (_offset, _length, line, _column, here) => consider(here(), line),
      onObjectProperty: (key, _offset, _length, line, _column, here) => consider([...here(), key], line),
      onLiteralValue: (_value, _offset, _length, line, _column, here) => consider(here(), line),
    });
    return best.line + 1;
  },
};

/** Refuses deep nesting before any parser meets it. Returns how many keys the text has. */
function countWrittenKeys(text: string): number {
  let depth = 0;
  let keys = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = closingQuote(text, at);
    else if (character === ":") keys++;
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > MAX_DEPTH) {
      throw new DataFault(TOO_DEEP, lineAt(text, at));
    }
  }
  return keys;
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text[at - backslashes - 1] === "\\") backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

function countKeys(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const inner: unknown[] = Array.isArray(value) ? value : Object.values(value);
  return inner.reduce<number>((sum, one) => sum + countKeys(one), inner === value ? 0 : inner.length);
}

function throwSyntaxFault(text: string): void {
  if (text.trim() === "") throw new DataFault("it is empty. Write JSON into it.", 1);
  if (text.trimStart().startsWith("```")) throw new DataFault(FENCED, 1);
  const onError = (code: number, offset: number, length: number, line: number): void => {
    const name = printParseErrorCode(code);
    const cause = SYNTAX_CAUSES[name] ?? name.replace(/\B[A-Z]/g, " $&").toLowerCase();
    const near = length === 0 ? "its end" : visible(text.slice(offset, offset + Math.min(length, 40)));
    throw new DataFault(`it is not valid JSON at ${near}: ${cause}.`, line + 1);
  };
  visit(text, { onError }, { disallowComments: true });
}

/** A no-break space pasted from a web page looks like any other. */
function visible(token: string): string {
  const code = token.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
  return /^[\s\p{C}]/u.test(token) ? `the invisible character U+${code}` : `\`${oneLine(token)}\``;
}

/** `JSON.parse` keeps the last of two equal keys without a word. */
function throwRepeatedKey(text: string): void {
  const open: Set<string>[] = [];
  visit(text, {
    onObjectBegin: () => void open.push(new Set()),
    onObjectEnd: () => void open.pop(),
    onObjectProperty: (key, _offset, _length, line) => {
      if (open.at(-1)?.has(key)) throw new DataFault(`"${oneLine(key)}" is given twice. Keep one.`, line + 1);
      open.at(-1)?.add(key);
    },
  });
}
