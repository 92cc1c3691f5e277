import { ROOT_FILES } from "../../agent-docs/files/doc-kinds.js";
import { git } from "../../workspace/git.js";
import type { Repository } from "../../workspace/repository.js";

/** Where a branch of edits starts. */
export interface Base {
  readonly commit: string;
  /** What messages call it. */
  readonly name: string;
  /** What else the branch would bring to the remote, if anything. */
  readonly caveat: string | null;
}

const USUAL_NAMES = ["main", "master", "trunk", "develop"];

/**
 * The newest commit of `head` that the default branch has, so that a merge brings none of the user's unfinished
 * work. Commits that were not pushed are left out too, unless they change the files that the edits are for.
 */
export async function baseOf({ root }: Repository, head: string, paths: readonly string[]): Promise<Base> {
  const { name, local, remote } = await defaultBranch(root);
  const shared = async (...refs: (string | undefined)[]): Promise<string | null> => {
    const tips = refs.filter((ref) => ref !== undefined);
    return tips.length === 0 ? null : git(root, ["merge-base", head, ...tips]).catch(() => null);
  };
  const at = (commit: string, caveat: string | null = null): Base => ({
    commit,
    name: commit === head ? "HEAD" : `${name} (${commit.slice(0, 10)})`,
    caveat,
  });
  const [finished, pushed] = await Promise.all([shared(local, remote), shared(remote)]);
  if (finished === null || pushed === null || pushed === finished) return at(finished ?? head);
  const differing = await git(root, [
    "diff-tree",
    "-r",
    "--name-only",
    pushed,
    finished,
    "--",
    ...ROOT_FILES,
    ...paths,
  ]);
  if (differing === "") return at(pushed);
  return at(
    finished,
    `also holds commits of ${name} that are not yet on ${remote?.replace("refs/remotes/", "")}.`,
  );
}

/** As the remote names it, or else by the usual names. */
async function defaultBranch(root: string): Promise<{ name?: string; local?: string; remote?: string }> {
  const format = "--format=%(refname) %(symref)";
  const patterns = ["HEAD", ...USUAL_NAMES].map((name) => `refs/remotes/*/${name}`);
  const listed = await git(root, ["for-each-ref", format, "refs/heads", ...patterns]);
  const refs = new Map(listed.split("\n").map((line) => line.split(" ") as [string, string]));
  const remotes = [
    "origin",
    ...[...refs.keys()].flatMap((ref) => /^refs\/remotes\/([^/]+)\//.exec(ref)?.[1] ?? []),
  ];
  const named = remotes.map((remote) => refs.get(`refs/remotes/${remote}/HEAD`)).find(Boolean);
  const remoteOf = (name: string): string | undefined =>
    named ?? remotes.map((remote) => `refs/remotes/${remote}/${name}`).find((ref) => refs.has(ref));
  const name =
    named?.split("/").slice(3).join("/") ??
    USUAL_NAMES.find((one) => refs.has(`refs/heads/${one}`) || remoteOf(one));
  if (name === undefined) return {};
  return {
    name,
    local: refs.has(`refs/heads/${name}`) ? `refs/heads/${name}` : undefined,
    remote: remoteOf(name),
  };
}
