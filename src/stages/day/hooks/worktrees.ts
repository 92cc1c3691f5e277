import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { git } from "../../../workspace/git.js";
import type { Repository } from "../../../workspace/repository.js";

/** The repository's other worktrees, the main one first. They share git's list of hidden files, and can share a home. */
export async function otherWorktrees({ root }: Repository): Promise<string[]> {
  const listing = await git(root, ["worktree", "list", "--porcelain"]);
  return [...listing.matchAll(/^worktree (.+)$/gm)]
    .flatMap(([, path = ""]) => (existsSync(join(path, ".git")) ? [realpathSync(path)] : []))
    .filter((path) => path !== root);
}
