import { existsSync } from "node:fs";
import { mkdir, mkdtemp, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { messageOf, UsageError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import { gitAsUser } from "./as-user.js";
import { GitError, git, gitBytes } from "./git.js";
import { allowLazyFetch } from "./partial-clone.js";

export interface Repository {
  /** The top of the work tree. */
  readonly root: string;
  /** The git folder that all linked worktrees share. */
  readonly gitDir: string;
  readonly head: string;
  readonly shallow: boolean;
  /** The folder of the one package whose commits become tasks. */
  readonly scope?: string;
}

export async function openRepository(path: string): Promise<Repository> {
  const dir = resolve(path);
  if (!(await isFolder(dir))) {
    throw new UsageError(`${dir} is not a folder. Pass --repo with the path of a git repository.`);
  }
  const ask = (...args: string[]): Promise<string> => git(dir, ["rev-parse", ...args]);
  const facts = await ask("--is-bare-repository", "--is-inside-work-tree", "--is-shallow-repository").catch(
    (error) => {
      throw explainRefusal(dir, error);
    },
  );
  const [bare, inWorkTree, shallow] = facts.split("\n").map((answer) => answer === "true");
  if (bare) throw new UsageError(`${dir} is a bare repository. Clone it, and pass the clone as --repo.`);
  if (!inWorkTree) throw new UsageError(`${dir} is inside a .git folder. Pass the work tree as --repo.`);

  const [root, gitDir, head] = await Promise.all([
    ask("--show-toplevel"),
    ask("--path-format=absolute", "--git-common-dir"),
    resolveRef(dir, "HEAD"),
  ]);
  if (head === null) throw new UsageError(`The repository ${root} has no commits. Commit your code first.`);
  const realRoot = await realpath(root);
  await allowLazyFetch(realRoot);
  return { root: realRoot, gitDir: await realpath(gitDir), head, shallow: shallow === true };
}

/** Every folder that holds the repository's code or history: its git folder and all its work trees. */
export async function foldersOf({ root, gitDir }: Repository): Promise<string[]> {
  const listing = await git(root, ["worktree", "list", "--porcelain"]);
  const workTrees = [...listing.matchAll(/^worktree (.+)$/gm)].map(([, path = ""]) => path);
  const inside = (path: string): boolean => path.startsWith(join(root, "/"));
  return [...new Set([root, gitDir, ...workTrees])].filter((path) => existsSync(path) && !inside(path));
}

function explainRefusal(dir: string, error: unknown): unknown {
  if (!(error instanceof GitError)) return error;
  if (error.stderr.includes("not a git repository")) {
    return new UsageError(`${dir} is not a git repository. Run nightschool inside one, or pass --repo PATH.`);
  }
  return new UsageError(`git cannot open ${dir}: ${oneLine(error.stderr, 600)}`);
}

export async function hasCommit(repoDir: string, sha: string): Promise<boolean> {
  return (await resolveRef(repoDir, sha)) !== null;
}

/** The commit that a branch, tag or short sha names. */
export async function resolveRef(repoDir: string, ref: string): Promise<string | null> {
  if (/^[-^]|\0/.test(ref)) return null;
  try {
    return await git(repoDir, ["rev-parse", "--verify", "--quiet", `${ref}^{commit}`]);
  } catch (error) {
    // git ends as if on a fatal fault when `main@{9}` or `main@{upstream}` names nothing.
    if (error instanceof GitError && (error.exitCode === 1 || ref.includes("@{"))) return null;
    throw error;
  }
}

/** Null when the commit has no such file. A symlink reads as its target's path. */
export async function readFileAt(repoDir: string, commit: string, path: string): Promise<Buffer | null> {
  if (/^\.\.?\/|\0/.test(path)) return null;
  try {
    return await gitBytes(repoDir, ["cat-file", "blob", "--", `${commit}:${path}`]);
  } catch (error) {
    if (
      error instanceof GitError &&
      /does not exist|but not in|bad file|valid object name/.test(error.stderr)
    ) {
      return null;
    }
    throw error;
  }
}

/** Every path in the commit, from the repository's root. Submodules are left out. */
export async function listFilesAt(repoDir: string, commit: string): Promise<string[]> {
  const listing = await git(repoDir, ["ls-tree", "-r", "-z", "--full-tree", "--end-of-options", commit]);
  return listing
    .split("\0")
    .filter((entry) => entry.startsWith("blob", 7))
    .map((entry) => entry.slice(entry.indexOf("\t") + 1));
}

/** Makes `dir` a bare clone of `url`, unless it is one already. git uses the user's credentials. */
export async function cloneOnce(url: string, dir: string): Promise<void> {
  const target = resolve(dir);
  if (await isFolder(join(target, "objects"))) return;
  // `name::address` would start the program git-remote-name.
  if (/^$|^-|^[\w+.-]*::|\p{Cc}/u.test(url) || /^(?!(https?|ssh|git|file):)[\w+.-]+:\/\//i.test(url)) {
    throw new UsageError(
      `"${oneLine(url)}" is not a repository URL. Use an https, ssh or git URL, or a path.`,
    );
  }
  await mkdir(dirname(target), { recursive: true });
  const partial = await mkdtemp(`${target}.partial-`);
  try {
    const source = /^[^/]+:/.test(url) ? url : resolve(url);
    await (await gitAsUser()).clone(source, partial, ["--bare", "--quiet", "--no-local", "--template="]);
    await rename(partial, target);
  } catch (error) {
    if (await isFolder(join(target, "objects"))) return;
    const cause = oneLine(`${url}: ${messageOf(error)}`.replace(/\/\/[^/@\s]+@/g, "//"), 600);
    throw new UsageError(
      `Could not clone ${cause} Check the URL, and that \`git clone\` reaches it without asking.`,
    );
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
}

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => null))?.isDirectory() === true;
}
