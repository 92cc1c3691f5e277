import { lstat, mkdir, readdir, readFile, symlink } from "node:fs/promises";
import { join } from "node:path";
import { replaceUserFile } from "../../support/replace-file.js";

/** Makes a state folder for one call, of links to those entries of the user's own that it may share. */
export async function mirror(from: string, to: string, isShared: (name: string) => boolean): Promise<void> {
  await mkdir(to);
  for (const name of await readdir(from).catch(() => [])) {
    if (isShared(name)) await symlink(join(from, name), join(to, name));
  }
}

/** A program that saves by renaming replaces the link, and its renewed login would go with the call's folder. */
export async function keepRenewed(mirrored: string, usersOwn: string): Promise<void> {
  const [renewed, old] = await Promise.all([mirrored, usersOwn].map((path) => lstat(path).catch(() => null)));
  if (renewed?.isFile() && old && renewed.mtimeMs > old.mtimeMs)
    await replaceUserFile(usersOwn, await readFile(mirrored));
}
