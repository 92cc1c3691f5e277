import { posix } from "node:path";
import { kindOfDoc } from "./doc-kinds.js";
import type { Outline } from "./markdown.js";

export const ENTRY_FILES = ["AGENTS.md", "CLAUDE.md", "GEMINI.md"] as const;

const USER_DOC =
  /^((.+[-_.])?(change[-_ ]?logs?|release[-_ ]?notes?)([-_.].*)?|read[-_]?me([-_.].*)?|(changes|history|news|releases|what-?s[-_ ]?new)([-_.](v?\d.*|[a-z]{2}(-[a-z]{2})?))?)$/i;
const USER_DOC_ABROAD =
  /更新(日志|日誌|记录|記錄|履歴)|[变變]更(日志|日誌|记录|記錄)|変更履歴|リリースノート|发(布|行)说明|版本(说明|历史)|自述|변경.?(이력|내역|사항)|릴리[스즈].?노트|^(история.?)?изменени[йя]$|^((ä|ae)nderungen|(ä|ae)nderungsprotokoll|versionshinweise|liesmich|lisez-?moi|l[eé]ame|leia-?me|leggimi|cambios|novedades|nouveaut[eé]s|changements|altera[cç][oõ]es)$/i;
const USER_DOC_FOLDER = /(^|\/)(\.changeset|change[-_]?logs?(\.d)?|release[-_]?notes?|releases|whatsnew)\//i;

/** A file at the repository's root that agents load by themselves, in any letter case. */
export function isEntryFile(path: string): boolean {
  return ENTRY_FILES.some((name) => sameName(name, path));
}

export function isMarkdown(path: string): boolean {
  return /\.(md|mdx|mdc|markdown)$/i.test(path);
}

/** Markdown, and other text that is written for reading. Builds read some `.txt` files. */
export function isProse(path: string): boolean {
  const isData = /requirements|constraints|cmakelists|licen[sc]e|robots|version|(^|\/)(tests?|src)\//i.test(
    path,
  );
  return isMarkdown(path) || /\.(rst|adoc)$/i.test(path) || (/\.txt$/i.test(path) && !isData);
}

/** Changelogs, release notes and READMEs tell what later commits did. */
export function isUserDoc(path: string): boolean {
  // A rule on how to write the changelog is no changelog.
  if (kindOfDoc(path) !== null) return false;
  const name = foldName(posix.parse(path).name);
  return USER_DOC.test(name) || USER_DOC_ABROAD.test(name) || USER_DOC_FOLDER.test(path);
}

/** Paths that differ only in letter case or accent form are one file on macOS. */
export function sameName(a: string, b: string): boolean {
  return foldName(a) === foldName(b);
}

export function foldName(path: string): string {
  return path.normalize("NFC").toLowerCase();
}

/** Where a link in the file `from` leads, from the repository's root. */
export function linkedPath(from: string, target: string): string {
  return target.startsWith("/") ? posix.join(".", target) : posix.join(posix.dirname(from), target);
}

/** Every path that a page may mean, when it is read from any of these places. A bare path may start at the root. */
export function pathsNamedFrom(places: readonly string[], { imports, links, paths }: Outline): string[] {
  const targets = [...imports, ...[...links, ...paths].filter((path) => !/\.txt$/i.test(path))];
  return [
    ...targets.flatMap((target) => places.map((place) => linkedPath(place, target))),
    ...paths.map((path) => linkedPath("", path)),
  ];
}
