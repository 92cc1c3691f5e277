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
export function withoutImports(text: string, times = countImports(text)): string {
  const lines = splitLines(text);
  const at = lines.findLastIndex((line) => IMPORT_LINE.test(line));
  if (at === -1 || times <= 0) return text;
  const isEmpty = (line: number): boolean => /^\r?\n$/.test(lines[line] ?? "");
  const isFirst = at === splitLines(frontMatterOf(text)).length;
  if (!isEmpty(at - 1))
    return withoutImports(lines.toSpliced(at, isFirst && isEmpty(at + 1) ? 2 : 1).join(""), times - 1);
  const rest = lines.toSpliced(at - 1, 2).join("");
  return withoutImports(lines[at]?.endsWith("\n") ? rest : rest.replace(/\r?\n$/, ""), times - 1);
}
