import { mkdir, mkdtemp, rename } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { fromRaw } from "../../support/bytes.js";
import type { Checkout } from "../checkout.js";
import { readInside, statInside, writeInside } from "../inside.js";
import { surveyInstall } from "../leftovers.js";
import { findEmbedded, relocate } from "../relocate.js";
import { runDir } from "../runs.js";
import { bytesUsed, copyLargeInto } from "../trees.js";
import { type CacheUser, type PinnedEntry, publishEntry, trimCache } from "./entries.js";
import { NODE_LOCKFILES } from "./node-install.js";
import type { InstallPlan } from "./plan.js";

export interface Cache extends CacheUser {
  readonly limitBytes: number;
}

/** Moves a fresh install into the cache. Null, with the work tree untouched, when it cannot be reused. */
export async function storePackages(
  cache: Cache,
  key: string,
  checkout: Checkout,
  plan: InstallPlan,
): Promise<PinnedEntry | null> {
  const { dir, commit } = checkout;
  const { folders, others } = await surveyInstall(checkout);
  const lockfiles: Record<string, string> = {};
  for (const path of others) {
    const content = NODE_LOCKFILES.includes(basename(path)) ? await readInside(dir, path) : null;
    if (content !== null) lockfiles[path] = content.toString("base64");
    // The install did more than install, and a copy of its packages would not do the same.
    else if (!plan.redoesSideEffects) return null;
  }
  if (folders.length === 0) return null;
  const sources = folders.map((folder) => join(dir, fromRaw(folder)));
  const [bytes, embedded] = await Promise.all([bytesUsed(sources), findEmbedded(dir, sources)]);
  if (bytes > cache.limitBytes) return null;

  const staged = await mkdtemp(join(runDir(cache.root, cache.run), "entry-"));
  for (const folder of folders.map(fromRaw)) {
    await mkdir(dirname(join(staged, "files", folder)), { recursive: true });
    await rename(join(dir, folder), join(staged, "files", folder));
  }
  const record = { commit, createdAt: Date.now(), bytes, folders, lockfiles, embedded };
  const entry = await publishEntry(cache, key, staged, record);
  await trimCache(cache.root, cache.limitBytes);
  return entry;
}

/** Whether each package folder has a free place in this commit's work tree. */
export async function fitsInto(entry: PinnedEntry, dir: string): Promise<boolean> {
  for (const folder of entry.folders) {
    const hasParent = dirname(folder) === "." || (await statInside(dir, dirname(folder)))?.isDirectory();
    if (!hasParent || (await statInside(dir, folder)) !== null) return false;
  }
  return true;
}

export async function restoreLockfiles(entry: PinnedEntry, dir: string): Promise<void> {
  for (const [path, base64] of Object.entries(entry.lockfiles)) {
    await writeInside(dir, path, Buffer.from(base64, "base64"));
  }
}

export async function copyPackages(entry: PinnedEntry, dir: string): Promise<void> {
  for (const folder of entry.folders.map(fromRaw)) {
    await copyLargeInto(join(entry.filesDir, folder), dirname(join(dir, folder)));
  }
  await relocate(entry.embedded, dir);
}
