import { posix } from "node:path";
import type { Edit } from "../../model/edit.js";
import type { DocFile, DocSet } from "../../workspace/doc-set.js";
import { kindOfDoc } from "../files/doc-kinds.js";
import { decode, withLineEndsOf } from "../files/encoding.js";
import {
  docFile,
  holdsLessons,
  namesOf,
  pageBytes,
  pageText,
  realPath,
  servesAsEntry,
  spelledIn,
} from "../files/pages.js";
import { ENTRY_FILES } from "../files/paths.js";
import { loadsAtStart, loadsByItself } from "../loading/loaded.js";
import { type EntryOptions, IMPORTERS, missingImport, ownText } from "./entry-files.js";
import { patched } from "./hunks.js";
import { withImport } from "./import-lines.js";
import { readIndex, withIndex, withoutIndex } from "./index-block.js";
import { indexLine, isLineOf, withLine } from "./index-lines.js";

export { kindOfChange } from "./change.js";
export type { EntryOptions } from "./entry-files.js";

type Draft = Record<string, DocFile>;
export type PageEdit = Pick<Edit, "path" | "summary" | "content" | "before">;

/** The docs with the edits made in order, the index up to date, and every entry file leading to it. */
export function withEdits(
  docs: DocSet,
  edits: readonly PageEdit[],
  options: EntryOptions = { entryFiles: [] },
): DocSet {
  if (edits.length === 0) return docs;
  const draft: Draft = { ...docs };
  const holder = indexHolder(draft);
  let index = readIndex(pageText(draft, holder) ?? "");
  for (const edit of edits) {
    const path = spelledIn(draft, edit.path);
    const real = realPath(draft, path);
    const content = holdsLessons(draft, path) ? sharedText(pageText(draft, path), edit) : edit.content;
    if (servesAsEntry(draft, path)) {
      writePage(draft, real, real === holder ? (content ?? "") : withoutIndex(content ?? ""));
      continue;
    }
    if (content === null) draft[draft[path]?.kind === "link" ? path : real] = { kind: "absent" };
    else writePage(draft, real, content);
    const isListed =
      content !== null && (index.some((line) => isLineOf(line, path)) || needsLine(draft, edit, options));
    const summary =
      kindOfDoc(path) === "nested" ? `Before you change files in ${posix.dirname(path)}/` : edit.summary;
    index = withLine(index, path, isListed ? indexLine(path, summary, holder.includes("/")) : null);
  }
  for (const path of index.length > 0 || pageBytes(draft, holder) !== null
    ? hiddenByIndex(docs, options)
    : [])
    index = withLine(index, path, indexLine(path, "Before every task"));
  changeText(draft, holder, (text, sizeOf) => withIndex(text, index, sizeOf));
  const hasNews = index.length > 0 || edits.some(({ path }) => realPath(draft, path) === holder);
  return hasNews ? withImports(draft, options) : draft;
}

/** The entry files that the coding agent loads only while there is no AGENTS.md. */
function hiddenByIndex(docs: DocSet, { reader }: EntryOptions): string[] {
  if (reader === undefined || pageBytes(docs, "AGENTS.md") !== null) return [];
  const still = loadsAtStart(reader, { ...docs, "AGENTS.md": docFile(Buffer.alloc(0)) });
  return loadsAtStart(reader, docs).filter((path) => !still.includes(path));
}

/** Whether the coding agent has to be told of the edit's page, which `docs` must hold. */
export function needsLine(docs: DocSet, { path, before }: PageEdit, { reader }: EntryOptions): boolean {
  if (servesAsEntry(docs, path)) return false;
  const kinds = namesOf(docs, path).flatMap((name) => kindOfDoc(name) ?? []);
  if (kinds.length === 0) return true;
  // Of an unknown agent it is assumed that it reads what the repository already had.
  if (reader === undefined || kinds.includes("skill-part")) return before === null;
  return !loadsByItself(reader, docs, path);
}

/** An entry file after an edit, with what other edits or the user have put there since. */
function sharedText(text: string | null, edit: PageEdit): string | null {
  if (ownText(text, true) === ownText(edit.before, true)) return edit.content;
  const merged = patched(text, edit) ?? text;
  return edit.content === null && merged?.trim() === "" ? null : merged;
}

/** The docs with every entry file leading to AGENTS.md, if there is one. */
export function withImports(docs: DocSet, options: EntryOptions): DocSet {
  if (pageBytes(docs, "AGENTS.md") === null) return docs;
  const draft: Draft = { ...docs };
  for (const importer of IMPORTERS) {
    const missing = missingImport(draft, importer, options);
    if (missing !== null) changeText(draft, missing.path, (text) => withImport(text, missing.target));
  }
  return draft;
}

/** An entry file may be a symlink to a README, which the set leaves out. It then becomes a file that points there. */
function indexHolder(draft: Draft): string {
  const unknown = ENTRY_FILES.map((name) => ({
    name: spelledIn(draft, name),
    real: realPath(draft, name),
  })).filter(({ name, real }) => real !== name && draft[real] === undefined);
  for (const { name, real } of unknown) {
    draft[name] = docFile(Buffer.from(`Read @${real} first.\n`));
  }
  return realPath(draft, "AGENTS.md");
}

/** A page keeps its encoding and line ends. */
function writePage(draft: Draft, path: string, content: string): void {
  if (pageBytes(draft, path) === null) draft[path] = docFile(Buffer.alloc(0));
  changeText(draft, path, (text) => withLineEndsOf(text, content));
}

function changeText(
  draft: Draft,
  path: string,
  change: (text: string, sizeOf: (text: string) => number) => string,
): void {
  const { text, encode } = decode(pageBytes(draft, path) ?? Buffer.alloc(0));
  const changed = change(text, (part) => encode(part).length);
  if (changed !== text) draft[path] = docFile(encode(changed));
}
