import { isMarkdown } from "../files/paths.js";

const MIN_LINE_BYTES = 12;

const IMPORT = /^\s*(import\b|from \S+ import\b|use \S+;|using \S+;|#include\b|package \S+$|.*\brequire\()/;

/** A line that a diff adds, with what is left of it when formatting is taken away. */
export interface SolutionLine {
  readonly text: string;
  readonly shape: string;
}

/** Code without its formatting. */
export function shapeOf(code: string): string {
  return code.normalize("NFKC").replace(/[\s\p{Cf};,'"`‘’“”„«»]/gu, "");
}

/** The telling lines of code that the diff adds: not imports, brackets, or lines that it only moves. */
export function readSolution(diff: string): { lines: SolutionLine[]; files: Set<string> } {
  const added = new Map<string, string>();
  const old = new Set<string>();
  const files = new Set<string>();
  let file = "";
  for (const line of diff.split(/\r?\n/)) {
    const named = /^\+\+\+ "?b\/(.*?)"?\t?$/.exec(line)?.[1];
    const text = line.slice(1).trim();
    if (named !== undefined) {
      file = named;
      files.add(file);
    } else if (/^[- ]/.test(line)) old.add(shapeOf(text));
    else if (line.startsWith("+") && !isMarkdown(file) && isTelling(text)) added.set(shapeOf(text), text);
  }
  const lines = [...added].filter(([shape]) => !old.has(shape)).map(([shape, text]) => ({ shape, text }));
  return { lines, files };
}

function isTelling(line: string): boolean {
  return (
    Buffer.byteLength(shapeOf(line)) >= MIN_LINE_BYTES &&
    /[\p{L}\p{N}_][^\p{L}\p{M}\p{N}_]+[\p{L}\p{N}_]/u.test(line) &&
    !/^\+\+ |\0/.test(line) &&
    !IMPORT.test(line)
  );
}
