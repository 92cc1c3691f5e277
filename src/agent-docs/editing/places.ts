import { posix } from "node:path";
import type { PresetName } from "../../agents/presets/all.js";
import { DOC_LOADING } from "../../agents/presets/all.js";
import { renderPrompt } from "../../support/prompts.js";
import { kindOfDoc, liesIn, RULE_FORMATS, SKILL_FOLDERS } from "../files/doc-kinds.js";
import type { Page } from "../files/pages.js";
import { ENTRY_FILES } from "../files/paths.js";
import type { Layout } from "../loading/layout.js";
import { ownText } from "./entry-files.js";
import { DEFAULT_SCOPE, matches } from "./scope.js";

export interface Places extends Layout {
  /** The coding agent, if it is known what it loads. */
  readonly reader: PresetName | undefined;
}

/** The part of a prompt that says where a lesson goes: where the agent will meet it, in the forms that the repository uses. */
export function describePlaces(
  { pagesFolder, sites, reader }: Places,
  pages: readonly Page[],
  scope: readonly string[],
): string {
  const loading = reader === undefined ? undefined : DOC_LOADING[reader];
  const uses = (folder: string): boolean => pages.some(({ path }) => liesIn(path, folder));
  const hasOwnText = (name: string): boolean =>
    pages.some(({ path, text }) => path === name && ownText(text, true) !== "");
  const rules = (loading ? [loading.rules ?? []].flat() : RULE_FORMATS).find(({ folder }) => uses(folder));
  const entries = ["AGENTS.md", ...(loading?.entryFiles.flat() ?? ENTRY_FILES)].filter(
    (name) => !/\.(local|override)\./.test(name),
  );
  const nestedInUse = pages
    .filter(({ path }) => kindOfDoc(path) === "nested")
    .map(({ path }) => posix.basename(path));
  const nested = (loading?.nestedFiles.flat() ?? []).filter((name) =>
    ENTRY_FILES.some((entry) => entry === name),
  );
  const isDefault = scope === DEFAULT_SCOPE;
  return renderPrompt("places", {
    entry: entries.find((name) => hasOwnText(name) && matches(scope, name)) ?? "AGENTS.md",
    rule: rules ? `${rules.folder}/<topic>${rules.suffix}` : "",
    scopeKey: rules?.scopeKey ?? "",
    nested:
      nestedInUse.find((name) => nested.length === 0 || nested.includes(name)) ?? nested[0] ?? "AGENTS.md",
    skills: (loading?.skillFolders ?? SKILL_FOLDERS).find(uses) ?? "",
    pages:
      isDefault || matches(scope, `${pagesFolder}/page.md`)
        ? `${pagesFolder}/<topic>.md`
        : "a file of its own",
    sites: isDefault ? sites.map(({ folder }) => `${folder}/`).join(", ") : "",
    scope: isDefault ? "" : scope.join(", "),
  }).trim();
}
