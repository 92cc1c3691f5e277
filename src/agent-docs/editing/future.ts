// Today's docs were written with every task already done. This takes out what they tell of one task.

import type { Edit } from "../../model/edit.js";
import type { DocFile, DocSet } from "../../workspace/doc-set.js";
import { isSettingsFile } from "../files/doc-kinds.js";
import { decode, splitLines } from "../files/encoding.js";
import { frontMatterOf } from "../files/front-matter.js";
import { fencedLines, outline } from "../files/markdown.js";
import { docFile, realPath, servesAsEntry } from "../files/pages.js";
import { pathsNamedFrom } from "../files/paths.js";
import { shareIn, topicOf } from "../text/similar.js";
import { shapeOf } from "../text/solution.js";
import { addedText, linesOf } from "./change.js";
import { countImports } from "./import-lines.js";
import { INTRO } from "./index-lines.js";

/** What gives a task away. */
export interface Future {
  /** Lines that the docs already had when the task began. They always stay. */
  readonly oldLines: ReadonlySet<string>;
  /** Lines that the task's own commit added to any doc. */
  readonly ownLines: readonly string[];
  /** Symbols and paths that exist only once the task is done. */
  readonly names: readonly string[];
  /** The solution's lines of code, as `shapeOf` gives them. */
  readonly code: readonly string[];
  /** Docs that must go whole. */
  readonly pages: ReadonlySet<string>;
}

/** Lines `from` up to `to`: a paragraph, a list item, a table's row, a fence or a heading. */
interface Block {
  readonly from: number;
  to: number;
}

const STARTS_BLOCK = /^\s*([-*+] |\d+[.)] |\||#{1,6} |<!--|@\S+\s*$)/;
/** A block that has this share of the words of a line is that line, reworded or wrapped anew. */
const REWORDED_SHARE = 0.7;
const MIN_WORDS = 4;
const MIN_CODE_CHARS = 20;

/** A lesson on trial has passed the guards, and cutting it would leave nothing to test. */
export function withLessonsMarked(docs: DocSet, edits: readonly Edit[]): DocSet {
  const marked = { ...docs };
  for (const edit of edits) {
    const path = realPath(docs, edit.path);
    const file = marked[path];
    if (file?.kind === "file")
      marked[path] = { ...file, lessonLines: [...(file.lessonLines ?? []), ...linesOf(addedText(edit))] };
  }
  return marked;
}

export function withoutFuture(docs: DocSet, future: Future): DocSet {
  const tells = testFor(future);
  const onTrial = Object.keys(docs).filter((path) => docs[path]?.kind === "file" && docs[path].lessonLines);
  const cut = mapFiles(docs, (path, file) => {
    const isLesson = onTrial.includes(path);
    if (future.pages.has(path) && !isLesson) return { kind: "absent" };
    const pointsToLesson = (text: string): boolean => onTrial.some((page) => text.startsWith(`- [${page}]`));
    return cutFile(file, future, (text) => tells(text) && !pointsToLesson(text), servesAsEntry(docs, path));
  });
  // A line that points to a page that is gone tells what was on it.
  const gone = new Set(
    Object.keys(docs).filter((path) => docs[path]?.kind === "file" && cut[path]?.kind === "absent"),
  );
  const isDead = (path: string): boolean => gone.has(realPath(docs, path));
  return Object.fromEntries(
    Object.entries(cut).map(([path, file]): [string, DocFile] => {
      if (file.kind !== "file")
        return [path, file.kind === "link" && isDead(path) ? { kind: "absent" } : file];
      const points = (text: string): boolean => pathsNamedFrom([path], outline(text)).some(isDead);
      const left = gone.size === 0 ? file : cutFile(file, future, points, true);
      return [
        path,
        left.kind === "file" ? { kind: "file", base64: left.base64, isExecutable: file.isExecutable } : left,
      ];
    }),
  );
}

function mapFiles(docs: DocSet, change: (path: string, file: DocFile & { kind: "file" }) => DocFile): DocSet {
  return Object.fromEntries(
    Object.entries(docs).map(([path, file]) => [
      path,
      file.kind === "file" && !isSettingsFile(path) ? change(path, file) : file,
    ]),
  );
}

function testFor({ ownLines, names, code }: Future): (text: string) => boolean {
  const own = new Set(ownLines);
  const topics = ownLines.map((line) => topicOf(line).words).filter((words) => words.size >= MIN_WORDS);
  const shapes = code.filter((shape) => shape.length >= MIN_CODE_CHARS);
  const escaped = names.map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  const named = names.length === 0 ? null : new RegExp(`(?<![\\w$])(${escaped.join("|")})(?![\\w$])`);
  return (text) => {
    if (named?.test(text) || [...linesOf(text)].some((line) => own.has(line))) return true;
    const [shape, { words }] = [shapeOf(text), topicOf(topics.length === 0 ? "" : text)];
    return (
      shapes.some((line) => shape.includes(line)) ||
      topics.some((line) => shareIn(line, words) >= REWORDED_SHARE)
    );
  };
}

function cutFile(
  file: DocFile & { kind: "file" },
  { oldLines }: Future,
  tells: (text: string) => boolean,
  mustExist: boolean,
): DocFile {
  const { text, encode } = decode(Buffer.from(file.base64, "base64"));
  if (text.includes("\0")) return file;
  const lines = splitLines(text);
  const lessons = new Set(file.lessonLines);
  const fenced = fencedLines(text);
  const stays = (at: number): boolean => {
    const line = lines[at]?.trim() ?? "";
    const isOurs = line === INTRO || /^<!--\s*nightschool:/.test(line) || countImports(line) > 0;
    return line === "" || isOurs || lessons.has(line) || oldLines.has(line) || /^(```|~~~)/.test(line);
  };
  const newIn = ({ from, to }: Block): number[] =>
    Array.from({ length: to - from }, (_, n) => from + n).filter((at) => !stays(at));
  const gives = (block: Block): boolean =>
    newIn(block).length > 0 &&
    tells(
      newIn(block)
        .map((at) => lines[at])
        .join(""),
    );

  const head = splitLines(frontMatterOf(text)).length;
  if (gives({ from: 0, to: head }) && !mustExist && lessons.size === 0) return { kind: "absent" };
  const levelOf = (at: number): number =>
    fenced.has(at) ? 0 : (/^#{1,6}(?= )/.exec(lines[at] ?? "")?.[0].length ?? 0);
  const dropped = new Set<number>();
  for (const block of blocksOf(lines, head, fenced).filter(gives)) {
    const level = levelOf(block.from);
    // What stands under such a heading is about the task too, unless it is an entry file's title.
    const isSection = level > (mustExist ? 1 : 0);
    let { to } = block;
    while (isSection && to < lines.length && !(levelOf(to) > 0 && levelOf(to) <= level)) to++;
    for (const at of newIn({ from: block.from, to })) dropped.add(at);
  }
  if (dropped.size === 0) return file;
  const left = lines.filter((_, at) => !dropped.has(at)).join("");
  const isEmpty = !/[\p{L}\p{N}]/u.test(
    left.slice(frontMatterOf(left).length).replace(/^[ \t]*(```|~~~).*/gm, ""),
  );
  return isEmpty && !mustExist ? { kind: "absent" } : { ...file, ...docFile(encode(left)) };
}

function blocksOf(lines: readonly string[], start: number, fenced: ReadonlyMap<number, string>): Block[] {
  const blocks: Block[] = [];
  for (let at = start; at < lines.length; at++) {
    const [line = "", above = ""] = [lines[at], lines[at - 1]];
    const last = blocks.at(-1);
    const goesOn = fenced.has(at)
      ? fenced.has(at - 1)
      : !fenced.has(at - 1) &&
        above.trim() !== "" &&
        !/^(#{1,6} |<!--)/.test(above) &&
        !STARTS_BLOCK.test(line);
    if (last !== undefined && goesOn) last.to = at + 1;
    else blocks.push({ from: at, to: at + 1 });
  }
  return blocks;
}
