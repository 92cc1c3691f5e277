import { posix } from "node:path";
import { oneLine } from "../../support/text.js";
import { localTarget } from "../files/markdown.js";
import { sameName } from "../files/paths.js";

export const INTRO = "Before you start a task, read each of these pages that fits it:";

const MAX_SUMMARY_CHARS = 300;
const PAGE_LINE = /^[-*+] +\[(?:\\.|[^\]\\])*\]\(<?([^\s)>]+)>?\)/;

/** With `fromRoot` the link starts with a slash, and so works from a file that is read in two places. */
export function indexLine(path: string, summary: string, fromRoot = false): string {
  const label = oneLine(path, 1000)
    .replace(/[\\[\]`<*]/g, "\\$&")
    .replace(/(?<![a-z\d/])@/gi, "`@`");
  const href = path.replace(/[\s\p{Cc}%#?()<>\\&:`]/gu, (char) =>
    [...Buffer.from(char)].map((byte) => `%${byte.toString(16).padStart(2, "0")}`).join(""),
  );
  const when = inert(oneLine(summary, MAX_SUMMARY_CHARS));
  return `- [${label}](${fromRoot ? "/" : ""}${href})${when === "" ? "" : `: ${when}`}`;
}

/** A summary is text: it opens no comment or tag, and neither links nor imports another file. */
function inert(summary: string): string {
  return summary
    .replace(/<(?=!|\?)|(?<=--)>/g, (char) => (char === "<" ? "&lt;" : "&gt;"))
    .replace(/(?<!`)(`[^`]+`)(?!`)|[\\[<`]|(?<![a-z\d])@/gi, (match, code?: string) => {
      return code ?? (match === "@" ? "`@`" : `\\${match}`);
    });
}

/** The page that a line of the index stands for, or null for any other line. */
export function pageOfLine(line: string): string | null {
  const target = localTarget(PAGE_LINE.exec(line)?.[1] ?? "");
  return target === null ? null : posix.normalize(target).replace(/^\//, "");
}

export function isLineOf(line: string, path: string): boolean {
  return sameName(pageOfLine(line) ?? "", path);
}

/** Puts `line` where the page's line was, or last. Null takes the page's line out. */
export function withLine(lines: readonly string[], path: string, line: string | null): string[] {
  const at = lines.findIndex((other) => isLineOf(other, path));
  const others = lines.filter((other) => !isLineOf(other, path));
  return line === null ? others : others.toSpliced(at === -1 ? others.length : at, 0, line);
}
