import { readdir, readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { git } from "../../workspace/git.js";
import type { Repository } from "../../workspace/repository.js";

export const DOCS_BRANCH = "nightschool/docs";
export const EDIT_TRAILER = "Nightschool-Edit";

/** git holds a ref's lock for milliseconds, so one this old was left by a killed process. */
const STALE_LOCK_MS = 3000;

export const refOf = (branch: string): string => `refs/heads/${branch}`;

/** True if a work tree is on the branch, or will return to it after a rebase or bisection. */
export async function isCheckedOut(repo: Repository, branch = DOCS_BRANCH): Promise<boolean> {
  const linked = await readdir(join(repo.gitDir, "worktrees")).catch(() => []);
  const states = [repo.gitDir, ...linked.map((name) => join(repo.gitDir, "worktrees", name))].flatMap((dir) =>
    ["rebase-merge/head-name", "rebase-apply/head-name", "BISECT_START"].map((file) => join(dir, file)),
  );
  for (const file of states) {
    const name = (await readFile(file, "utf8").catch(() => "")).trim();
    if (name === refOf(branch) || name === branch) return true;
  }
  return (await git(repo.root, ["worktree", "list", "--porcelain"]))
    .split("\n")
    .includes(`branch ${refOf(branch)}`);
}

/** A commit that nightschool made. */
export interface EditCommit {
  readonly sha: string;
  readonly edit: number;
  readonly subject: string;
}

/** Whose work moving the branch would lose: the user's, that of this store or of another, or nobody's. */
export async function holderOf(
  repo: Repository,
  tip: string,
  head: string,
  isOwn: (commit: EditCommit) => boolean,
): Promise<"user" | "self" | "other" | "nobody"> {
  const format = `--format=%ce%x1f%s%x1f%(trailers:key=${EDIT_TRAILER},valueonly)`;
  const log = await git(repo.root, ["log", "-z", "-1", format, tip, `^${head}`, "--"]);
  if (log === "") return "nobody";
  const [committer, subject = "", trailer = ""] = log.replace(/\0$/, "").split("\x1f");
  // nightschool builds only on HEAD's history and on itself, so none of the user's commits lies only below its own.
  const isEdit = committer === "nightschool@localhost" && trailer.trim() !== "";
  if (isEdit && isOwn({ sha: tip, edit: Number(trailer), subject })) return "self";
  if (await isMergedByContent(repo, tip, head)) return "nobody";
  return isEdit ? "other" : "user";
}

/** After a squash or a rebase the commits are not in `head`, but their patches or their files are. */
async function isMergedByContent(repo: Repository, tip: string, head: string): Promise<boolean> {
  const list = (...args: string[]): Promise<string> => git(repo.root, args);
  if ((await list("rev-list", "-1", "--cherry-pick", "--right-only", `${head}...${tip}`, "--")) === "")
    return true;
  const base = await list("merge-base", head, tip).catch(() => null);
  if (base === null) return false;
  const differing = async (other: string): Promise<string[]> =>
    (await list("diff-tree", "-r", "-z", "--name-only", other, tip)).split("\0").slice(0, -1);
  const unlikeHead = new Set(await differing(head));
  return !(await differing(base)).some((path) => unlikeHead.has(path));
}

/** One atomic step, which fails if someone else has moved the branch. A null `to` deletes it. */
export async function moveBranch(
  repo: Repository,
  branch: string,
  from: string | null,
  to: string | null,
): Promise<void> {
  await clearStaleLock(join(repo.gitDir, `${refOf(branch)}.lock`));
  const change = to === null ? ["-d", refOf(branch)] : ["--create-reflog", refOf(branch), to];
  await git(repo.root, ["update-ref", "--no-deref", "-m", "nightschool: kept edits", ...change, from ?? ""]);
}

async function clearStaleLock(lock: string): Promise<void> {
  const seen = await stat(lock).catch(() => null);
  if (seen === null) return;
  await sleep(Math.min(STALE_LOCK_MS, Math.max(0, seen.mtimeMs + STALE_LOCK_MS - Date.now())));
  if ((await stat(lock).catch(() => null))?.mtimeMs === seen.mtimeMs) await rm(lock, { force: true });
}
