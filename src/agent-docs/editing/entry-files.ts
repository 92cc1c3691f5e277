import { posix } from "node:path";
import type { PresetName } from "../../agents/presets/all.js";
import { DOC_LOADING } from "../../agents/presets/all.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { withLf } from "../files/encoding.js";
import { pageBytes, realPath, spelledIn } from "../files/pages.js";
import { sameName } from "../files/paths.js";
import { entryGroups, importBase, withImported } from "../loading/loaded.js";
import { withoutImports } from "./import-lines.js";
import { withoutIndex } from "./index-block.js";

export interface EntryOptions {
  /** The entry files that the night's agents read, such as `GEMINI.md`. */
  readonly entryFiles: readonly string[];
  /** The coding agent, if it is known what it loads. */
  readonly reader?: PresetName;
}

/** The agents that follow imports, each with the entry file that stands for it in `EntryOptions`. */
export const IMPORTERS = [
  { reader: "claude", usual: "CLAUDE.md" },
  { reader: "gemini", usual: "GEMINI.md" },
] as const;

/** The line that this agent needs to get to AGENTS.md, and the real path of the file to hold it. Null if none. */
export function missingImport(
  docs: DocSet,
  { reader, usual }: (typeof IMPORTERS)[number],
  { entryFiles }: EntryOptions,
): { path: string; target: string } | null {
  // A personal file is never written, and reaches nobody else.
  const names = (entryGroups(DOC_LOADING[reader], docs)[0] ?? [])
    .filter((name) => !name.endsWith(".local.md"))
    .map((name) => spelledIn(docs, name));
  const existing = names.filter((name) => pageBytes(docs, name) !== null);
  const holder = realPath(docs, "AGENTS.md");
  if (withImported(reader, docs, existing).some((path) => realPath(docs, path) === holder)) return null;
  // Claude Code gets one too: older versions never load AGENTS.md, and a CLAUDE.local.md hides it from newer ones.
  const name = existing[0] ?? (entryFiles.some((read) => sameName(read, usual)) ? names[0] : undefined);
  if (name === undefined) return null;
  const folder = posix.dirname(importBase(reader, docs, name));
  return { path: realPath(docs, name), target: posix.relative(folder, spelledIn(docs, "AGENTS.md")) };
}

/** What a page says, for comparing: without line-end differences and what nightschool maintains in entry files. */
export function ownText(text: string | null, isEntry: boolean): string | null {
  if (text === null) return isEntry ? "" : null;
  // A file in a narrow encoding holds some characters as references.
  const plain = withLf(text).replace(/[\u{80}-\u{10ffff}]/gu, (char) => `&#${char.codePointAt(0)};`);
  return isEntry ? withoutImports(withoutIndex(plain)).trim() : plain.trimEnd();
}
