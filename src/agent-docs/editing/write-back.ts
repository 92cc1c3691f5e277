import { lstat } from "node:fs/promises";
import { join } from "node:path";
import type { Edit } from "../../model/edit.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { git } from "../../workspace/git.js";
import { decode } from "../files/encoding.js";
import { pageBytes, realPath } from "../files/pages.js";
import { isEntryFile } from "../files/paths.js";
import { locate, type Tree } from "../files/tree.js";
import { attributeOf, isIgnored } from "../files/users-git.js";
import { addedText, linesOf } from "./change.js";
import { withoutImports } from "./import-lines.js";

/** What an entry file may be a symlink to and still take Markdown with comments. MDX has no such comments. */
const TAKES_MARKDOWN = /(\.(md|mdc|markdown|txt)|(^|\/)\.?[^./]+)$/i;
const LFS_POINTER = "version https://git-lfs.github.com/spec/";

/** The files whose bytes differ in `after`. Null is a deletion. */
export function changedFiles(before: DocSet, after: DocSet): Map<string, Buffer | null> {
  const changes = new Map<string, Buffer | null>();
  for (const [path, file] of Object.entries(after)) {
    const old = before[path] ?? { kind: "absent" };
    if (JSON.stringify(old) !== JSON.stringify(file)) changes.set(path, pageBytes(after, path));
  }
  return changes;
}

/** True for a file that only gains the import of AGENTS.md, so that the edits can be taken without it. */
export function onlyImports(docs: DocSet, edits: readonly Edit[], path: string): boolean {
  return !["AGENTS.md", ...edits.map((edit) => edit.path)].some((name) => realPath(docs, name) === path);
}

/** Why a page cannot be written to the tree, or null if it can. */
export async function obstacleTo(tree: Tree, path: string): Promise<string | null> {
  const found = await locate(tree, path);
  if (found === null) {
    return `${path} leads out of the repository's own files, through a symlink, a submodule or "..", or lies below a file`;
  }
  if (found.kind === "folder") return `${path} is a folder`;
  if (found.folderLinks.length > 0 && !isEntryFile(path)) return `${path} lies in a folder that is a symlink`;
  const text = found.kind === "file" ? decode(await tree.read(found.path)).text : "";
  return text.includes("\0") || text.startsWith(LFS_POINTER)
    ? `${path} holds no text that can be read: it may be encrypted, in UTF-32, or a Git LFS pointer`
    : null;
}

/** Why the index or an import would spoil this file, which an entry file is a symlink to. */
export function obstacleToLines(docs: DocSet, edits: readonly Edit[], path: string): string | null {
  const getsLines = path === realPath(docs, "AGENTS.md") || onlyImports(docs, edits, path);
  return getsLines && !TAKES_MARKDOWN.test(path)
    ? `an entry file is a symlink to ${path}, and lines of Markdown would make that invalid`
    : null;
}

/** Why writing the file in the work tree would do harm. */
export async function obstacleInWorkTree(root: string, path: string): Promise<string | null> {
  const stats = await lstat(join(root, path)).catch(() => null);
  if (stats !== null) return stats.nlink > 1 ? `${path} is a hard link, which writing it would break` : null;
  if ((await git(root, ["ls-files", "-t", "--", path])).startsWith("S"))
    return `${path} is in git, but outside your sparse checkout`;
  const encoding = await attributeOf(root, path, "working-tree-encoding");
  return encoding === null || /^utf-?8$/i.test(encoding)
    ? null
    : `git expects ${path} in ${encoding}, and new pages are UTF-8`;
}

/** Why committing the file, or merging that commit into `checkout`, would do harm. */
export async function obstacleToCommit(
  head: Tree,
  checkout: Tree,
  path: string,
  edits: readonly Edit[],
): Promise<string | null> {
  const filter = await attributeOf(head.root, path, "filter");
  if (filter !== null) return `git passes ${path} through the filter "${filter}"`;
  const committed = await locate(head, path);
  if (committed?.kind !== "missing" || committed.links.length > 0) return null;
  // git writes over an ignored file without a word, and tells the user to remove an untracked one.
  if (await isIgnored(head.root, path)) return `git ignores ${path}, and a merge would write over yours`;
  const found = await locate(checkout, path);
  if (found?.kind === "missing") return null;
  if (found?.kind !== "file" || found.links.length > 0)
    return `${path} is not committed, and a merge would replace it`;
  const ours = linesOf(edits.map(addedText).join("\n"));
  const lines = linesOf(withoutImports(decode(await checkout.read(found.path)).text));
  return [...lines].every((line) => ours.has(line))
    ? null
    : `${path} holds text of yours that is not committed`;
}
