import { pathMatcher } from "../../support/globs.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { RULE_FORMATS, SKILL_FOLDERS } from "../files/doc-kinds.js";
import { fencedLines } from "../files/markdown.js";
import { namesOf, pageText } from "../files/pages.js";
import { ENTRY_FILES, foldName, sameName } from "../files/paths.js";
import { SPARE_FOLDER } from "../loading/layout.js";

export const PAGE_GLOBS = ["docs/**", `${SPARE_FOLDER}/**`];

/** This very list stands for "the user set no scope": the repository's own layout then narrows and widens it. */
export const DEFAULT_SCOPE: readonly string[] = [
  ...PAGE_GLOBS,
  ...ENTRY_FILES.map((name) => `**/${name}`),
  ".github/copilot-instructions.md",
  ".cursorrules",
  ...[...RULE_FORMATS.map(({ folder }) => folder), ...SKILL_FOLDERS].map((folder) => `**/${folder}/**`),
];

/** A glob that names a folder covers what is in it. */
export function matches(globs: readonly string[], path: string): boolean {
  const patterns = globs
    .map((glob) => glob.trim().replace(/^\.?\/|\/$/g, ""))
    .filter((glob) => glob !== "" && glob !== "!");
  const covers = (glob: string): boolean =>
    sameName(glob, path) || pathMatcher([foldName(glob), foldName(`${glob}/**`)])(foldName(path));
  return (
    patterns.some((glob) => !glob.startsWith("!") && covers(glob)) &&
    !patterns.some((glob) => glob.startsWith("!") && covers(glob.slice(1)))
  );
}

/** What the user allows and wants of an edit. */
export interface EditLimits {
  /** Globs of the files that may be written, and of those that may not. */
  readonly scope: readonly string[];
  readonly locked: readonly string[];
  readonly policy: string;
}

export function editLimitsOf(
  { scope, locked }: Partial<Pick<EditLimits, "scope" | "locked">>,
  policy = "",
): EditLimits {
  return { scope: scope ?? DEFAULT_SCOPE, locked: locked ?? [], policy };
}

const GENERATED = /^[ \t]*(<!--|#|>).{0,80}(\bgenerated (by|from|with|file)|auto-?generated|@generated)/im;

/** Whether the page says that a tool writes it. */
export function isGenerated(text: string | null): boolean {
  return GENERATED.test(text?.slice(0, 400) ?? "");
}

const LOCK = /<!--\s*nightschool:\s*locked\s*-->/i;

/** A comment that is quoted as code locks nothing. */
export function locksItself(text: string | null): boolean {
  if (text === null || !LOCK.test(text)) return false;
  const fenced = fencedLines(text);
  return text.split("\n").some((line, at) => !fenced.has(at) && LOCK.test(line.replace(/`[^`]*`/g, "")));
}

export function isLockedPage(docs: DocSet, path: string, locked: readonly string[]): boolean {
  return (
    [path, ...namesOf(docs, path)].some((name) => matches(locked, name)) || locksItself(pageText(docs, path))
  );
}
