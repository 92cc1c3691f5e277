import { createReadStream } from "node:fs";
import { lstat, readdir, readFile, readlink } from "node:fs/promises";
import { join, posix } from "node:path";
import { buffer } from "node:stream/consumers";
import { codeOf } from "../../support/errors.js";
import { git, gitBytes } from "../../workspace/git.js";
import { listFilesAt, type Repository, readFileAt } from "../../workspace/repository.js";
import { filesNotCheckedOut } from "../../workspace/sparse.js";
import { foldName, sameName } from "./paths.js";

/** `foreign` is a submodule, another repository or a special file. */
type NodeKind = "file" | "link" | "folder" | "foreign";
type Listing = ReadonlyMap<string, NodeKind>;

/** The files of the work tree or of a commit, behind one interface. */
export interface Tree {
  readonly root: string;
  /** A folder's names. The root is "". */
  list(folder: string): Promise<Listing>;
  /** With `maxBytes` it may stop there, so that a huge file costs no more than a large one. */
  read(path: string, maxBytes?: number): Promise<Buffer>;
  readLink(path: string): Promise<string>;
  /** Where git cannot make symlinks, it writes a file that holds the target. That target, or null for a true file. */
  standInFor(path: string): Promise<string | null>;
  /** The paths of all files and symlinks, but for those in ignored folders. */
  files(): Promise<string[]>;
  /** Whether the file is in git as it is here. */
  isCommitted(path: string): Promise<boolean>;
}

interface Link {
  readonly path: string;
  readonly target: string;
}

export interface Located {
  /** The path with every symlink followed, spelled as the tree spells it. */
  readonly path: string;
  readonly kind: "file" | "folder" | "missing";
  /** The symlinks that stand for the file itself, in the order followed. */
  readonly links: readonly Link[];
  /** Those that stand for a folder on the way. */
  readonly folderLinks: readonly Link[];
}

const MAX_LINKS = 16;
const MAX_TARGET_BYTES = 1024;

export function workTree(repo: Repository): Tree {
  return {
    root: repo.root,
    list: remembered((folder) => listFolder(join(repo.root, folder))),
    read: (path, maxBytes) =>
      maxBytes === undefined
        ? readFile(join(repo.root, path))
        : buffer(createReadStream(join(repo.root, path), { end: maxBytes - 1 })),
    readLink: (path) => readlink(join(repo.root, path)),
    standInFor: (path) => standInTarget(repo.root, path),
    async files() {
      // The second listing adds the ignored files, and names an ignored folder without going into it.
      const listings = await Promise.all(
        [
          ["--cached", "--others", "--exclude-standard"],
          ["--others", "--directory"],
        ].map((flags) => git(repo.root, ["ls-files", "-z", ...flags])),
      );
      return [...new Set(listings.join("").split("\0"))].filter((path) => /[^/]$/.test(path));
    },
    async isCommitted(path) {
      const committed = await readFileAt(repo.root, repo.head, path);
      return committed?.equals(await readFile(join(repo.root, path))) === true;
    },
  };
}

async function standInTarget(root: string, path: string): Promise<string | null> {
  if ((await lstat(join(root, path))).size > MAX_TARGET_BYTES) return null;
  const text = await readFile(join(root, path), "utf8");
  if (!/^[^\n\0]+$/.test(text)) return null;
  const [mode, blob = ""] = (await git(root, ["ls-files", "--stage", "--", path])).split(" ");
  return mode === "120000" && (await git(root, ["cat-file", "blob", blob])) === text ? text : null;
}

async function listFolder(folder: string): Promise<Listing> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error) => {
    if (codeOf(error) === "ENOENT") return [];
    throw error;
  });
  return new Map(
    entries.map((entry) => {
      if (entry.isSymbolicLink()) return [entry.name, "link"];
      if (entry.isDirectory()) return [entry.name, "folder"];
      return [entry.name, entry.isFile() ? "file" : "foreign"];
    }),
  );
}

const KIND_OF_MODE: Readonly<Record<string, NodeKind>> = {
  "040000": "folder",
  120000: "link",
  160000: "foreign",
};

export function commitTree(repo: Repository, commit: string): Tree {
  const read = (path: string): Promise<Buffer> =>
    gitBytes(repo.root, ["cat-file", "blob", `${commit}:${path}`]);
  const list = async (folder: string): Promise<Listing> => {
    const rows = (await git(repo.root, ["ls-tree", "-z", `${commit}:${folder}`])).split("\0").slice(0, -1);
    return new Map(
      rows.map((row) => [row.slice(row.indexOf("\t") + 1), KIND_OF_MODE[row.slice(0, 6)] ?? "file"]),
    );
  };
  return {
    root: repo.root,
    list: remembered(list),
    read,
    readLink: async (path) => String(await read(path)),
    standInFor: async () => null,
    files: () => listFilesAt(repo.root, commit),
    isCommitted: async () => true,
  };
}

/** A commit with its files as a checkout would have them, so decrypted if a filter of the repository does that. */
export function checkedOutTree(repo: Repository, commit: string): Tree {
  const tree = commitTree(repo, commit);
  // An old commit's file may be from before the filter.
  const read = (path: string): Promise<Buffer> =>
    gitBytes(repo.root, ["cat-file", "--filters", `${commit}:${path}`]).catch(() => tree.read(path));
  return { ...tree, read };
}

/** The work tree, with the files that a sparse checkout leaves out. Workspaces are whole, so attempts need those too. */
export async function wholeWorkTree(repo: Repository): Promise<Tree> {
  const tree = workTree(repo);
  const absent = await filesNotCheckedOut(repo.root);
  const folders = new Map<string, Map<string, NodeKind>>();
  for (const [path, { mode }] of absent) {
    const parts = path.split("/");
    for (const [at, name] of parts.entries()) {
      const folder = parts.slice(0, at).join("/");
      const kind = at < parts.length - 1 ? "folder" : (KIND_OF_MODE[mode] ?? "file");
      folders.set(folder, (folders.get(folder) ?? new Map()).set(name, kind));
    }
  }
  const orFromGit =
    <T>(onDisk: (path: string) => Promise<T>, inGit: (blob: string, path: string) => Promise<T>) =>
    (path: string): Promise<T> =>
      onDisk(path).catch((error) => {
        const blob = absent.get(path)?.blob;
        if (blob === undefined || codeOf(error) !== "ENOENT") throw error;
        return inGit(blob, path);
      });
  return {
    ...tree,
    list: remembered(
      async (folder) => new Map([...(folders.get(folder) ?? []), ...(await tree.list(folder))]),
    ),
    read: (path, maxBytes) =>
      orFromGit(
        () => tree.read(path, maxBytes),
        (blob) => gitBytes(repo.root, ["cat-file", "--filters", `--path=${path}`, blob]),
      )(path),
    readLink: orFromGit(tree.readLink, (blob) => git(repo.root, ["cat-file", "blob", blob])),
    standInFor: orFromGit(tree.standInFor, async () => null),
    isCommitted: orFromGit(tree.isCommitted, async () => true),
  };
}

function remembered(list: Tree["list"]): Tree["list"] {
  const listings = new Map<string, Promise<Listing>>();
  return (folder) => {
    const listing = listings.get(folder) ?? list(folder);
    listings.set(folder, listing);
    return listing;
  };
}

/** Follows a path as the system would. Null if it leaves the repository's own files, or loops. */
export async function locate(tree: Tree, path: string): Promise<Located | null> {
  if (path.startsWith("/") || path.includes("\0")) return null;
  const ahead = path.split("/");
  const links: Link[] = [];
  const folderLinks: Link[] = [];
  let walked: string[] = [];
  let kind: Located["kind"] = "folder";
  for (let part = ahead.shift(); part !== undefined; part = ahead.shift()) {
    if (part === "" || part === ".") continue;
    if (kind === "file" || sameName(part, ".git")) return null;
    if (part === "..") {
      if (kind === "missing" || walked.pop() === undefined) return null;
      continue;
    }
    const listing: Listing = kind === "missing" ? new Map() : await tree.list(walked.join("/"));
    const name = nameIn(listing, part) ?? part;
    const found = listing.get(name);
    if (found === "foreign" || (walked.length > 0 && listing.has(".git"))) return null;
    const link = [...walked, name].join("/");
    const target =
      found === "link" ? await tree.readLink(link) : found === "file" ? await tree.standInFor(link) : null;
    if (target === null) {
      kind = found === "file" || found === "folder" ? found : "missing";
      walked.push(name);
      continue;
    }
    if (links.length + folderLinks.length >= MAX_LINKS) return null;
    (ahead.length === 0 ? links : folderLinks).push({ path: link, target });
    if (target.startsWith("/")) walked = [];
    ahead.unshift(...(target.startsWith("/") ? posix.relative(tree.root, target) : target).split("/"));
  }
  return { path: walked.join("/"), kind, links, folderLinks };
}

const foldings = new WeakMap<Listing, Map<string, string>>();

/** Of names that fold alike, the first in order counts. */
function foldedNames(listing: Listing): ReadonlyMap<string, string> {
  const names =
    foldings.get(listing) ??
    new Map(
      [...listing.keys()]
        .sort()
        .toReversed()
        .map((name) => [foldName(name), name]),
    );
  foldings.set(listing, names);
  return names;
}

function nameIn(listing: Listing, name: string): string | undefined {
  return listing.has(name) ? name : foldedNames(listing).get(foldName(name));
}
