import type { Page } from "../../agent-docs/files/pages.js";
import { type CommitFiles, readCommitFiles } from "../../workspace/ancestry.js";
import type { Repository } from "../../workspace/repository.js";
import { findStale, type StaleName } from "./stale.js";
import { COUNTED_COMMITS, findGroups, type Group } from "./together.js";

/** What history shows without any model. */
export interface Facts {
  /** Newest first. */
  readonly commits: readonly CommitFiles[];
  readonly together: Group[];
  readonly stale: StaleName[];
}

/** Tells nothing that came after `commit`: a name that was removed later is not stale yet. */
export async function countFacts(repo: Repository, commit: string, pages: readonly Page[]): Promise<Facts> {
  const commits = await readCommitFiles(repo.root, commit, COUNTED_COMMITS);
  const today = await findStale(repo, pages);
  const then =
    commit === repo.head || today.length === 0 ? today : await findStale({ ...repo, head: commit }, pages);
  const stale = today.filter(({ name }) => then.some((other) => other.name === name));
  return { commits, together: findGroups(commits), stale };
}
