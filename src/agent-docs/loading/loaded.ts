import { posix } from "node:path";
import type { DocLoading, RuleFormat } from "../../agents/doc-loading.js";
import type { PresetName } from "../../agents/presets/all.js";
import { DOC_LOADING } from "../../agents/presets/all.js";
import { pathMatcher } from "../../support/globs.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { areaOf, kindOfDoc, liesIn } from "../files/doc-kinds.js";
import { readFrontMatter, stringsIn } from "../files/front-matter.js";
import { outline, sureImports } from "../files/markdown.js";
import { fileNames, namesOf, pageBytes, pageText, realPath } from "../files/pages.js";
import { linkedPath, pathsNamedFrom, sameName } from "../files/paths.js";
import { namedBySetting } from "./doc-settings.js";

/** `touch` is when it works on a file in the doc's area. A `named` page is read only if the agent chooses to. */
export type When = "start" | "touch" | "demand" | "named";

export interface LoadedDoc {
  /** The name by which the agent finds it. */
  readonly path: string;
  readonly when: When;
  readonly bytes: number;
}

/** What one agent gets of these docs, each file once, under its earliest occasion. */
export function docsLoadedBy(reader: PresetName, docs: DocSet): LoadedDoc[] {
  const loaded = new Map<string, LoadedDoc>();
  const add = (path: string, when: When): void => {
    const [real, bytes] = [realPath(docs, path), pageBytes(docs, path)?.length];
    if (bytes !== undefined && !loaded.has(real)) loaded.set(real, { path, when, bytes });
  };
  const found = foundByPlace(DOC_LOADING[reader], docs);
  for (const when of ["start", "touch", "demand"] as const)
    for (const path of withImported(reader, docs, found[when])) add(path, when);
  // The loop also visits what it adds.
  for (const { path } of loaded.values()) {
    const named = pathsNamedFrom([path, realPath(docs, path)], outline(pageText(docs, path) ?? ""));
    for (const page of named) add(page, "named");
  }
  return [...loaded.values()];
}

/** Whether the agent comes upon the file without being told of it. */
export function loadsByItself(reader: PresetName, docs: DocSet, path: string): boolean {
  const real = realPath(docs, path);
  // The entry file that is made for an import turns the fallback off.
  const found = Object.values(foundByPlace({ ...DOC_LOADING[reader], nestedFallback: [] }, docs)).flat();
  return withImported(reader, docs, found).some((name) => realPath(docs, name) === real);
}

/** The files that the agent opens before every task, without those that they import. */
export function loadsAtStart(reader: PresetName, docs: DocSet): string[] {
  return foundByPlace(DOC_LOADING[reader], docs).start;
}

/** These files and all that they import, as far as this agent follows. */
export function withImported(reader: PresetName, docs: DocSet, paths: readonly string[]): string[] {
  const all = new Set(paths);
  let level = paths;
  for (let depth = 0; depth < DOC_LOADING[reader].importDepth; depth++) {
    level = level
      .flatMap((path) =>
        sureImports(pageText(docs, path) ?? "").map((to) => linkedPath(importBase(reader, docs, path), to)),
      )
      // A wrong letter case finds nothing on Linux.
      .filter((path) => !all.has(path) && namesOf(docs, path).includes(path) && all.add(path));
  }
  return [...all];
}

/** In a file that is a symlink, Claude Code's imports start from the target, and Gemini CLI's from the link. */
export function importBase(reader: PresetName, docs: DocSet, path: string): string {
  return reader === "claude" ? realPath(docs, path) : path;
}

/** The entry files' names, which a setting may have replaced. */
export function entryGroups(loading: DocLoading, docs: DocSet): DocLoading["entryFiles"] {
  const names = loading.setting?.holds === "names" ? namedBySetting(docs, loading.setting) : [];
  return names.length > 0 ? [names] : loading.entryFiles;
}

function foundByPlace(loading: DocLoading, docs: DocSet): Record<Exclude<When, "named">, string[]> {
  const { rules, otherRules, setting } = loading;
  const names = fileNames(docs);
  const exists = (path: string): boolean =>
    names.some((name) => (process.platform === "darwin" ? sameName(name, path) : name === path));
  const firstGroup = (groups: DocLoading["entryFiles"], folder: string): string[] =>
    groups
      .map((group) => group.map((name) => posix.join(folder, name)).filter(exists))
      .find((group) => group.length > 0) ?? [];

  const entries = entryGroups(loading, docs);
  const fallback = entries[0]?.some(exists) ? [] : [loading.nestedFallback];
  const nested = entries === loading.entryFiles ? [...loading.nestedFiles, ...fallback] : entries;
  const folders = [...new Set(names.map(areaOf))].filter((folder) => folder !== "");
  const globs = setting?.holds === "globs" ? namedBySetting(docs, setting) : [];
  const isIn = (list: readonly string[], name: string): boolean => list.some((one) => liesIn(name, one));
  const formats = rules === null ? otherRules : [rules, ...otherRules];
  const found = {
    start: [...firstGroup(entries, ""), ...names.filter(pathMatcher(globs))],
    touch: folders.flatMap((folder) => firstGroup(nested, folder)),
    demand: names.filter(
      (name) =>
        (kindOfDoc(name) === "skill" && isIn(loading.skillFolders, name)) ||
        isIn(loading.commandFolders, name),
    ),
  };
  for (const name of names) {
    const format = formats.find(({ folder, suffix }) => liesIn(name, folder) && name.endsWith(suffix));
    if (format) found[occasionOf(name, pageText(docs, name) ?? "", format)].push(name);
  }
  return found;
}

function occasionOf(path: string, text: string, { scopeKey, unscoped }: RuleFormat): Exclude<When, "named"> {
  const fields = readFrontMatter(text)?.fields ?? {};
  const isScoped = stringsIn(fields[scopeKey]).length > 0;
  const when = String(fields.alwaysApply) === "true" ? "start" : isScoped ? "touch" : unscoped;
  return when === "start" && areaOf(path) !== "" ? "touch" : when;
}
