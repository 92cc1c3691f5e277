// Docs that an agent never loads, or cuts short.
import { posix } from "node:path";
import { DOC_LOADING, type PresetName } from "../../agents/presets/all.js";
import type { Finding } from "../../model/finding.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { kindOfDoc, liesIn, RULE_FORMATS, SKILL_FOLDERS } from "../files/doc-kinds.js";
import { pageBytes, pageText, realPath, spelledIn } from "../files/pages.js";
import { ENTRY_FILES, isMarkdown, isUserDoc } from "../files/paths.js";
import { entryGroups, importBase, loadsAtStart, withImported } from "../loading/loaded.js";
import { hidingNotices } from "../loading/notices.js";
import type { PathIndex } from "./path-index.js";

/** The fault, and what to do about it. */
export interface LoadingFault extends Pick<Finding, "file" | "line" | "kind" | "name" | "message"> {
  readonly fix: string;
}

/** Files that show that people use this agent here. AGENTS.md is first of all Codex's. */
const SIGNS: Partial<Record<PresetName, readonly string[]>> = {
  claude: ["CLAUDE.md", ".claude/CLAUDE.md"],
  codex: ["AGENTS.md", ".codex"],
  gemini: ["GEMINI.md", ".gemini/settings.json"],
  opencode: ["opencode.json", "opencode.jsonc", ".opencode"],
};

export function agentsOf(paths: PathIndex): PresetName[] {
  return (Object.keys(SIGNS) as PresetName[]).filter((name) => SIGNS[name]?.some((sign) => paths.has(sign)));
}

/** Whether the repository's main entry file reaches the agent, and reaches it whole. */
export function entryFaults(name: PresetName, docs: DocSet): LoadingFault[] {
  const atStart = withImported(name, docs, loadsAtStart(name, docs));
  const main = ENTRY_FILES.map((entry) => spelledIn(docs, entry)).find((entry) => pageBytes(docs, entry));
  const hiding = hidingNotices(name, docs);
  const unloaded = hiding.length > 0 || main === undefined ? hiding : whyUnloaded(name, docs, main, atStart);
  return [
    ...unloaded.map((fault) => ({
      ...fault,
      file: realPath(docs, main ?? "AGENTS.md"),
      line: 1,
      kind: "not-loaded" as const,
      name,
    })),
    ...cutShort(name, docs, atStart[0] ?? ""),
  ];
}

function whyUnloaded(
  name: PresetName,
  docs: DocSet,
  main: string,
  atStart: readonly string[],
): Pick<LoadingFault, "message" | "fix">[] {
  if (atStart.some((path) => realPath(docs, path) === realPath(docs, main))) return [];
  const loading = DOC_LOADING[name];
  const names = entryGroups(loading, docs).flat();
  const own = atStart.find((path) => names.includes(path));
  if (own !== undefined) {
    if (main.toUpperCase() !== "AGENTS.MD" || isCopy(docs, main, own)) return [];
    const line = `@${posix.relative(posix.dirname(importBase(name, docs, own)), main)}`;
    const fix =
      loading.importDepth > 0
        ? `Add the line '${line}' to ${own}.`
        : `Move the text of ${own} into ${main}, and make it a symlink to that.`;
    return [{ message: `${own} hides ${main} from ${name}.`, fix }];
  }
  if (names.length === 0) {
    const message = `In daily use ${name} does not load ${main}: it loads only what it is told to.`;
    return [{ message, fix: `Name it under '${loading.setting?.key}' in ${loading.setting?.files[0]}.` }];
  }
  const fix =
    loading.importDepth > 0 ? `Write the line '@${main}' in ${names[0]}.` : `Run 'ln -s ${main} AGENTS.md'.`;
  return [{ message: `${name} does not load ${main}: it looks for ${names.join(" or ")}.`, fix }];
}

/** Teams keep one text under two names, with another title. */
function isCopy(docs: DocSet, path: string, copy: string): boolean {
  const linesOf = (page: string): string[] =>
    (pageText(docs, page) ?? "").split("\n").filter((line) => line.trim() !== "");
  const [lines, copied] = [linesOf(path), new Set(linesOf(copy))];
  return lines.filter((line) => copied.has(line)).length >= 0.9 * lines.length;
}

function cutShort(name: PresetName, docs: DocSet, path: string): LoadingFault[] {
  const { cutOffBytes } = DOC_LOADING[name];
  const bytes = pageBytes(docs, path);
  if (cutOffBytes === null || bytes === null || bytes.length <= cutOffBytes) return [];
  return [
    {
      file: realPath(docs, path),
      line: bytes.toString("latin1", 0, cutOffBytes).split("\n").length,
      kind: "cut-short",
      name,
      message: `${path} has ${bytes.length} bytes, and ${name} stops reading at ${cutOffBytes} without saying so.`,
      fix: "Move its detail into pages, and link to them.",
    },
  ];
}

/** Claude Code finds a folder's AGENTS.md only through a CLAUDE.md beside it. A team that has set that up elsewhere wants it. */
export function nestedFaults(docs: DocSet): LoadingFault[] {
  const nested = Object.keys(docs).filter(
    (path) => path.endsWith("/AGENTS.md") && kindOfDoc(path) === "nested",
  );
  const twinOf = (path: string): string => posix.join(path, "../CLAUDE.md");
  if (!nested.some((path) => docs[twinOf(path)] !== undefined)) return [];
  const starts = [
    ...loadsAtStart("claude", docs),
    ...nested.map(twinOf).filter((twin) => docs[twin] !== undefined),
  ];
  const loaded = new Set(withImported("claude", docs, starts).map((path) => realPath(docs, path)));
  return nested
    .filter((path) => !loaded.has(realPath(docs, path)) && !isCopy(docs, path, twinOf(path)))
    .map((file) => ({
      file,
      line: 1,
      kind: "not-loaded",
      name: "claude",
      message: `claude does not load ${file}.`,
      fix: `Write the line '@AGENTS.md' in ${twinOf(file)}.`,
    }));
}

/** Files that lie where an agent looks, under a name that it passes over. */
export function misnamedFaults(files: Iterable<string>, docs: DocSet): LoadingFault[] {
  return [...files].flatMap((file): LoadingFault[] => {
    // A doc may lead agents to it.
    if (
      !isMarkdown(file) ||
      /fixtures|testdata|node_modules/.test(file) ||
      (kindOfDoc(file) === null && docs[file] !== undefined)
    )
      return [];
    const fix = rightName(file);
    if (fix === undefined || isUserDoc(posix.basename(file))) return [];
    return [
      {
        file,
        line: 1,
        kind: "not-loaded",
        name: file,
        message: `No agent loads ${file} under this name.`,
        fix: `Rename it to ${fix}.`,
      },
    ];
  });
}

function rightName(file: string): string | undefined {
  const { dir, name, base } = posix.parse(file);
  const rules = RULE_FORMATS.find(({ folder }) => liesIn(file, folder));
  if (rules !== undefined) return file.endsWith(rules.suffix) ? undefined : `${dir}/${name}${rules.suffix}`;
  if (SKILL_FOLDERS.includes(dir))
    return ENTRY_FILES.some((entry) => entry === base) || /^(skills|index)$/i.test(name)
      ? undefined
      : `${dir}/${name}/SKILL.md`;
  return base === "skill.md" && SKILL_FOLDERS.includes(posix.dirname(dir)) ? `${dir}/SKILL.md` : undefined;
}
