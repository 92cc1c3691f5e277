// The docs in pieces that one call can test.
import type { Page } from "../../agent-docs/files/pages.js";

/** More than this in one call, and a model skims. */
const CALL_CHARS = 24_000;
const LONGEST_LINE = 4000;

export interface Section {
  readonly file: string;
  /** The number of its first line. */
  readonly first: number;
  readonly lines: readonly string[];
}

function sizeOf({ lines }: Section): number {
  return lines.reduce((sum, line) => sum + Math.min(line.length, LONGEST_LINE) + 1, 0);
}

/** A long page is cut at the first heading past two thirds of a call, or where the call is full. */
export function sectionsOf({ path, text }: Page): Section[] {
  const sections: { file: string; first: number; lines: string[] }[] = [];
  let size = CALL_CHARS;
  for (const [at, line] of text.trimEnd().split("\n").entries()) {
    if (size >= (/^#{1,3} /.test(line) ? (CALL_CHARS * 2) / 3 : CALL_CHARS)) {
      sections.push({ file: path, first: at + 1, lines: [] });
      size = 0;
    }
    sections.at(-1)?.lines.push(line);
    size += Math.min(line.length, LONGEST_LINE) + 1;
  }
  return sections.filter(({ lines }) => lines.some((line) => line.trim() !== ""));
}

/** Short sections share a call. The order stays, so a budget that runs out has bought the entry files. */
export function inCalls(sections: readonly Section[]): Section[][] {
  const calls: Section[][] = [];
  let size = Number.POSITIVE_INFINITY;
  for (const section of sections) {
    size += sizeOf(section);
    if (size > CALL_CHARS) {
      calls.push([]);
      size = sizeOf(section);
    }
    calls.at(-1)?.push(section);
  }
  return calls;
}

export function showSection({ file, first, lines }: Section): string {
  const numbered = lines.map((line, at) => `${first + at}: ${line.slice(0, LONGEST_LINE)}`);
  return `<page path=${JSON.stringify(file)}>\n${numbered.join("\n")}\n</page>`;
}
