// The free check of the agent docs. It needs no agent, settings or store, and writes nothing.
import type { Finding } from "../../model/finding.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Repository } from "../../workspace/repository.js";
import { kindOfDoc } from "../files/doc-kinds.js";
import { docFile, listPages, namesOf, type Page, pageText } from "../files/pages.js";
import { isProse } from "../files/paths.js";
import { findAgentDocs } from "../loading/agent-docs.js";
import { frontMatterFindings } from "./front-matter.js";
import { agentsOf, entryFaults, misnamedFaults, nestedFaults } from "./loading.js";
import { PathIndex } from "./path-index.js";
import { standingsOf } from "./proof.js";
import { silencedIn } from "./silence.js";
import { baseCommit, docsAt, newFindings } from "./since.js";
import { commitSnapshot, readFiles, type Snapshot, workTreeSnapshot } from "./snapshot.js";
import { type Checked, findStale } from "./stale.js";

export interface CheckedDocs extends Checked {
  readonly docs: DocSet;
  readonly pages: readonly Page[];
  readonly code: Snapshot;
  /** The docs at the base, if one was given. */
  readonly before: DocSet | null;
}

/** Checks the work tree. With `base`, it gives only the findings that are new since that commit. */
export async function checkDocs(repo: Repository, base?: string): Promise<CheckedDocs> {
  const since = base === undefined ? undefined : await baseCommit(repo, base);
  const [code, found] = await Promise.all([workTreeSnapshot(repo), findAgentDocs(repo, "work-tree")]);
  // Attempts get only so many pages, but agents in daily use get them all.
  const docs = { ...found.docs };
  const unread = found.leftOut
    .map(({ path }) => path)
    .filter((path) => code.files.has(path) && isProse(path));
  for await (const [path, bytes] of readFiles(
    code,
    unread.filter((one) => code.files.get(one)?.kind === "file"),
  ))
    if (bytes.length > 0) docs[path] = docFile(bytes);
  const notRead = [...new Set(found.leftOut.map(({ path }) => path))].filter(
    (path) => code.files.has(path) && !Object.hasOwn(docs, path),
  );

  const now = await checkAgainst(repo, code, docs, since);
  const unchecked = [
    ...now.unchecked,
    ...notRead.map((path) => `${path} is too large or leads out of the repository, and was not read.`),
  ];
  if (since === undefined) return { ...now, unchecked, before: null };
  const oldCode = await commitSnapshot(repo.root, since);
  const before = await docsAt(oldCode, docs);
  const findings =
    now.findings.length === 0 ? [] : newFindings(now, await checkAgainst(repo, oldCode, before, since));
  return { ...now, unchecked, before, findings };
}

async function checkAgainst(
  repo: Repository,
  code: Snapshot,
  docs: DocSet,
  base?: string,
): Promise<Omit<CheckedDocs, "before">> {
  const pages = listPages(docs);
  const files = [...code.files.keys()];
  const links = Object.fromEntries(Object.entries(docs).filter(([, file]) => file.kind === "link"));
  const nameOf = (path: string): string =>
    namesOf(links, path).find((name) => kindOfDoc(name) !== null) ?? path;
  const agents = agentsOf(new PathIndex(files.filter((path) => path.startsWith(".") || !path.includes("/"))));
  const faults = [
    ...agents.flatMap((name) => entryFaults(name, docs)),
    ...(agents.includes("claude") ? nestedFaults(docs) : []),
    ...misnamedFaults(files, docs),
  ];
  const ofForm: Finding[] = [
    ...faults.map(({ message, fix, ...place }) => ({ ...place, message: `${message} ${fix}` })),
    ...pages.flatMap((page) =>
      frontMatterFindings(page, kindOfDoc(page.path) === null ? nameOf(page.path) : page.path, files),
    ),
  ].filter((finding) => !silencedIn(pageText(docs, finding.file) ?? "")(finding));
  const { findings, unchecked } = await findStale(repo, pages, {
    code,
    base,
    standingOf: standingsOf(pages, nameOf),
  });
  return {
    docs,
    pages,
    code,
    unchecked,
    findings: inOrder([...findings, ...ofForm], pages),
  };
}

/** Entry files first, as the pages are listed. */
export function inOrder(findings: readonly Finding[], pages: readonly Page[]): Finding[] {
  const ranks = new Map(pages.map(({ path }, at) => [path, at]));
  const rankOf = ({ file }: Finding): number => ranks.get(file) ?? pages.length;
  return findings.toSorted((a, b) => rankOf(a) - rankOf(b) || a.line - b.line);
}
