import { posix } from "node:path";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Repository } from "../../workspace/repository.js";
import { kindOfDoc } from "../files/doc-kinds.js";
import { listPages, servesAsEntry } from "../files/pages.js";
import { locate, workTree } from "../files/tree.js";
import { isIgnored, isMarkedGenerated } from "../files/users-git.js";
import { findSites, type Site, siteOf } from "./sites.js";

/** Where this repository has room for new pages. */
export interface Layout {
  readonly pagesFolder: string;
  readonly sites: readonly Site[];
}

/** Site generators pass over folders whose name starts with a dot. */
export const SPARE_FOLDER = ".agents/docs";
/** Markdown elsewhere, as in `prompts/`, may be part of the product. */
const FOR_DOCS =
  /(^|[/._-])(docs?|agents?|ai|llms?|claude|rules|guides?|guidelines|conventions|context|notes|memory)([/_-]|$)/i;
const FOR_CODE = /^(src|lib|apps?|packages|tests?)\//;

export async function readLayout(repo: Repository, docs: DocSet): Promise<Layout> {
  const sites = await sitesOf(repo);
  const usual = await locate(workTree(repo), "docs");
  const hasRoom =
    usual !== null && usual.kind !== "file" && usual.links.length === 0 && !siteOf(sites, "docs/");

  const pagesIn = new Map<string, number>(hasRoom ? [["docs", 0]] : []);
  for (const { path } of listPages(docs)) {
    const folder = posix.dirname(path);
    if (kindOfDoc(path) !== null || servesAsEntry(docs, path) || siteOf(sites, path)) continue;
    if (FOR_DOCS.test(folder) && !FOR_CODE.test(path)) pagesIn.set(folder, (pagesIn.get(folder) ?? 0) + 1);
  }
  const [fullest] = [...pagesIn].sort((a, b) => b[1] - a[1]);
  return { pagesFolder: fullest?.[0] ?? SPARE_FOLDER, sites };
}

/** Every proposal asks, and the answer needs a listing of the whole work tree. */
const knownSites = new WeakMap<Repository, readonly Site[]>();

async function sitesOf(repo: Repository): Promise<readonly Site[]> {
  const known = knownSites.get(repo);
  if (known !== undefined) return known;
  const sites = await findSites(workTree(repo));
  if (await isIgnored(repo.root, "docs/page.md"))
    sites.push({ folder: "docs", why: "is ignored by git, as build output is" });
  if (await isMarkedGenerated(repo.root, "docs/page.md"))
    sites.push({ folder: "docs", why: "is marked as generated in .gitattributes" });
  knownSites.set(repo, sites);
  return sites;
}
