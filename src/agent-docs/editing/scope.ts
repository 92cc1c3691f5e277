import picomatch from "picomatch";
import { RULE_FORMATS, SKILL_FOLDERS } from "../files/doc-kinds.js";
import { ENTRY_FILES, sameName } from "../files/paths.js";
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
    sameName(glob, path) || picomatch.isMatch(path, [glob, `${glob}/**`], { dot: true, nocase: true });
  return (
    patterns.some((glob) => !glob.startsWith("!") && covers(glob)) &&
    !patterns.some((glob) => glob.startsWith("!") && covers(glob.slice(1)))
  );
}

/** What the user allows and wants of an edit. */
export interface House {
  /** Globs of the files that may be written, and of those that may not. */
  readonly scope: readonly string[];
  readonly locked: readonly string[];
  readonly policy: string;
}
