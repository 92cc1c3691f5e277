// One commit for each edit, built aside from the work tree and the index.
import { type EntryOptions, withEdits } from "../../agent-docs/editing/overlay.js";
import { standings } from "../../agent-docs/editing/standing.js";
import {
  changedFiles,
  obstacleTo,
  obstacleToCommit,
  obstacleToLines,
  onlyImports,
} from "../../agent-docs/editing/write-back.js";
import { commitTree, workTree } from "../../agent-docs/files/tree.js";
import { readEditedFiles } from "../../agent-docs/loading/agent-docs.js";
import type { Edit } from "../../model/edit.js";
import { printable } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { git } from "../../workspace/git.js";
import type { Repository } from "../../workspace/repository.js";
import type { Base } from "./base.js";
import { EDIT_TRAILER } from "./branch-ref.js";
import { type FileChanges, writeTree } from "./write-tree.js";

export interface Committing {
  readonly edit: Edit;
  readonly message: string;
}

export interface CommitOptions extends EntryOptions {
  /** Fits revisions to the docs that they are made on. */
  rebase?(docs: DocSet): readonly Edit[];
}

export interface CommitPlan {
  /** Each with the edited files as it finds them. */
  readonly commits: (Committing & { readonly docs: DocSet; readonly changes: FileChanges })[];
  readonly leftOff: { readonly edit: number; readonly why: string }[];
  /** Each says which entry file lacks its import, and why. */
  readonly lacking: string[];
}

/** What committing the edits that the base lacks would change. It writes nothing. */
export async function planCommits(
  repo: Repository,
  base: Base,
  wanted: readonly Committing[],
  options: CommitOptions,
): Promise<CommitPlan> {
  const [tree, checkout] = [commitTree(repo, base.commit), workTree(repo)];
  let docs = await readEditedFiles(
    tree,
    wanted.map(({ edit }) => edit.path),
  );
  const edits = options.rebase?.(docs) ?? wanted.map(({ edit }) => edit);
  const standing = standings(edits, docs);
  const obstacles = new Map<string, string | null>();
  const obstacleAt = async (path: string): Promise<string | null> => {
    if (!obstacles.has(path)) {
      const obstacle =
        (await obstacleToCommit(tree, checkout, path, edits)) ?? obstacleToLines(docs, edits, path);
      obstacles.set(path, obstacle ?? (await obstacleTo(tree, path)));
    }
    return obstacles.get(path) ?? null;
  };
  const plan: CommitPlan = { commits: [], leftOff: [], lacking: [] };
  for (const edit of edits) {
    if (standing.get(edit.id) === "taken") continue;
    const edited = withEdits(docs, [edit], options);
    const changes = changedFiles(docs, edited);
    let obstacle = await obstacleAt(edit.path);
    for (const path of [...changes.keys()]) {
      const found = await obstacleAt(path);
      if (found === null) continue;
      if (!onlyImports(docs, edits, path)) obstacle ??= found;
      else if (obstacle === null) plan.lacking.push(`lacks the import of AGENTS.md in ${path}: ${found}.`);
      changes.delete(path);
    }
    // The edit holds the whole page, so its commit would carry or undo a change of the user's.
    if (standing.get(edit.id) === "changed")
      obstacle ??= `${edit.path} at ${base.name} is not the text that it was written for`;
    if (obstacle !== null) {
      plan.leftOff.push({ edit: edit.id, why: obstacle });
      continue;
    }
    const message = wanted.find((one) => one.edit.id === edit.id)?.message ?? "";
    plan.commits.push({ edit, message, docs, changes });
    docs = edited;
  }
  return plan;
}

/** Returns the last commit, or null if there is none to make. `env` gives git their dates or their author. */
export async function writeCommits(
  { root }: Repository,
  base: Base,
  { commits }: CommitPlan,
  env: Readonly<Record<string, string>>,
): Promise<string | null> {
  let tip = base.commit;
  for (const { edit, message, changes } of commits) {
    const input = `${printable(message).trim() || `Edit ${edit.path}`}\n\n${EDIT_TRAILER}: ${edit.id}\n`;
    tip = await git(root, ["commit-tree", "-p", tip, await writeTree(root, tip, changes)], { input, env });
  }
  return commits.length === 0 ? null : tip;
}
