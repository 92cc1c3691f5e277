import { UsageError } from "../../support/errors.js";
import { pathMatcher } from "../../support/globs.js";
import { oneLine } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { type Repository, resolveRef } from "../../workspace/repository.js";
import { DOC_FOLDERS, DOC_SETTINGS, type DocKind, kindOfDoc, ROOT_FILES } from "../files/doc-kinds.js";
import { MOST_TARGETS, outline } from "../files/markdown.js";
import { pageText } from "../files/pages.js";
import { isEntryFile, isProse, isUserDoc, linkedPath, pathsNamedFrom } from "../files/paths.js";
import { checkedOutTree, type Located, locate, type Tree, wholeWorkTree } from "../files/tree.js";
import { DocCollector, type LeftOut } from "./doc-collector.js";
import { namedBySetting } from "./doc-settings.js";

export { listPages, pageText, withoutDocs } from "../files/pages.js";
export { isEntryFile } from "../files/paths.js";

/** Links are followed nearest first, so the limits cut off the pages that agents are least likely to reach. */
const MAX_DEPTH = 5;
const MAX_FOLDER_DEPTH = 5;

type Source = "work-tree" | { readonly ref: string };

/**
 * What any agent loads by itself, and the pages that this leads to. `alsoPaths` are read even if nothing
 * links to them, to learn what became of an edit's page.
 */
export async function readAgentDocs(
  repo: Repository,
  from: Source,
  alsoPaths: readonly string[] = [],
): Promise<DocSet> {
  return (await findAgentDocs(repo, from, alsoPaths)).docs;
}

/** The same, with what agents get in daily use and attempts cannot. */
export async function findAgentDocs(
  repo: Repository,
  from: Source,
  alsoPaths: readonly string[] = [],
): Promise<{ docs: DocSet; leftOut: readonly LeftOut[] }> {
  const tree =
    from === "work-tree" ? await wholeWorkTree(repo) : checkedOutTree(repo, await commitOf(repo, from.ref));
  const found = new DocCollector(tree);
  const entries = await found.addEntryFiles((path) => !isUserDoc(path));
  await found.addSettings();
  const inFolders = await Promise.all(DOC_FOLDERS.map((folder) => filesBelow(found, folder, 0)));
  const paths = [...new Set([...ROOT_FILES, ...inFolders.flat(), ...(await tree.files())])].sort();
  const ofKind = (...kinds: DocKind[]): string[] =>
    kinds.flatMap((kind) => paths.filter((path) => kindOfDoc(path) === kind && !isEntryFile(path)));

  const starts = [
    ...(await found.addByPlace([...ofKind("entry"), ...namedBySettings(found.docs, paths)])),
    ...(await found.addByPlace(ofKind("rule", "nested", "skill", "command"))),
  ];
  await addNamedPages(found, [...entries, ...starts]);
  await found.addByPlace(ofKind("skill-part"));
  await found.addPaths(alsoPaths);
  return { docs: found.docs, leftOut: found.leftOut };
}

/** Only the entry files and `paths`, whatever they are links to: all that writing edits back can touch. */
export async function readEditedFiles(tree: Tree, paths: readonly string[]): Promise<DocSet> {
  const found = new DocCollector(tree);
  await found.addEntryFiles(() => true);
  await found.addSettings();
  const others = [...ROOT_FILES.filter((path) => !isEntryFile(path)), ...namedBySettings(found.docs, [])];
  await found.addByPlace(others);
  await found.addPaths(paths);
  return found.docs;
}

async function commitOf(repo: Repository, ref: string): Promise<string> {
  const commit = await resolveRef(repo.root, ref);
  if (commit !== null) return commit;
  throw new UsageError(`"${oneLine(ref)}" is not a commit of ${repo.root}. Name a branch, a tag or a sha.`);
}

/** Unlike git's listing, this finds ignored files and goes through symlinks, as agents do. */
async function filesBelow(found: DocCollector, folder: string, depth: number): Promise<string[]> {
  const place = await locate(found.tree, folder);
  if (place?.kind === "missing" || depth > MAX_FOLDER_DEPTH) return [];
  if (place === null) await found.noteOutside(folder);
  if (place?.kind !== "folder") return place === null ? [] : [folder];
  const paths: string[] = [];
  for (const [name, kind] of await found.tree.list(place.path)) {
    const path = `${folder}/${name}`;
    // A skill's script may keep its keys in `.env`.
    if (name.startsWith(".") || name === "node_modules") continue;
    paths.push(...(kind === "file" ? [path] : await filesBelow(found, path, depth + 1)));
  }
  return paths;
}

function namedBySettings(docs: DocSet, paths: readonly string[]): string[] {
  const named = DOC_SETTINGS.flatMap((setting) => {
    const names = namedBySetting(docs, setting);
    const globs = setting.holds === "names" ? names.map((name) => `**/${name}`) : names;
    return [...names, ...paths.filter(pathMatcher(globs))];
  });
  return named.filter((path) => isAgentPage(path) && !isEntryFile(path));
}

async function addNamedPages(found: DocCollector, starts: readonly Located[]): Promise<void> {
  const tried = new Set<string>();
  let level = starts;
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const next: Located[] = [];
    for (const page of level) {
      const named = outline(pageText(found.docs, page.path) ?? "");
      if (Object.values(named).some((targets) => targets.length >= MOST_TARGETS))
        found.leftOut.push({
          path: `all that ${page.path} names`,
          why: `only its first ${MOST_TARGETS} paths are followed`,
        });
      // A page behind a symlink is read from either place, so its links count from both.
      const places = [...page.links.map((link) => link.path), page.path];
      for (const target of named.imports.filter(isProse)) {
        const leaves = (place: string): boolean => linkedPath(place, target).startsWith("../");
        if (target.startsWith("~/") || places.every(leaves))
          found.leftOut.push({ path: target, why: `${page.path} imports it from outside the repository` });
      }
      for (const path of pathsNamedFrom(places, named)) {
        if (tried.has(path) || !isAgentPage(path)) continue;
        tried.add(path);
        const added = await found.addPage(path, isAgentPage);
        if (added !== null) next.push(added);
      }
    }
    level = next;
  }
}

function isAgentPage(path: string): boolean {
  return isProse(path) && !isUserDoc(path) && !/(^|\/)(node_modules|\.nightschool)\//.test(path);
}
