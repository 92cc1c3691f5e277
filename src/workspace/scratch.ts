import { mkdtemp, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { git } from "./git.js";
import { initBare } from "./pack.js";
import { fetchFilesOf } from "./partial-clone.js";
import { removeTree } from "./trees.js";

/**
 * Calls `use` with a bare repository that borrows the objects of `repo` and has `commit` in its index, so that
 * new trees can be made without writing to the user's. It lasts only for that call.
 */
export async function inScratchRepository<T>(
  repo: string,
  commit: string,
  tempParent: string,
  use: (dir: string) => Promise<T>,
): Promise<T> {
  await fetchFilesOf(repo, commit);
  const dir = await mkdtemp(join(tempParent, "nightschool-scratch-"));
  try {
    const objects = await git(repo, ["rev-parse", "--path-format=absolute", "--git-path", "objects"]);
    await initBare(dir, commit);
    await writeFile(join(dir, "objects", "info", "alternates"), `${objects}\n`);
    await git(dir, ["read-tree", commit]);
    return await use(dir);
  } finally {
    await removeTree(dir);
  }
}
