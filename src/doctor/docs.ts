import { realpathSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join } from "node:path";
import { DOC_LOADING, type DocLoading, type DocReader } from "../agents/doc-loading.js";
import { isFile } from "../agents/find-program.js";
import { parseSpec } from "../agents/spec.js";
import { readAgentDocs } from "../edits/agent-docs.js";
import { filesNeedingImport } from "../edits/entry-files.js";
import { realPath } from "../edits/pages.js";
import { ENTRY_FILES } from "../edits/paths.js";
import { type Cast, knownProgram, specsOf } from "../night/cast.js";
import { findFile } from "../support/text-file.js";
import type { DocSet } from "../workspace/doc-set.js";
import type { Repository } from "../workspace/repository.js";
import { type Finding, ok, warning } from "./finding.js";

/** Variables that move a program's own folder. */
const MOVED_BY: Readonly<Record<string, string>> = { ".claude": "CLAUDE_CONFIG_DIR", ".codex": "CODEX_HOME" };

/** Whether each agent will really load the repository's docs, and what else it loads. */
export async function checkDocs(repo: Repository, cast: Cast): Promise<Finding[]> {
  const docs = await readAgentDocs(repo, "work-tree");
  const programs = new Set(specsOf(cast).flatMap((spec) => knownProgram(spec) ?? []));
  const findings = [...programs].flatMap((name) => [
    checkEntryFile(name, repo.root, docs),
    ...checkCutOff(name, repo.root),
    ...checkUserFiles(name),
  ]);
  if (parseSpec(cast.agent).kind !== "command" || knownProgram(cast.agent)) return findings;
  const unknown = "The coding agent is your own command, so what it loads cannot be checked.";
  return [warning("docs", unknown, "See that it reads AGENTS.md in its working folder."), ...findings];
}

function loadedFile({ entryFiles }: DocLoading, root: string): string | undefined {
  return entryFiles.flat().find((name) => isFile(join(root, name)));
}

function checkEntryFile(name: DocReader, root: string, docs: DocSet): Finding {
  const loading = DOC_LOADING[name];
  const loaded = loadedFile(loading, root);
  const [main] = ENTRY_FILES.flatMap((entry) => findFile(root, entry) ?? []).filter((path) => isFile(path));
  if (loaded !== undefined && !ENTRY_FILES.some((entry) => entry === loaded)) {
    return warning(
      "docs",
      `${loaded} hides AGENTS.md from ${name}, so no edit's index line will reach it.`,
      `Move its text into AGENTS.md, and remove ${loaded}.`,
    );
  }
  if (main === undefined) return ok("docs", `${name} has no docs to load yet`);
  const mainName = basename(main);
  if (loaded === undefined) {
    const wanted = loading.entryFiles.flat().includes("AGENTS.md") ? "AGENTS.md" : loading.entryFiles[0]?.[0];
    const fix =
      loading.importDepth > 0
        ? `Write the line '@${mainName}' in ${wanted}`
        : `Run 'ln -s ${mainName} ${wanted}'`;
    return warning(
      "docs",
      `${name} does not load ${mainName}: it looks for ${loading.entryFiles.flat().join(" or ")}.`,
      `${fix}.`,
    );
  }
  const isMain = realpathSync(join(root, loaded)) === realpathSync(main);
  if (isMain || mainName.toUpperCase() !== "AGENTS.MD") return ok("docs", `${name} loads ${loaded}`);
  const lacksImport = filesNeedingImport(docs, { entryFiles: [loaded] }).includes(realPath(docs, loaded));
  if (loading.importDepth > 0 && !lacksImport)
    return ok("docs", `${name} loads ${loaded}, and ${mainName} through it`);
  return warning(
    "docs",
    `${loaded} hides ${mainName} from ${name}.`,
    loading.importDepth > 0
      ? `Add the line '@${mainName}' to ${loaded}.`
      : `Make ${loaded} a symlink to ${mainName}.`,
  );
}

function checkCutOff(name: DocReader, root: string): Finding[] {
  const { cutOffBytes } = DOC_LOADING[name];
  const loaded = loadedFile(DOC_LOADING[name], root);
  const bytes = loaded === undefined ? 0 : statSync(join(root, loaded)).size;
  if (cutOffBytes === null || bytes <= cutOffBytes) return [];
  const message = `${loaded} has ${bytes} bytes, and ${name} stops reading at ${cutOffBytes} without saying so.`;
  return [warning("docs", message, "Move its detail into pages under docs/, and link to them.")];
}

function checkUserFiles(name: DocReader): Finding[] {
  const paths = DOC_LOADING[name].userFiles.map((path) => {
    const [folder = "", ...rest] = path.split("/");
    return join(process.env[MOVED_BY[folder] ?? ""] || join(homedir(), folder), ...rest);
  });
  const file = paths.find((path) => isFile(path) && statSync(path).size > 0);
  if (file === undefined) return [];
  return [
    warning(
      "docs",
      `${file} joins every attempt or review by ${name}, so scores reflect docs that your team lacks.`,
      "Move it aside for the night, or move what is about this repository into AGENTS.md.",
    ),
  ];
}
