import { closeSync, constants, fstatSync, openSync, readFileSync } from "node:fs";
import { below, fromRaw, splitAtNul, toRaw } from "../../support/bytes.js";
import { gitBytes } from "../../workspace/git.js";
import { fetchFilesOf } from "../../workspace/partial-clone.js";
import type { Repository } from "../../workspace/repository.js";
import { MAX_FILE_BYTES, streamBlobs } from "./blobs.js";

export interface Entry {
  readonly kind: "file" | "link" | "submodule";
  /** Null for a file that is not committed as it is. */
  readonly blob: string | null;
}

/** One file's change. `before` and `after` are blobs, and null where there is no such file. */
export interface Change {
  readonly path: string;
  readonly before: string | null;
  readonly after: string | null;
}

/** The code that docs are checked against: a commit, or the work tree on top of it. */
export interface Snapshot {
  readonly root: string;
  readonly commit: string;
  readonly files: ReadonlyMap<string, Entry>;
  /** Null for a commit. */
  readonly uncommitted: readonly Change[] | null;
}

/** Stands for the blob of a file that only the work tree has. Its path follows. */
export const ON_DISK = ":";

const KINDS: Readonly<Record<string, Entry["kind"]>> = { 120000: "link", 160000: "submodule" };

export async function commitSnapshot(root: string, commit: string): Promise<Snapshot> {
  const rows = splitAtNul(await gitBytes(root, ["ls-tree", "-r", "-z", "--full-tree", commit]));
  const files = new Map<string, Entry>();
  for (const row of rows) {
    const tab = row.indexOf("\t");
    const blob = row.slice(row.lastIndexOf(" ", tab) + 1, tab);
    files.set(pathOf(row.slice(tab + 1)), { kind: KINDS[row.slice(0, 6)] ?? "file", blob });
  }
  return { root, commit, files, uncommitted: null };
}

/** Files that a sparse checkout leaves out count as committed. */
export async function workTreeSnapshot({ root, head }: Repository): Promise<Snapshot> {
  const how = ["--porcelain", "-z", "--untracked-files=all", "--no-renames", "--ignore-submodules=dirty"];
  const [committed, status] = await Promise.all([
    commitSnapshot(root, head),
    gitBytes(root, ["status", ...how]),
  ]);
  const files = new Map(committed.files);
  const changes = new Map<string, Change>();
  for (const row of splitAtNul(status)) {
    const path = pathOf(row.slice(3)).replace(/\/$/, "");
    const old = committed.files.get(path);
    const isGone = /^(D |.D)/.test(row);
    if (isGone) files.delete(path);
    else files.set(path, { kind: row.endsWith("/") ? "submodule" : (old?.kind ?? "file"), blob: null });
    changes.set(path, { path, before: old?.blob ?? null, after: isGone ? null : ON_DISK + path });
  }
  return { root, commit: head, files, uncommitted: [...changes.values()] };
}

export function pathOf(raw: string): string {
  return /[\x80-\xff]/.test(raw) ? fromRaw(raw).normalize("NFC") : raw;
}

/** The content of these files, in no set order. Those that cannot be read are left out. */
export async function* readFiles(
  { root, commit, files, uncommitted }: Snapshot,
  paths: readonly string[],
): AsyncGenerator<[string, Buffer]> {
  const fromGit: [string, string][] = [];
  for (const path of paths) {
    // The disk is several times quicker than git.
    const bytes = uncommitted === null ? null : readFromDisk(root, path);
    const blob = files.get(path)?.blob;
    if (bytes !== null) yield [path, bytes];
    else if (blob) fromGit.push([path, blob]);
  }
  if (fromGit.length > 1) await fetchFilesOf(root, commit);
  const blobs = fromGit.map(([, blob]) => blob);
  let at = 0;
  for await (const bytes of streamBlobs(root, blobs)) {
    const [path = ""] = fromGit[at++] ?? [];
    if (bytes !== null) yield [path, bytes];
  }
}

/** Follows no symlink and waits for no pipe. A file that is too large reads as empty. */
export function readFromDisk(root: string, path: string): Buffer | null {
  let file: number;
  try {
    file = openSync(
      below(root, toRaw(path)),
      constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK,
    );
  } catch {
    return null;
  }
  try {
    const stats = fstatSync(file);
    return stats.isFile() && stats.size <= MAX_FILE_BYTES ? readFileSync(file) : Buffer.alloc(0);
  } finally {
    closeSync(file);
  }
}
