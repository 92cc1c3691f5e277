import { randomUUID } from "node:crypto";
import { readlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { below, type RawPath, toRaw } from "../support/bytes.js";
import { sha256 } from "../support/hash.js";
import type { PinnedEntry } from "./cache/entries.js";
import { copyPackages } from "./cache/packages.js";
import { applyChange, captureChange } from "./change.js";
import type { Checkout } from "./checkout.js";
import type { DocSet } from "./doc-set.js";
import { ensureFolder, readInside, statInside } from "./inside.js";
import type { Leftovers } from "./leftovers.js";
import { type Overlay, within } from "./overlay.js";
import type { OwnPlace } from "./places.js";
import { type Embedded, relocate } from "./relocate.js";
import { copyInto } from "./trees.js";
import type { Workspace } from "./workspace.js";

/** A checkout after the init command, which no agent works in. */
export interface Template {
  readonly checkout: Checkout;
  readonly leftovers: Leftovers;
  readonly packages: PinnedEntry | null;
  readonly embedded: Embedded;
  layOver(dir: string, docs: DocSet): Promise<Overlay>;
}

export async function openCopy(template: Template, place: OwnPlace, docs: DocSet): Promise<Workspace> {
  const { checkout, leftovers, packages, embedded } = template;
  const { dir, scratchDir, privateDir } = place;
  await copyInto([`${checkout.dir}/.`], dir);
  if (packages !== null) await copyPackages(packages, dir);
  await relocate(embedded, dir);
  const overlay = await template.layOver(dir, docs);

  // Relocation makes these differ from the template, and that is not the attempt's work.
  const relocated = embedded.paths.filter((path) => leftovers.changed.has(path));
  const asOpened = await hashesOf(dir, relocated);

  const inWorkTree = async <T>(work: () => Promise<T>): Promise<T> => {
    // Without a sandbox, an agent can remove its folder or leave a symlink in its place.
    for (const folder of [dirname(dir), dir, privateDir]) await ensureFolder(folder);
    return overlay.withOwnIgnoreFiles(work);
  };
  return {
    dir,
    scratchDir,
    captureChange: (exclude = []) =>
      inWorkTree(async () => {
        const now = await hashesOf(dir, relocated);
        const unchanged = relocated.filter((_path, index) => now[index] === asOpened[index]);
        const leavesOut = within([...overlay.paths, ...exclude.map(toRaw), ...unchanged]);
        const patchFile = join(privateDir, `${randomUUID()}.patch`);
        return captureChange(checkout, leftovers, dir, { patchFile, leavesOut });
      }),
    applyChange: (patchFile) => inWorkTree(() => applyChange(checkout, dir, patchFile)),
    dispose: place.remove,
  };
}

async function hashesOf(dir: string, paths: readonly RawPath[]): Promise<string[]> {
  const hashes: string[] = [];
  for (const path of paths) {
    const isLink = (await statInside(dir, path))?.isSymbolicLink();
    hashes.push(sha256(isLink ? await readlink(below(dir, path)) : ((await readInside(dir, path)) ?? "")));
  }
  return hashes;
}
