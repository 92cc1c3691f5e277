import { lineEndOf, splitLines } from "../files/encoding.js";
import { frontMatterOf } from "../files/front-matter.js";
import { sureImports } from "../files/markdown.js";

const IMPORT_LINE = /^@(\.\.\/)*agents\.md\s*$/i;

/** The import goes last, or first if an unclosed fence or comment would hide it there. */
export function withImport(text: string, target: string): string {
  const eol = lineEndOf(text);
  if (text === "") return `@${target}${eol}`;
  const last = text.endsWith("\n") ? `${text}${eol}@${target}${eol}` : `${text}${eol}${eol}@${target}`;
  if (sureImports(last).includes(target)) return last;
  const head = frontMatterOf(text);
  return `${head}@${target}${eol}${eol}${text.slice(head.length)}`;
}

export function countImports(text: string): number {
  return splitLines(text).filter((line) => IMPORT_LINE.test(line)).length;
}

/** Undoes `withImport` so many times, wherever the lines are by now. */
export function withoutImports(text: string, times = Number.POSITIVE_INFINITY): string {
  if (!text.includes("@")) return text;
  const [above, below] = [splitLines(text), [] as string[]];
  const first = splitLines(frontMatterOf(text)).length;
  const isEmpty = (line = ""): boolean => /^\r?\n$/.test(line);
  for (let left = times; left > 0 && above.length > 0; ) {
    const line = above.pop() ?? "";
    if (!IMPORT_LINE.test(line)) {
      below.push(line);
      continue;
    }
    left--;
    if (isEmpty(above.at(-1))) {
      above.pop();
      if (!line.endsWith("\n")) above.push(above.pop()?.replace(/\r?\n$/, "") ?? "");
    } else if (above.length === first && isEmpty(below.at(-1))) below.pop();
  }
  return above.join("") + below.reverse().join("");
}
