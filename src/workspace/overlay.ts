import { readFile, rm, symlink, writeFile } from "node:fs/promises";
import { posix } from "node:path";
import { below, parentsOf, type RawPath, toRaw } from "../support/bytes.js";
import type { Checkout } from "./checkout.js";
import type { DocFile, DocSet } from "./doc-set.js";
import { makeWay, readInside, removeInside, statInside, writeInside } from "./inside.js";
import { ignoreLines, Shadow } from "./shadow.js";

/**
 * Agents' search and read tools skip what `.git/info/exclude` lists. A file that only the repository's
 * own config names hides the docs from git and from nothing else.
 */
const DOCS_EXCLUDE = ".git/info/docs";
/** Read by ripgrep and by Gemini CLI, and not by git. Their lines outrank those of a `.gitignore`. */
const TOOL_IGNORE_FILES = [".ignore", ".geminiignore"];

/** Docs laid over a work tree, where its git does not see them. */
export interface Overlay {
  readonly paths: readonly RawPath[];
  /** Runs `work` while every `.gitignore` is as the commit or the attempt has it. */
  withOwnIgnoreFiles<T>(work: () => Promise<T>): Promise<T>;
}

/** How to hide a set of paths from git: an index that skips the tracked ones, and lines to add to ignore files. */
interface Cover {
  readonly index: Buffer;
  readonly additions: ReadonlyMap<RawPath, string>;
}

/** Returns the function that lays docs over a new copy of the checkout. */
export function overlayFor(
  checkout: Checkout,
  leftovers: readonly RawPath[],
): (dir: string, docs: DocSet) => Promise<Overlay> {
  const covers = new Map<string, Cover>();
  return async (dir, docs) => {
    const paths: RawPath[] = [];
    for (const [path, doc] of Object.entries(docs)) paths.push(...(await place(dir, path, doc)));
    const absent = Object.keys(docs).flatMap((path) => (docs[path]?.kind === "absent" ? [toRaw(path)] : []));
    const present = paths.filter((path) => !absent.includes(path));
    await writeInside(dir, ".git/info/exclude", ignoreLines(leftovers));
    await writeInside(dir, DOCS_EXCLUDE, ignoreLines(present));
    const config = (await readInside(dir, ".git/config")) ?? Buffer.alloc(0);
    const setting = Buffer.from(`\n[core]\n\texcludesFile = ${DOCS_EXCLUDE}\n`);
    await writeInside(dir, ".git/config", Buffer.concat([config, setting]));

    const key = JSON.stringify(Object.entries(docs).map(([path, doc]) => [path, doc.kind]));
    const cover = covers.get(key) ?? (await coverFor(checkout, dir, paths));
    covers.set(key, cover);
    await writeInside(dir, ".git/index", cover.index);
    await addLines(dir, cover);
    return {
      paths,
      async withOwnIgnoreFiles(work) {
        await removeLines(checkout, dir, cover);
        return work().finally(() => addLines(dir, cover));
      },
    };
  };
}

/** Tests whether a path is one of `paths`, or lies below one. */
export function within(paths: readonly RawPath[]): (path: RawPath) => boolean {
  const fold = (path: RawPath): string => (process.platform === "darwin" ? path.toLowerCase() : path);
  const known = new Set(paths.map(fold));
  return (path) => [path, ...parentsOf(path)].some((part) => known.has(fold(part)));
}

/** Returns the paths that now differ from the commit. */
async function place(dir: string, name: string, doc: DocFile): Promise<RawPath[]> {
  if (name.split("/").some((part) => /^(|\.|\.\.|\.git)$/i.test(part))) {
    throw new Error(`The doc ${JSON.stringify(name)} is not a path inside the work tree.`);
  }
  const path = toRaw(name);
  // A link that leaves the work tree could lead to the source repository.
  if (doc.kind === "absent" || (doc.kind === "link" && leavesTree(name, doc.target))) {
    if ((await statInside(dir, path)) !== null) await rm(below(dir, path), { recursive: true });
    return [path];
  }
  const displaced = await makeWay(dir, path);
  if (doc.kind === "link") await symlink(doc.target, below(dir, path));
  else {
    const mode = doc.isExecutable ? 0o777 : 0o666;
    await writeFile(below(dir, path), Buffer.from(doc.base64, "base64"), { flag: "wx", mode });
  }
  return [...displaced, path];
}

function leavesTree(name: string, target: string): boolean {
  return posix.isAbsolute(target) || posix.join(posix.dirname(name), target).split("/")[0] === "..";
}

async function coverFor(checkout: Checkout, dir: string, paths: readonly RawPath[]): Promise<Cover> {
  const { gitDir, agentIndexFile, tracked } = checkout;
  if (paths.length === 0) return { index: await readFile(agentIndexFile), additions: new Map() };
  const shadow = await Shadow.from({ indexFile: agentIndexFile }, gitDir, dir);
  const isDoc = within(paths);

  // A line such as `!*.md` outranks the exclude files. Only the .gitignore beside the doc outranks that.
  const additions = new Map<RawPath, string>();
  const add = (file: RawPath, line: string): void => {
    const isNew = !additions.has(file);
    additions.set(file, (additions.get(file) ?? "\n") + line);
    if (isNew && !tracked.has(file)) hide(file);
  };
  const lineFor = (path: RawPath): string => ignoreLines([path]).toString("latin1");
  const hide = (path: RawPath): void =>
    add(posix.join(posix.dirname(path), ".gitignore"), lineFor(posix.basename(path)));
  const visible = await shadow.list("--others", "--exclude-standard", `--exclude-from=${DOCS_EXCLUDE}`);
  for (const path of visible.filter(isDoc)) {
    hide(path);
    for (const file of TOOL_IGNORE_FILES) add(file, `!${lineFor(path)}`);
  }
  await shadow.update(
    ["--skip-worktree"],
    [...tracked.keys()].filter((path) => isDoc(path) || additions.has(path)),
  );
  return { index: await readFile(shadow.indexFile), additions };
}

async function addLines(dir: string, { additions }: Cover): Promise<void> {
  for (const [file, lines] of additions) {
    const content = (await readInside(dir, file)) ?? Buffer.alloc(0);
    await writeInside(dir, file, Buffer.concat([content, Buffer.from(lines, "latin1")]));
  }
}

async function removeLines({ tracked }: Checkout, dir: string, { additions }: Cover): Promise<void> {
  for (const [file, lines] of additions) {
    const own = (await readInside(dir, file))?.toString("latin1").replace(lines, "");
    if (own === "" && !tracked.has(file)) await removeInside(dir, file);
    else if (own !== undefined) await writeInside(dir, file, Buffer.from(own, "latin1"));
  }
}
