import { isMarkdown } from "../paths.js";
import type { Guard } from "./guard.js";
import { searchCode } from "./search.js";

/** Up to two lines are an idiom, unless they are all that the solution has. */
const IDIOM_LINES = 2;
const MIN_LINE_BYTES = 12;
const IMPORT = /^\s*(import\b|from \S+ import\b|use \S+;|using \S+;|#include\b|package \S+$|.*\brequire\()/;

/** A line that a diff adds, with what is left of it when formatting is taken away. */
interface SolutionLine {
  readonly text: string;
  readonly shape: string;
}

export const copiesSolution: Guard = async ({ added }, { repo, task }) => {
  const page = shapeOf(added.replace(/^\s*[+>]/gm, ""));
  const prompt = shapeOf(task.prompt);
  for (const diff of task.realDiff === null ? task.solutions : [task.realDiff]) {
    const { lines, files } = readSolution(diff);
    const isCopy = (copied: readonly SolutionLine[]): boolean =>
      copied.length > IDIOM_LINES || (copied.length > 0 && copied.length === lines.length);
    const copied = lines.filter(({ shape }) => page.includes(shape) && !prompt.includes(shape));
    if (!isCopy(copied)) continue;

    // A line that other files have too is the repository's habit, and not this task's answer.
    const hits = await searchCode(
      repo,
      copied.map(({ text }) => text),
    );
    const habits = hits.filter(({ path }) => !files.has(path)).map(({ line }) => shapeOf(line));
    const own = copied.filter(({ shape }) => !habits.some((habit) => habit.includes(shape)));
    if (isCopy(own)) {
      return `The edit copies its task's solution (${own.length} of its ${lines.length} lines, such as: ${own[0]?.text.slice(0, 120)}). State the general rule, and point to code instead of quoting it.`;
    }
  }
  return null;
};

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
