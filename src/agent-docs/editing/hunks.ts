// An edit of an entry file counts as the lines that it changes, so that several can share the file.
import { diffArrays } from "diff";
import type { Edit } from "../../model/edit.js";
import { withLf } from "../files/encoding.js";
import { frontMatterOf } from "../files/front-matter.js";
import { fencedLines } from "../files/markdown.js";
import { similarity, topicOf } from "../text/similar.js";
import { withoutImports } from "./import-lines.js";
import { withoutIndex } from "./index-block.js";

/** Whether the user's page is as the edit found it, as the edit leaves it, or something else. */
export type Standing = "pending" | "taken" | "changed";

export type Change = Pick<Edit, "before" | "content">;

/** Lines that stand together. A heading above them is apart, since another lesson may bring the same one. */
interface Passage {
  readonly heading: string | null;
  readonly lines: readonly string[];
}

interface Hunk {
  /** The old text's lines above it, without blank ones. */
  readonly above: readonly string[];
  readonly removed: Passage;
  readonly added: Passage;
  /** It stands above all of a text that had lines. */
  readonly isFirst: boolean;
  readonly gapAbove: boolean;
  readonly gapBelow: boolean;
}

const HEADING = /^#{1,6} /;
/** A shorter line may stand anywhere by chance. */
const TELLING_CHARS = 20;
/** From this similarity on, a line is another one reworded. */
const REWORDED = 0.6;
/** A change of more lines counts as one rewrite, since a diff takes time for each pair of them. */
const MOST_DIFFED = 2000;
/** How many of the lines above a passage are tried as its anchor. */
const MOST_ABOVE = 50;

const isBlank = (line: string | undefined): boolean => line?.trim() === "";
const filled = (lines: readonly string[]): string[] => lines.map((line) => line.trimEnd()).filter(Boolean);
const ownLines = (text: string | null): string[] =>
  withoutImports(withoutIndex(withLf(text ?? ""))).split("\n");

export function standingIn(text: string | null, change: Change): Standing {
  const [now, before, after] = [
    indexed(ownLines(text)),
    indexed(ownLines(change.before)),
    indexed(ownLines(change.content)),
  ];
  /** Whether the text has the passage more often than `base`. Null for a part of it. */
  const has = ({ lines }: Passage, base: Indexed): boolean | null => {
    if (placesOf(lines, now).length > placesOf(lines, base).length) return true;
    const telling = filled(lines).filter((line) => line.length >= TELLING_CHARS && !base.places.has(line));
    return telling.some((line) => now.places.has(line)) ? null : false;
  };
  const signs = hunksOf(change).flatMap(({ added, removed }) => [
    ...(added.lines.length > 0 ? [has(added, before)] : []),
    ...(removed.lines.length > 0
      ? [has(removed, after)].map((still) => (still === null ? null : !still))
      : []),
  ]);
  if (signs.length === 0 || signs.includes(null) || new Set(signs).size > 1) return "changed";
  return signs[0] ? "taken" : "pending";
}

/** Whether the text has a line of its own that is nearly one of the edit's. */
export function holdsReworded(text: string | null, change: Change): boolean {
  const old = new Set(filled(ownLines(change.before)));
  const withWords = (line: string) => ({ line, words: topicOf(line).words });
  const added = hunksOf(change).flatMap((hunk) => filled(hunk.added.lines).map(withWords));
  return filled(ownLines(text))
    .filter((line) => !old.has(line))
    .map(withWords)
    .some(({ line, words }) =>
      added.some((one) => line.startsWith(one.line.slice(0, -1)) || similarity(words, one.words) >= REWORDED),
    );
}

/** Whether `later` changes lines that `earlier` wrote. */
export function changesLinesOf(later: Change, earlier: Change): boolean {
  return standingIn(later.before, earlier) === "taken" && standingIn(later.content, earlier) !== "taken";
}

export function reversed<T extends Change>(change: T): T {
  return { ...change, before: change.content, content: change.before };
}

/** The text with the edit's lines changed and all others as they are. Null unless the edit is pending there. */
export function patched(text: string | null, change: Change): string | null {
  if (standingIn(text, change) !== "pending") return null;
  const lines = withLf(text ?? "").split("\n");
  for (const hunk of hunksOf(change)) {
    if (hunk.removed.lines.length === 0) insert(lines, hunk);
    else if (!replace(lines, hunk)) return null;
  }
  return lines.join("\n");
}

function hunksOf({ before, content }: Change): Hunk[] {
  const [old, now] = [ownLines(before), ownLines(content)];
  const [oldAt, nowAt] = [filledAt(old), filledAt(now)];
  const [oldLines, nowLines] = [filled(old), filled(now)];
  const parts = diffArrays(oldLines, nowLines, { maxEditLength: MOST_DIFFED }) ?? [
    { added: false, removed: true, count: oldLines.length },
    { added: true, removed: false, count: nowLines.length },
  ];
  const hunks: Hunk[] = [];
  let [from, to, gone, come] = [0, 0, 0, 0];
  for (const part of [...parts, { added: false, removed: false, count: 0 }]) {
    if (part.removed) gone += part.count;
    else if (part.added) come += part.count;
    else {
      const [taken, given] = [oldAt.slice(from, from + gone), nowAt.slice(to, to + come)];
      const isSwap = gone > 0 && come > 0;
      if (gone + come > 0) {
        hunks.push({
          above: oldLines.slice(Math.max(0, from - MOST_ABOVE), from),
          removed: passageOf(old, taken, isSwap),
          added: passageOf(now, given, isSwap),
          isFirst: from === 0 && oldAt.length > 0,
          gapAbove: to === 0 || isBlank(now[(given[0] ?? 0) - 1]),
          gapBelow: isBlank(now[(given.at(-1) ?? 0) + 1] ?? ""),
        });
      }
      [from, to, gone, come] = [from + gone + part.count, to + come + part.count, 0, 0];
    }
  }
  return hunks;
}

function filledAt(lines: readonly string[]): number[] {
  return lines.flatMap((line, at) => (isBlank(line) ? [] : [at]));
}

function passageOf(lines: readonly string[], at: readonly number[], keepsHeading: boolean): Passage {
  const [first, second] = at;
  if (first === undefined) return { heading: null, lines: [] };
  const splits = !keepsHeading && second !== undefined && HEADING.test(lines[first] ?? "");
  return {
    heading: splits ? (lines[first] ?? "").trimEnd() : null,
    lines: lines.slice(splits ? second : first, (at.at(-1) ?? first) + 1),
  };
}

/** A text's filled lines, their numbers in it, and where each stands among them. */
interface Indexed {
  readonly lines: readonly string[];
  readonly at: readonly number[];
  readonly places: ReadonlyMap<string, readonly number[]>;
}

function indexed(text: readonly string[]): Indexed {
  const lines = filled(text);
  const places = new Map<string, number[]>();
  for (const [index, line] of lines.entries())
    (places.get(line) ?? places.set(line, []).get(line))?.push(index);
  return { lines, at: filledAt(text), places };
}

/** Where the passage stands, whatever blank lines it has: its first line, and the one after its last. */
function placesOf(passage: readonly string[], { lines, at, places }: Indexed): [number, number][] {
  const wanted = filled(passage);
  return (places.get(wanted[0] ?? "") ?? [])
    .filter((index) => wanted.every((line, step) => lines[index + step] === line))
    .map((index) => [at[index] ?? 0, (at[index + wanted.length - 1] ?? 0) + 1]);
}

/** The place below the nearest of the lines above that can still be told from all others. */
function placeBelow(above: readonly string[], lines: Indexed): number | null {
  for (let end = above.length; end > 0; end--) {
    for (let start = end - 1; start >= 0; start--) {
      const [place, second] = placesOf(above.slice(start, end), lines);
      if (place === undefined) break;
      if (second === undefined) return place[1];
    }
  }
  return null;
}

/** The place below the last filled line of the section in which `from` lies. */
function sectionEnd(lines: readonly string[], from: number): number {
  const fenced = fencedLines(lines.join("\n"));
  const next = lines.findIndex(
    (line, at) =>
      at >= from && !fenced.has(at) && (HEADING.test(line) || /^<!--\s*nightschool:begin/.test(line)),
  );
  return Math.max(
    from,
    lines.slice(0, next === -1 ? undefined : next).findLastIndex((line) => !isBlank(line)) + 1,
  );
}

function insert(lines: string[], { above, added, isFirst, gapAbove, gapBelow }: Hunk): void {
  const index = indexed(lines);
  const shared = added.heading === null ? undefined : placesOf([added.heading], index)[0];
  const passage = added.heading === null || shared ? added.lines : [added.heading, "", ...added.lines];
  const top = frontMatterOf(lines.join("\n")).split("\n").length - 1;
  let at = shared?.[1] ?? placeBelow(above, index) ?? (isFirst ? top : ownEnd(lines));
  if (added.heading !== null && (shared || !isFirst)) at = sectionEnd(lines, at);
  else if (gapAbove && !isFirst) while (at > 0 && !isBlank(lines[at] ?? "")) at++;
  const gap = (isWanted: boolean): string[] => (isWanted ? [""] : []);
  const isApart = gapAbove || added.heading !== null;
  lines.splice(
    at,
    0,
    ...gap(isApart && at > 0),
    ...passage,
    ...gap(isApart && gapBelow && !isBlank(lines[at] ?? "")),
  );
}

/** The place below the last filled line, or above the index block if that comes last. */
function ownEnd(lines: readonly string[]): number {
  const text = lines.join("\n");
  const own = withoutIndex(text).trimEnd();
  return (filledAt((text.startsWith(own) ? own : text).split("\n")).at(-1) ?? -1) + 1;
}

function replace(lines: string[], { above, removed, added }: Hunk): boolean {
  const index = indexed(lines);
  const places = placesOf(removed.lines, index);
  const anchor = placeBelow(above, index) ?? 0;
  const place = places.find(([start]) => start >= anchor) ?? places.at(-1);
  if (place === undefined) return false;
  if (added.lines.length > 0) lines.splice(place[0], place[1] - place[0], ...added.lines);
  else remove(lines, place);
  const heading = removed.heading === null ? undefined : placesOf([removed.heading], indexed(lines))[0];
  if (heading && sectionEnd(lines, heading[1]) === heading[1]) remove(lines, heading);
  return true;
}

/** Leaves no two blank lines where there was one. */
function remove(lines: string[], [start, end]: readonly [number, number]): void {
  const isApart = isBlank(lines[end] ?? "");
  if (isApart && isBlank(lines[start - 1])) lines.splice(start - 1, end - start + 1);
  else lines.splice(start, end - start + Number(isApart && start === 0));
}
