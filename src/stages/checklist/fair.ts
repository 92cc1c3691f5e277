// The part of an item's fairness that code can check. Reviewers are asked to check the rest.

import type { Item } from "../../model/checklist.js";
import { filesMatcher } from "../../support/globs.js";
import { citedCommits, commitsUpTo } from "../../workspace/ancestry.js";
import { listFilesAt } from "../../workspace/repository.js";
import type { TaskBase } from "../../workspace/workspace.js";

const MOST_ITEMS = 15;
const PATH = /(?:[\w.@-]+\/)+[\w.@-]*[\w/]|[\w-]{2,}\.[a-z]{1,5}\b/g;

export interface Sorted {
  readonly fair: Item[];
  readonly unfair: { readonly item: Item; readonly why: string }[];
}

export async function sortItems(
  items: readonly Item[],
  { repo, commit }: Pick<TaskBase, "repo" | "commit">,
  realFiles: readonly string[],
): Promise<Sorted> {
  const cited = items.flatMap(({ evidence }) => citedCommits(evidence));
  const [earlier, files] = await Promise.all([commitsUpTo(repo, commit, cited), listFilesAt(repo, commit)]);
  const listing = `/${files.join("\n/")}\n`;
  const existed = (path: string): boolean => listing.includes(`/${path.replace(/^\.\//, "")}`);

  const faultOf = ({ asked, evidence, files: globs }: Item): string | null => {
    if (!filesMatcher(globs)(realFiles)) return "the maintainers' own change does not meet it";
    if (asked) return null;
    if (evidence === "") return "it was not asked for, and has no evidence";
    const [commits, paths] = [citedCommits(evidence), evidence.match(PATH) ?? []];
    const holds = commits.some((sha) => earlier.has(sha)) || paths.some(existed);
    return holds || commits.length + paths.length === 0
      ? null
      : "nothing that its evidence names was there before the commit";
  };
  const judged = items.map((item) => ({ item, why: faultOf(item) }));
  return {
    fair: judged.flatMap(({ item, why }) => (why === null ? [item] : [])).slice(0, MOST_ITEMS),
    unfair: judged.flatMap(({ item, why }) => (why === null ? [] : [{ item, why }])),
  };
}
