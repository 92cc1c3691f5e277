import { lineEndOf, splitLines } from "../files/encoding.js";
import { frontMatterOf } from "../files/front-matter.js";
import { fencedLines } from "../files/markdown.js";
import { foldName } from "../files/paths.js";
import { INTRO, pageOfLine } from "./index-lines.js";

/** Codex reads no further into AGENTS.md, and does not say so. */
export const CUT_OFF_BYTES = 32_768;

const BEGIN = "<!-- nightschool:begin -->";
const END = "<!-- nightschool:end -->";
const MARKER = /^ {0,3}<!--\s*nightschool:\s*(begin|end)\s*-->\s*$/i;

/** Lines `from` to `to`, both included. */
interface Span {
  readonly from: number;
  readonly to: number;
}

/** The index's lines without markers and opening sentence. Of two lines for one page, the first counts. */
export function readIndex(text: string): string[] {
  const lines = splitLines(text).map((line) => line.replace(/[\r\n]+$/, ""));
  const seen = new Set<string>();
  return findBlocks(text)
    .flatMap(({ from, to }) => lines.slice(from, to + 1))
    .filter((line) => {
      const page = pageOfLine(line);
      if (page === null) return line.trim() !== "" && line.trim() !== INTRO && !MARKER.test(line);
      return !seen.has(foldName(page)) && seen.add(foldName(page));
    });
}

/** The text as it was before the block came: the blank line that set the block apart goes with it. */
export function withoutIndex(text: string): string {
  return removeBlocks(text, findBlocks(text));
}

/** One block with these lines: where the first one was, else last, else first if agents would not get to it. */
export function withIndex(text: string, index: readonly string[], sizeOf: (text: string) => number): string {
  if (index.length === 0) return withoutIndex(text);
  const eol = lineEndOf(text);
  const block = [BEGIN, INTRO, "", ...index, END].join(eol);
  const [first, ...doubles] = findBlocks(text);
  const own = withoutIndex(text);
  const [before, after] =
    first === undefined ? placeLast(own, eol) : around(removeBlocks(text, doubles), first);
  // A fence that was never closed would swallow a block below it.
  const quoted = fencedLines(before + BEGIN).has(splitLines(before).length);
  if (!quoted && sizeOf(before + block) <= CUT_OFF_BYTES) return before + block + after;
  const head = frontMatterOf(own);
  return head + block + eol + (own === head ? "" : eol) + own.slice(head.length);
}

function placeLast(text: string, eol: string): [string, string] {
  if (text === "") return ["", eol];
  return text.endsWith("\n") ? [text + eol, eol] : [`${text}${text.endsWith("\r") ? "\r\n" : eol}${eol}`, ""];
}

function around(text: string, { from, to }: Span): [string, string] {
  const lines = splitLines(text);
  const lineEnd = /[\r\n]*$/.exec(lines[to] ?? "")?.[0] ?? "";
  return [lines.slice(0, from).join(""), lineEnd + lines.slice(to + 1).join("")];
}

function removeBlocks(text: string, blocks: readonly Span[]): string {
  const lines = splitLines(text);
  const isEmpty = (at: number): boolean => /^[\r\n]+$/.test(lines[at] ?? "");
  for (const { from, to } of blocks.toReversed()) {
    const endsOpen = !/[\r\n]$/.test(lines[to] ?? "");
    const start = isEmpty(from - 1) ? from - 1 : from;
    const end = start === from && isEmpty(to + 1) ? to + 1 : to;
    lines.fill("", start, end + 1);
    if (endsOpen && start > 0 && start < from)
      lines[start - 1] = (lines[start - 1] ?? "").replace(/\r?\n$/, "");
  }
  return lines.join("");
}

/** A marker without its partner claims only the index lines next to it, never the user's text. */
function findBlocks(text: string): Span[] {
  if (!/nightschool:/i.test(text)) return [];
  const lines = splitLines(text);
  const fenced = fencedLines(text);
  const markers = lines.flatMap((line, at) => {
    const side = fenced.has(at) ? undefined : MARKER.exec(line)?.[1];
    return side === undefined ? [] : [{ at, begins: side.toLowerCase() === "begin" }];
  });
  const blocks: Span[] = [];
  markers.forEach(({ at, begins }, position) => {
    const free = (blocks.at(-1)?.to ?? -1) + 1;
    const next = markers[position + 1];
    if (at < free) return;
    if (!begins) blocks.push({ from: Math.max(free, reach(lines, at, -1)), to: at });
    else blocks.push({ from: at, to: next?.begins === false ? next.at : reach(lines, at, 1) });
  });
  return blocks;
}

/** The farthest line of the index that touches a lone marker. A blank line counts only below the opening sentence. */
function reach(lines: readonly string[], marker: number, step: 1 | -1): number {
  const belongs = (at: number): boolean => {
    const line = lines[at]?.trim();
    if (line === undefined) return false;
    if (line === "") return lines[at - 1]?.trim() === INTRO;
    return line === INTRO || pageOfLine(lines[at] ?? "") !== null;
  };
  let at = marker;
  while (belongs(at + step)) at += step;
  return at;
}
