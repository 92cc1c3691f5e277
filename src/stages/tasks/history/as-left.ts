// A change as the maintainers left it: the commit with its follow-ups, and without the commits between them.
import { tmpdir } from "node:os";
import { GitError, git, gitBytes } from "../../../workspace/git.js";
import { type CorrectedCommit, commitMessage, type FollowUp } from "../../../workspace/history.js";
import { fetchFilesOf } from "../../../workspace/partial-clone.js";
import type { Repository } from "../../../workspace/repository.js";
import { inScratchRepository } from "../../../workspace/scratch.js";
import { filesAt } from "../../../workspace/write-over.js";
import type { Skip, Solution } from "../source.js";
import { outlineHistory } from "./outline.js";
import {
  changeBetween,
  type IsAgentDoc,
  pathsOf,
  type RealChange,
  realChange,
  unreadable,
} from "./real-change.js";

const SEARCHED_COMMITS = 300;

/** A follow-up that needs a commit between them is left out, since half of one could break the change. */
export async function asLeft(
  repoDir: string,
  parent: string,
  sha: string,
  followUps: readonly string[],
  isAgentDoc: IsAgentDoc,
): Promise<(RealChange & { readonly solution: Solution }) | Skip> {
  const own = await realChange(await changeBetween(repoDir, parent, sha), isAgentDoc);
  if ("skip" in own) return own;
  const alone = { ...own, solution: { sha, paths: pathsOf(own.files) } };
  if (followUps.length === 0) return alone;

  await fetchFilesOf(repoDir, parent);
  return inScratchRepository(repoDir, sha, tmpdir(), async (dir) => {
    let tree = await git(dir, ["write-tree"]);
    for (const followUp of followUps) {
      const input = await gitBytes(repoDir, [
        "diff-tree",
        "-r",
        "--binary",
        "--full-index",
        `${followUp}^`,
        followUp,
      ]);
      try {
        await git(dir, ["apply", "--cached", "--3way", "--whitespace=nowarn"], { input });
        tree = await git(dir, ["write-tree"]);
      } catch (error) {
        if (!(error instanceof GitError && error.exitCode === 1)) throw error;
        await git(dir, ["read-tree", tree]);
      }
    }
    const left = await realChange(await changeBetween(dir, parent, tree), isAgentDoc);
    if ("skip" in left) return left;
    const paths = pathsOf(left.files);
    return { ...left, solution: { sha, paths, amended: await filesAt(dir, tree, paths) } };
  });
}

/** Their diffs hold no agent docs. */
export async function readFollowUps(
  repoDir: string,
  shas: readonly string[],
  isAgentDoc: IsAgentDoc,
): Promise<FollowUp[]> {
  const followUps: FollowUp[] = [];
  for (const sha of shas) {
    const real = await realChange(await changeBetween(repoDir, `${sha}^`, sha), isAgentDoc);
    const [subject = ""] = (await commitMessage(repoDir, sha)).split("\n", 1);
    followUps.push({ sha, subject, diff: "skip" in real ? "" : real.realDiff });
  }
  return followUps;
}

/** Newest first, the last `most` commits that were corrected by `tip`. It shows no commit after that. */
export async function correctedUpTo(repo: Repository, tip: string, most: number): Promise<CorrectedCommit[]> {
  const isAgentDoc = (): boolean => false;
  const history = await outlineHistory({ ...repo, head: tip }, SEARCHED_COMMITS, isAgentDoc);
  const latest = [...history.values()]
    .filter(({ followUps }) => followUps.length > 0)
    .reverse()
    .slice(0, most);
  const corrected: CorrectedCommit[] = [];
  for (const { sha, subject, followUps } of latest) {
    const read = await readFollowUps(repo.root, followUps, isAgentDoc).catch(unreadable);
    if (!("skip" in read)) corrected.push({ sha, subject, followUps: read });
  }
  return corrected;
}
