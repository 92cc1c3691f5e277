import { commitSnapshot } from "../../agent-docs/check/snapshot.js";
import { findStale } from "../../agent-docs/check/stale.js";
import type { Page } from "../../agent-docs/files/pages.js";
import type { Finding } from "../../model/finding.js";
import type { CommitFiles } from "../../workspace/ancestry.js";
import type { Repository } from "../../workspace/repository.js";
import { readCountedCommits } from "./changes.js";
import { findGroups, type Group } from "./together.js";

/** A path, symbol or script that the agent docs name and the code lacks. */
export interface StaleName {
  readonly name: string;
  /** The pages that name it. */
  readonly files: string[];
}

/** What history shows without any model. */
export interface Facts {
  /** Newest first. */
  readonly commits: readonly CommitFiles[];
  readonly together: Group[];
  readonly stale: StaleName[];
}

/** Tells nothing that came after `commit`: a name that was removed later is not stale yet. */
export async function countFacts(repo: Repository, commit: string, pages: readonly Page[]): Promise<Facts> {
  const [commits, { findings: today }] = await Promise.all([
    readCountedCommits(repo.root, commit),
    findStale(repo, pages),
  ]);
  const then =
    commit === repo.head || today.length === 0
      ? today
      : (await findStale(repo, pages, { code: await commitSnapshot(repo.root, commit) })).findings;
  const names = new Set(then.map(({ name }) => name));
  return {
    commits,
    together: findGroups(commits),
    stale: byName(today.filter(({ name }) => names.has(name))),
  };
}

function byName(findings: readonly Finding[]): StaleName[] {
  const files = new Map<string, Set<string>>();
  for (const { name, file } of findings) files.set(name, (files.get(name) ?? new Set<string>()).add(file));
  return [...files].map(([name, pages]) => ({ name, files: [...pages] }));
}
