import { parse, TomlError } from "smol-toml";
import { DataFault, type DataFormat, FENCED, type FieldPath, MAX_DEPTH, TOO_DEEP } from "./data-format.js";

/** Each costs a parse. */
const MOST_LINES_TRIED = 50;

export const toml: DataFormat = {
  parse(text) {
    try {
      const value = parse(text, { maxDepth: MAX_DEPTH });
      if (isTooDeep(value, 1)) throw new DataFault(TOO_DEEP, deepestLine(text));
      return value;
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      const cause = error.message.split("\n", 1)[0]?.replace("Invalid TOML document: ", "") ?? "";
      if (cause.includes("nested")) throw new DataFault(TOO_DEEP, error.line);
      const line = text.split("\n", error.line).at(-1)?.slice(0, 1000) ?? "";
      if (line.startsWith("```")) throw new DataFault(FENCED, error.line);
      throw new DataFault(`it is not valid TOML: ${cause}.${hint(cause, line)}`, error.line);
    }
  },

  // The parser keeps no positions. A field starts on the last line that names it and has no such field above it.
  lineOf(text, path) {
    const key = path.findLast((step) => typeof step === "string");
    if (key === undefined) return 1;
    const lines = text.split("\n");
    const naming = lines.flatMap((line, at) => (line.includes(key) ? [at] : [])).slice(0, MOST_LINES_TRIED);
    const start = has(lines, path)
      ? naming.findLast((at) => has(lines.slice(0, at), path) === false)
      : undefined;
    return start === undefined ? this.lineOf(text, path.slice(0, -1)) : start + 1;
  },
};

/** Null if the lines end in the middle of a value. */
function has(lines: readonly string[], path: FieldPath): boolean | null {
  try {
    return path.reduce<unknown>((value, step) => Object(value)[step], parse(lines.join("\n"))) !== undefined;
  } catch {
    return null;
  }
}

/** The parser's own limit does not count dotted keys and table names. */
function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null || value instanceof Date) return false;
  return depth > MAX_DEPTH || Object.values(value).some((inner) => isTooDeep(inner, depth + 1));
}

/** The line with the most dots and brackets outside its strings. */
function deepestLine(text: string): number {
  const steps = text.split("\n").map((line) => line.replace(/"[^"]*"|'[^']*'|#.*|[^.[{]/g, "").length);
  return steps.indexOf(steps.reduce((most, one) => Math.max(most, one))) + 1;
}

function hint(cause: string, line: string): string {
  if (/[“”‘’]/.test(line)) return ' Use straight quotes (").';
  if (/[\u00a0\u200b\u202f]/.test(line))
    return " The line has a no-break or zero-width space; type it again.";
  if (cause.includes("escape")) return " Write a backslash twice, or use single quotes.";
  if (/=\s*(?:true|false)\s*$/i.test(line) && cause.includes("value") && !cause.includes("redefine")) {
    return " Write true and false in lower case.";
  }
  return /invalid (?:value|number)/.test(cause)
    ? ' Put text in quotes ("), and write numbers like 1234.5.'
    : "";
}
