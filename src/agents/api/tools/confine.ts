import { lstat, realpath } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { isWithin } from "../../../process/paths.js";
import { codeOf } from "../../../support/errors.js";

export interface ConfinedPath {
  /** Absolute, and free of symlinks. It need not exist. */
  readonly path: string;
  readonly root: string;
}

/** Resolves a path that a model gave, or throws if it leads out of `roots`. */
export async function confine(given: string, roots: readonly [string, ...string[]]): Promise<ConfinedPath> {
  const path = await realLocation(resolve(roots[0], given));
  const realRoots = await Promise.all(roots.map((root) => realpath(root)));
  const root = realRoots.find((root) => path !== undefined && isWithin(root, path));
  if (path === undefined || root === undefined) {
    throw new Error(`${given} is outside the workspace, or behind a broken link.`);
  }
  return { path, root };
}

/** Undefined behind a dangling link: writing there would create the link's target, wherever that is. */
async function realLocation(path: string): Promise<string | undefined> {
  try {
    return await realpath(path);
  } catch (error) {
    if (codeOf(error) !== "ENOENT" && codeOf(error) !== "ENOTDIR") return undefined;
  }
  if (await lstat(path).catch(() => undefined)) return undefined;
  const parent = await realLocation(dirname(path));
  return parent === undefined ? undefined : join(parent, basename(path));
}
