import { lstatSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { checkDocs } from "../../agent-docs/check/check.js";
import { entryFaults } from "../../agent-docs/check/loading.js";
import { listPages, pageBytes } from "../../agent-docs/files/pages.js";
import { findAgentDocs } from "../../agent-docs/loading/agent-docs.js";
import { readLayout } from "../../agent-docs/loading/layout.js";
import { docsLoadedBy, type LoadedDoc, type When } from "../../agent-docs/loading/loaded.js";
import { leftOutNotices, siteNotices } from "../../agent-docs/loading/notices.js";
import { knownProgram } from "../../agents/known-program.js";
import type { PresetName } from "../../agents/presets/all.js";
import { DOC_LOADING } from "../../agents/presets/all.js";
import { parseSpec } from "../../agents/spec.js";
import { type Roles, specsOf } from "../../machinery/roles.js";
import { isFile } from "../../process/paths.js";
import { count } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Repository } from "../../workspace/repository.js";
import { type Finding, ok, warning } from "./finding.js";

const OCCASIONS: Readonly<Record<When, string>> = {
  start: "At the start",
  touch: "When it works on their files",
  demand: "On demand",
  named: "If it chooses to open them",
};
const MOST_NAMED = 20;

/** Variables that move a program's own folder. */
const MOVED_BY: Readonly<Record<string, string>> = { ".claude": "CLAUDE_CONFIG_DIR", ".codex": "CODEX_HOME" };

/** What each agent loads, whether the repository's docs are among it, and what else it loads. */
export async function checkLoading(repo: Repository, roles: Roles): Promise<Finding[]> {
  const { docs, leftOut } = await findAgentDocs(repo, "work-tree");
  const programs = new Set(specsOf(roles).flatMap((spec) => knownProgram(spec) ?? []));
  const findings = [
    ...[...programs].flatMap((name) => {
      const loaded = docsLoadedBy(name, docs);
      return [...listLoaded(name, loaded), ...checkEntryFile(name, docs, loaded), ...checkUserFiles(name)];
    }),
    ...leftOutNotices(leftOut).map(({ message, fix }) => warning("docs", message, fix)),
    ...siteNotices(await readLayout(repo, docs)).map(({ message }) =>
      ok("docs", `Unless scope names it: ${message}`),
    ),
    ...checkStandIns(repo, docs),
    ...(await checkContent(repo)),
  ];
  if (knownProgram(roles.agent)) return findings;
  const pages = listPages(docs).map(({ path }) => ({ path, bytes: pageBytes(docs, path)?.length ?? 0 }));
  if (pages.length > 0) findings.unshift(ok("docs", `Attempts get ${withSizes(pages)}`));
  if (parseSpec(roles.agent).kind !== "command") return findings;
  const unknown = "The coding agent is your own command, so what it loads cannot be checked.";
  return [warning("docs", unknown, "See that it reads AGENTS.md in its working folder."), ...findings];
}

function listLoaded(name: PresetName, loaded: readonly LoadedDoc[]): Finding[] {
  if (loaded.length === 0) return [ok("docs", `${name} loads no docs of the repository`)];
  return Object.entries(OCCASIONS).flatMap(([when, occasion]) => {
    const docs = loaded.filter((doc) => doc.when === when);
    return docs.length === 0 ? [] : [ok("docs", `${occasion}, ${name} loads ${withSizes(docs)}`)];
  });
}

function withSizes(docs: readonly Pick<LoadedDoc, "path" | "bytes">[]): string {
  const named = docs.slice(0, MOST_NAMED).map(({ path, bytes }) => `${path} (${count(bytes, "byte")})`);
  const more = docs.length > MOST_NAMED ? ` and ${docs.length - MOST_NAMED} more` : "";
  const total = docs.reduce((sum, { bytes }) => sum + bytes, 0);
  return `${named.join(", ")}${more}${docs.length > 1 ? `: ${total} bytes in all` : ""}`;
}

function checkEntryFile(name: PresetName, docs: DocSet, loaded: readonly LoadedDoc[]): Finding[] {
  const faults = entryFaults(name, docs).map(({ message, fix }) => warning("docs", message, fix));
  if (name !== "claude" || loaded[0]?.path !== "AGENTS.md" || loaded[0].when !== "start") return faults;
  const message = "claude loads AGENTS.md only from version 2.1.277 on, and not beside a CLAUDE.local.md";
  return [ok("docs", `${message}, so edits come with a CLAUDE.md that imports it`), ...faults];
}

/** What `check` finds, but for the entry file's faults, which are given for the agents of the night. */
async function checkContent(repo: Repository): Promise<Finding[]> {
  const { findings } = await checkDocs(repo);
  const others = findings.filter(
    ({ file, kind }) => file.includes("/") || (kind !== "not-loaded" && kind !== "cut-short"),
  );
  const [first] = others;
  if (first === undefined) return [];
  const message = `The agent docs have ${count(others.length, "fault")}. The first is at ${first.file}:${first.line}: ${first.message}`;
  return [warning("docs", message, "Run 'nightschool check' to see them, and with --fix to follow renames.")];
}

function checkStandIns(repo: Repository, docs: DocSet): Finding[] {
  const findings: Finding[] = [];
  for (const path of Object.keys(docs).filter((name) => docs[name]?.kind === "link")) {
    if (lstatSync(join(repo.root, path)).isSymbolicLink()) continue;
    const message = `${path} is a symlink in git, but here a file that holds only its target's name. Attempts get the target, and your own agent does not.`;
    findings.push(
      warning("docs", message, `Run 'git config core.symlinks true', and check ${path} out again.`),
    );
  }
  return findings;
}

function checkUserFiles(name: PresetName): Finding[] {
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
