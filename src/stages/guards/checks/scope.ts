import { posix } from "node:path";
import { readIndex } from "../../../agent-docs/editing/index-block.js";
import { isLineOf } from "../../../agent-docs/editing/index-lines.js";
import { DEFAULT_SCOPE, isGenerated, matches, PAGE_GLOBS } from "../../../agent-docs/editing/scope.js";
import { areaOf, kindOfDoc } from "../../../agent-docs/files/doc-kinds.js";
import { namesOf, pageText, realPath, servesAsEntry } from "../../../agent-docs/files/pages.js";
import { isEntryFile } from "../../../agent-docs/files/paths.js";
import { commitTree, locate } from "../../../agent-docs/files/tree.js";
import { isMarkedGenerated } from "../../../agent-docs/files/users-git.js";
import { takenWholeAbove } from "../../../agent-docs/loading/built-folders.js";
import { readLayout } from "../../../agent-docs/loading/layout.js";
import { loadsAtStart } from "../../../agent-docs/loading/loaded.js";
import { siteOf } from "../../../agent-docs/loading/sites.js";
import type { Candidate, GuardContext } from "../guard.js";

const BUILT = /(^|\/)(dist|build|out|target|_site|public|coverage|vendor|third[-_]party|generated)(\/|$)/;

interface Placing {
  /** Where the writer is sent after a refusal. */
  readonly advice: string;
  /** Why the path is outside the scope, if it is. */
  readonly fault: string | null;
}

export async function judgePlace(edit: Candidate, context: GuardContext): Promise<Placing> {
  const { repo, docs, scope } = context;
  const { path, before } = edit;
  const outside = `${path} is outside the files that may be edited`;
  const names = [path, ...namesOf(docs, path)];
  const isEntry = servesAsEntry(docs, path);
  const own = [path, realPath(docs, path)];
  if (scope !== DEFAULT_SCOPE) {
    const fits = isEntry
      ? names.some((name) => matches(scope, name))
      : own.every((name) => matches(scope, name));
    return { advice: `Write a Markdown page in ${scope.join(", ")}.`, fault: fits ? null : outside };
  }

  const { pagesFolder, sites } = await readLayout(repo, docs);
  const refused = (fault: string | null): Placing => ({
    advice: `Write a Markdown page in ${pagesFolder}/.`,
    fault,
  });
  if (isGenerated(before)) return refused(`${path} is made by a tool, which would write over the edit`);
  // These mend or shorten what agents already read, wherever it lies.
  if (before !== null && (context.origin === "check" || context.origin === "rules")) return refused(null);
  if (context.isAlwaysLoaded && context.reader && loadsAtStart(context.reader, docs).includes(path))
    return refused(null);
  const isLoaded = isEntry || names.some((name) => kindOfDoc(name) !== null && matches(scope, name));
  const isPage = own.every((name) => matches([...PAGE_GLOBS, `${pagesFolder}/**`], name));
  if (!isLoaded && !isPage) return refused(outside);

  const isOurs = readIndex(pageText(docs, "AGENTS.md") ?? "").some((line) => isLineOf(line, path));
  if (isEntry || (before !== null && (isLoaded || isOurs))) return refused(null);
  const site = own.map((name) => siteOf(sites, name)).find(Boolean);
  if (site) return refused(`${site.folder}/ ${site.why}, and notes for agents do not belong there`);
  const taken =
    isLoaded && isEntryFile(posix.basename(path)) && kindOfDoc(path) !== "entry"
      ? takenWholeAbove(path)
      : null;
  if (taken !== null)
    return refused(`A tool may read every file in ${taken}/, and notes for agents do not belong there`);
  if (await isMarkedGenerated(repo.root, path)) return refused(`.gitattributes marks ${path} as generated`);
  const area = isLoaded ? areaOf(path) : "";
  if (BUILT.test(area)) return refused(`${posix.dirname(path)}/ holds built or foreign files`);
  const isThere = (await locate(commitTree(repo, repo.head), area))?.kind === "folder";
  return refused(isThere ? null : `The repository has no folder ${area}`);
}
