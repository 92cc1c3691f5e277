import { posix } from "node:path";
import type { RuleFormat } from "../../agents/doc-loading.js";
import { DOC_LOADING } from "../../agents/presets/all.js";

/** What a file is to the agents that load it by its place alone. `skill-part` lies beside a `SKILL.md`. */
export type DocKind = "entry" | "nested" | "rule" | "skill" | "skill-part" | "command";

const LOADINGS = Object.values(DOC_LOADING);
const unique = (paths: readonly string[]): string[] => [...new Set(paths)];

export const ROOT_FILES = unique(LOADINGS.flatMap(({ entryFiles }) => entryFiles.flat()));
export const RULE_FORMATS = LOADINGS.flatMap(({ rules }) => rules ?? []);
export const SKILL_FOLDERS = unique(LOADINGS.flatMap(({ skillFolders }) => skillFolders));
const COMMAND_FOLDERS = LOADINGS.flatMap(({ commandFolders }) => commandFolders);
export const DOC_FOLDERS = [
  ...RULE_FORMATS.map(({ folder }) => folder),
  ...SKILL_FOLDERS,
  ...COMMAND_FOLDERS,
];
export const DOC_SETTINGS = LOADINGS.flatMap(({ setting }) => setting ?? []);

/** Codex loads the override of each folder above the one in which a person starts it. */
const NESTED_NAMES = unique([
  ...LOADINGS.flatMap(({ nestedFiles }) => nestedFiles.flat()),
  "AGENTS.override.md",
]);
/** Files here are other people's, or the data of tests, whatever their names. */
const NOT_DOCS =
  /(^|\/)(node_modules|\.nightschool|\.claude\/worktrees|(__)?fixtures(__)?|test[-_]?data|__pycache__)\//;

export function kindOfDoc(path: string): DocKind | null {
  if (NOT_DOCS.test(path)) return null;
  if (ROOT_FILES.includes(path)) return "entry";
  if (ruleFormatOf(path) !== undefined) return "rule";
  if (SKILL_FOLDERS.some((folder) => liesIn(path, folder)))
    return posix.basename(path) === "SKILL.md" ? "skill" : "skill-part";
  if (COMMAND_FOLDERS.some((folder) => liesIn(path, folder)) && path.endsWith(".md")) return "command";
  return NESTED_NAMES.includes(posix.basename(path)) && path.includes("/") ? "nested" : null;
}

export function ruleFormatOf(path: string): RuleFormat | undefined {
  return RULE_FORMATS.find(({ folder, suffix }) => liesIn(path, folder) && path.endsWith(suffix));
}

/** A package may have a folder of that name of its own. */
export function liesIn(path: string, folder: string): boolean {
  return `/${path}`.includes(`/${folder}/`);
}

/** The part of the code that a doc belongs to: "" for the whole repository. */
export function areaOf(path: string): string {
  const parts = path.split("/").slice(0, -1);
  const own = parts.findIndex((part) => DOC_FOLDERS.some((folder) => folder.startsWith(`${part}/`)));
  return (own === -1 ? parts : parts.slice(0, own)).join("/");
}

export function isSettingsFile(path: string): boolean {
  return DOC_SETTINGS.some(({ files }) => files.includes(path));
}
