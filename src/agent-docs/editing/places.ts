import { posix } from "node:path";
import type { PresetName } from "../../agents/presets/all.js";
import { DOC_LOADING } from "../../agents/presets/all.js";
import { renderPrompt } from "../../support/prompts.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { kindOfDoc, liesIn, RULE_FORMATS, SKILL_FOLDERS } from "../files/doc-kinds.js";
import { splitLines } from "../files/encoding.js";
import { type Page, pageText, realPath, spelledIn } from "../files/pages.js";
import { ENTRY_FILES, isMarkdown, isUserDoc } from "../files/paths.js";
import type { Layout } from "../loading/layout.js";
import { docsLoadedBy, loadsAtStart, type When } from "../loading/loaded.js";
import { ownText } from "./entry-files.js";
import { withoutIndex } from "./index-block.js";
import { type PageEdit, withEdits } from "./overlay.js";
import { DEFAULT_SCOPE, type EditLimits, isGenerated, isLockedPage, locksItself, matches } from "./scope.js";

export const MAX_LINES = 200;
/** For pages and entry files alike. The rest of the way to Codex's cut-off is room for the edits on trial. */
export const BUDGET_BYTES = 30_000;
/** The limits of the page that agents always load. */
export const MOST_PAGE_WORDS = 400;
export const MOST_PAGE_BYTES = 4000;
/** What the prompt's "one to five lines" need, with a heading. */
const LESSON_ROOM = { lines: 9, bytes: 800 };

const MOST_SITES_SHOWN = 30;

export interface Places extends Layout {
  /** The coding agent, if it is known what it loads. */
  readonly reader: PresetName | undefined;
}

/** When the agent would load the edit's page, given its index line and imports. Undefined if never. */
export function loadingAfter(reader: PresetName, docs: DocSet, edit: PageEdit): When | undefined {
  const edited = withEdits(docs, [edit], { entryFiles: DOC_LOADING[reader].entryFiles.flat(), reader });
  const real = realPath(edited, edit.path);
  return docsLoadedBy(reader, edited).find(({ path }) => realPath(edited, path) === real)?.when;
}

/** The file for a page that agents must load in full before every task. Null if none of those may be edited. */
export function alwaysLoadedPlace(
  docs: DocSet,
  { reader }: Places,
  { scope, locked }: EditLimits,
): string | null {
  const mayEdit = (path: string): boolean => {
    const real = realPath(docs, path);
    // A symlink to a file that the set leaves out, such as a README.
    if (real !== spelledIn(docs, path) && docs[real] === undefined) return false;
    const isInScope = scope === DEFAULT_SCOPE ? !isGenerated(pageText(docs, path)) : matches(scope, path);
    return isInScope && isMarkdown(real) && !isUserDoc(real) && !isLockedPage(docs, path, locked);
  };
  if (reader === undefined) return mayEdit("AGENTS.md") ? "AGENTS.md" : null;
  const isLoaded = (path: string): boolean =>
    loadingAfter(reader, docs, { path, summary: "", before: pageText(docs, path), content: "A page\n" }) ===
    "start";
  const shared = loadsAtStart(reader, docs).filter((name) => !name.endsWith(".local.md"));
  return ["AGENTS.md", ...shared].find((path) => mayEdit(path) && isLoaded(path)) ?? null;
}

/** The part of a prompt that says where a lesson goes: where the agent will meet it, in the forms that the repository uses. */
export function describePlaces(
  { pagesFolder, sites, reader }: Places,
  pages: readonly Page[],
  scope: readonly string[],
  locked: readonly string[] = [],
): string {
  const loading = reader === undefined ? undefined : DOC_LOADING[reader];
  const uses = (folder: string): boolean => pages.some(({ path }) => liesIn(path, folder));
  const hasOwnText = (name: string): boolean =>
    pages.some(({ path, text }) => path === name && ownText(text, true) !== "");
  const rules = (loading ? [loading.rules ?? []].flat() : RULE_FORMATS).find(
    ({ folder, suffix }) => uses(folder) && matches(scope, `${folder}/topic${suffix}`),
  );
  // Of an agent's groups of entry files only the first counts, unless it can import the others.
  const groups = loading?.entryFiles ?? [ENTRY_FILES];
  const read = groups.find((group) => group.some((name) => pages.some(({ path }) => path === name))) ?? [];
  const entries = ["AGENTS.md", ...read].filter((name) => !/\.(local|override)\./.test(name));
  const nestedInUse = pages
    .filter(({ path }) => kindOfDoc(path) === "nested")
    .map(({ path }) => posix.basename(path));
  const nested = (loading?.nestedFiles.flat() ?? []).filter((name) =>
    ENTRY_FILES.some((entry) => entry === name),
  );
  const nestedName =
    nestedInUse.find((name) => nested.length === 0 || nested.includes(name)) ?? nested[0] ?? "AGENTS.md";
  const isDefault = scope === DEFAULT_SCOPE;
  const takesLines = (name: string): boolean => {
    const text = pages.find(({ path }) => path === name)?.text ?? "";
    const hasRoom =
      splitLines(withoutIndex(text)).length + LESSON_ROOM.lines <= MAX_LINES &&
      Buffer.byteLength(text) + LESSON_ROOM.bytes <= BUDGET_BYTES;
    return (
      hasRoom && matches(scope, name) && !matches(locked, name) && !locksItself(text) && !isGenerated(text)
    );
  };
  const entry = entries.find((name) => hasOwnText(name) && matches(scope, name)) ?? "AGENTS.md";
  return renderPrompt("places", {
    entry: takesLines(entry) ? entry : "",
    closedEntry: takesLines(entry) ? "" : entry,
    rule: rules ? `${rules.folder}/<topic>${rules.suffix}` : "",
    scopeKey: rules?.scopeKey ?? "",
    // Cursor takes quotes for part of the pattern. The others read YAML, in which a glob needs them.
    globStyle: rules?.suffix === ".mdc" ? "parted by commas, with no quotes or brackets" : "in double quotes",
    nested: matches(scope, `folder/${nestedName}`) ? nestedName : "",
    skills:
      (loading?.skillFolders ?? SKILL_FOLDERS).find(
        (folder) => uses(folder) && matches(scope, `${folder}/name/SKILL.md`),
      ) ?? "",
    pages:
      isDefault || matches(scope, `${pagesFolder}/page.md`)
        ? `${pagesFolder}/<topic>.md`
        : "a file of its own",
    sites: isDefault
      ? sites
          .slice(0, MOST_SITES_SHOWN)
          .map(({ folder }) => `${folder}/`)
          .join(", ")
      : "",
    scope: isDefault ? "" : scope.join(", "),
  }).trim();
}
