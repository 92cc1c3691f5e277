import type { PresetName } from "./spec.js";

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
  /** How many `@path` imports in a row it follows. None follows a Markdown link by itself. */
  readonly importDepth: number;
  readonly rules: RuleFormat | null;
  /** Each holds `NAME/SKILL.md`. */
  readonly skillFolders: readonly string[];
  readonly commandFolders: readonly string[];
  readonly setting: DocSetting | null;
  /** The entry file is cut here without a word. */
  readonly cutOffBytes: number | null;
  /** The user's own instructions, by their usual path below the home folder. They reach every attempt. */
  readonly userFiles: readonly string[];
}

export type DocReader = PresetName | "copilot" | "cursor" | "aider";

const NOTHING: DocLoading = {
  entryFiles: [],
  nestedFiles: [],
  importDepth: 0,
  rules: null,
  skillFolders: [],
  commandFolders: [],
  setting: null,
  cutOffBytes: null,
  userFiles: [],
};

/** Which docs each program puts before its model. */
export const DOC_LOADING: Readonly<Record<DocReader, DocLoading>> = {
  claude: {
    ...NOTHING,
    // Versions before 2.1.277 lack the second group.
    entryFiles: [["CLAUDE.md", ".claude/CLAUDE.md", "CLAUDE.local.md"], ["AGENTS.md"]],
    nestedFiles: [["CLAUDE.md", "CLAUDE.local.md"]],
    importDepth: 4,
    rules: { folder: ".claude/rules", suffix: ".md", scopeKey: "paths", unscoped: "start" },
    skillFolders: [".claude/skills"],
    commandFolders: [".claude/commands"],
    userFiles: [".claude/CLAUDE.md"],
  },
  codex: {
    ...NOTHING,
    // It reads only the folders down to its working folder, which is the root.
    entryFiles: [["AGENTS.override.md"], ["AGENTS.md"]],
    skillFolders: [".agents/skills", ".codex/skills"],
    cutOffBytes: 32_768,
    userFiles: [".codex/AGENTS.override.md", ".codex/AGENTS.md"],
  },
  gemini: {
    ...NOTHING,
    entryFiles: [["GEMINI.md"]],
    nestedFiles: [["GEMINI.md"]],
    importDepth: 5,
    skillFolders: [".gemini/skills", ".agents/skills"],
    setting: { files: [".gemini/settings.json"], key: ["context", "fileName"], holds: "names" },
    userFiles: [".gemini/GEMINI.md"],
  },
  opencode: {
    ...NOTHING,
    entryFiles: [["AGENTS.md"], ["CLAUDE.md"], ["CONTEXT.md"]],
    nestedFiles: [["AGENTS.md"], ["CLAUDE.md"], ["CONTEXT.md"]],
    skillFolders: [".opencode/skills", ".claude/skills"],
    setting: { files: ["opencode.json", "opencode.jsonc"], key: ["instructions"], holds: "globs" },
    userFiles: [".config/opencode/AGENTS.md", ".claude/CLAUDE.md"],
  },
  copilot: {
    ...NOTHING,
    entryFiles: [
      [".github/copilot-instructions.md", "AGENTS.md", "CLAUDE.md", ".claude/CLAUDE.md", "GEMINI.md"],
    ],
    nestedFiles: [["AGENTS.md", "CLAUDE.md", "GEMINI.md"]],
    rules: {
      folder: ".github/instructions",
      suffix: ".instructions.md",
      scopeKey: "applyTo",
      unscoped: "demand",
    },
    skillFolders: [".github/skills", ".agents/skills"],
    userFiles: [".copilot/copilot-instructions.md"],
  },
  cursor: {
    ...NOTHING,
    entryFiles: [["AGENTS.md", ".cursorrules"]],
    rules: { folder: ".cursor/rules", suffix: ".mdc", scopeKey: "globs", unscoped: "demand" },
    skillFolders: [".cursor/skills"],
  },
  aider: {
    ...NOTHING,
    setting: { files: [".aider.conf.yml"], key: ["read"], holds: "globs" },
  },
};
