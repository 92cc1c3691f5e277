import type { Stats } from "node:fs";
import { lstat, mkdir, readFile, rm, rmdir, unlink, writeFile } from "node:fs/promises";
import { below, parentsOf, type RawPath } from "../support/bytes.js";

// A commit or an agent can put a symlink anywhere in a work tree. Nothing in this file follows one.

const lstatOrNull = (path: Buffer | string): Promise<Stats | null> => lstat(path).catch(() => null);

export async function statInside(dir: string, path: RawPath): Promise<Stats | null> {
  for (const parent of parentsOf(path)) {
    if (!(await lstatOrNull(below(dir, parent)))?.isDirectory()) return null;
  }
  return lstatOrNull(below(dir, path));
}

/** Null for all but a regular file. */
export async function readInside(dir: string, path: RawPath): Promise<Buffer | null> {
  return (await statInside(dir, path))?.isFile() ? readFile(below(dir, path)) : null;
}

/** Frees `path` and makes its parents real folders. Returns the files and symlinks that stood in their place. */
export async function makeWay(dir: string, path: RawPath): Promise<RawPath[]> {
  const displaced: RawPath[] = [];
  for (const parent of parentsOf(path)) {
    if (await ensureFolder(below(dir, parent))) displaced.push(parent);
  }
  await rm(below(dir, path), { recursive: true, force: true });
  return displaced;
}

export async function writeInside(dir: string, path: RawPath, content: Uint8Array): Promise<void> {
  await makeWay(dir, path);
  await writeFile(below(dir, path), content, { flag: "wx" });
}

/** Removes a file or a symlink, and the folders that this leaves empty. */
export async function removeInside(dir: string, path: RawPath): Promise<void> {
  const stats = await statInside(dir, path);
  if (stats === null || stats.isDirectory()) return;
  await unlink(below(dir, path));
  for (const parent of parentsOf(path).reverse()) await rmdir(below(dir, parent)).catch(() => {});
}

/** Returns whether something else had to go. */
export async function ensureFolder(path: Buffer | string): Promise<boolean> {
  const stats = await lstatOrNull(path);
  if (stats?.isDirectory()) return false;
  if (stats !== null) await unlink(path);
  await mkdir(path);
  return stats !== null;
}
