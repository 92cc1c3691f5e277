/** A folder of rule files, each of which may name the paths that it is for. */
export interface RuleFormat {
  readonly folder: string;
  readonly suffix: string;
  /** The front matter key that holds the globs. */
  readonly scopeKey: string;
  /** When a rule without globs is loaded. */
  readonly unscoped: "start" | "demand";
}

/** A settings file of the program in which a repository can name its docs. */
export interface DocSetting {
  readonly files: readonly string[];
  readonly key: readonly string[];
  /** `names` take the place of the entry files' names, and `globs` are loaded besides those. */
  readonly holds: "names" | "globs";
}

export interface DocLoading {
  /** What it loads at the start: all files of the first group of which any exists. */
  readonly entryFiles: readonly (readonly string[])[];
  /** The same for each folder on the way to a file that it touches. */
  readonly nestedFiles: readonly (readonly string[])[];
  /** Takes their place in a folder without them, but only if the root has no entry file of the first group. */
  readonly nestedFallback: readonly string[];
  /** Entry files that the program's newest version no longer loads. */
  readonly droppedFiles: readonly string[];
  /** How many `@path` imports in a row it follows. None follows a Markdown link by itself. */
  readonly importDepth: number;
  readonly rules: RuleFormat | null;
  /** Other programs' rule folders that it loads too. */
  readonly otherRules: readonly RuleFormat[];
  /** Each holds `NAME/SKILL.md`. */
  readonly skillFolders: readonly string[];
  readonly commandFolders: readonly string[];
  readonly setting: DocSetting | null;
  /** The entry file is cut here without a word. */
  readonly cutOffBytes: number | null;
  /** The user's own instructions, by their usual path below the home folder. They reach every attempt. */
  readonly userFiles: readonly string[];
}

export const LOADS_NOTHING: DocLoading = {
  entryFiles: [],
  nestedFiles: [],
  nestedFallback: [],
  droppedFiles: [],
  importDepth: 0,
  rules: null,
  otherRules: [],
  skillFolders: [],
  commandFolders: [],
  setting: null,
  cutOffBytes: null,
  userFiles: [],
};
