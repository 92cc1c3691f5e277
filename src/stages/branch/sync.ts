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
import { oneLine, printable } from "../../support/text.js";
import { GitError, git } from "../../workspace/git.js";
import { type Repository, resolveRef } from "../../workspace/repository.js";
import {
  DOCS_BRANCH,
  EDIT_TRAILER,
  type EditCommit,
  holderOf,
  isCheckedOut,
  moveBranch,
  refOf,
} from "./branch-ref.js";
import { writeTree } from "./write-tree.js";

export { DOCS_BRANCH } from "./branch-ref.js";

interface KeptEdit {
  readonly edit: Edit;
  readonly message: string;
}

interface BranchState {
  /** Where the branch stands now, or null if there is none. */
  readonly tip: string | null;
  readonly warning: string | null;
}

/** What a store knows of its branch. Each worktree has a store of its own, and they share the branches. */
export interface Claim {
  /** The branch that it used last. */
  readonly branch: string;
  isOwn(commit: EditCommit): boolean;
  /** Called before the branch moves, so that a kill leaves no commit unclaimed. */
  take(branch: string, tips: readonly string[]): void;
  /** Whether merging the branch now brings every kept edit. */
  settle(isWhole: boolean): void;
}

const SOLE_CLAIM: Claim = { branch: DOCS_BRANCH, isOwn: () => true, take: () => {}, settle: () => {} };

/**
 * Makes the docs branch the user's HEAD plus a commit for each edit that HEAD lacks. The commits are
 * built aside and the branch moves in one step, so a kill leaves the old branch or the new.
 */
export async function syncDocsBranch(
  repo: Repository,
  kept: readonly KeptEdit[],
  options: EntryOptions,
  claim = SOLE_CLAIM,
): Promise<BranchState> {
  const head = (await resolveRef(repo.root, "HEAD")) ?? repo.head;
  const { branch, current, holder } = await chooseBranch(repo, head, claim);
  const { tip, warnings, isWhole } = await commitEdits(repo, head, kept, options, branch);
  if (tip !== null && branch !== claim.branch)
    warnings.push(`${claim.branch} holds the edits of another worktree or home, so these are on ${branch}.`);
  const warning = warnings.join(" ") || null;
  const leftAlone = (why: string): BranchState => {
    claim.settle(false);
    return {
      tip: current,
      warning: `The branch ${branch} was not updated: ${why} \`nightschool apply\` still takes the kept edits.`,
    };
  };
  if (tip !== current && (await isCheckedOut(repo, branch))) {
    if (tip !== null || current !== head)
      return leftAlone("it is checked out. Switch to another branch, and the next run updates it.");
    claim.settle(isWhole);
    return { tip: current, warning };
  }
  if (holder === "user")
    return leftAlone(`it has commits of yours. Merge it, or rename it: git branch -m ${branch} my-docs.`);
  if (tip !== null) claim.take(branch, [tip, ...(holder === "self" && current !== null ? [current] : [])]);
  try {
    if (tip !== current) await moveBranch(repo, branch, current, tip);
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    return leftAlone(`git said "${oneLine(error.stderr, 300)}".`);
  }
  claim.settle(isWhole);
  return { tip, warning };
}

/** The branch of last time, or else the first that no other store is using. */
async function chooseBranch(
  repo: Repository,
  head: string,
  claim: Claim,
): Promise<{ branch: string; current: string | null; holder: "user" | "self" | "nobody" }> {
  for (let tries = 1; ; tries++) {
    const branch = tries === 1 ? claim.branch : `${DOCS_BRANCH}-${tries}`;
    const current = await resolveRef(repo.root, refOf(branch));
    const holder = current === null ? "nobody" : await holderOf(repo, current, head, claim.isOwn);
    if (holder !== "other") return { branch, current, holder };
  }
}

async function commitEdits(
  repo: Repository,
  head: string,
  kept: readonly KeptEdit[],
  options: EntryOptions,
  branch: string,
): Promise<{ tip: string | null; warnings: string[]; isWhole: boolean }> {
  if (kept.length === 0) return { tip: null, warnings: [], isWhole: true };
  const [tree, checkout] = [commitTree(repo, head), workTree(repo)];
  const edits = kept.map(({ edit }) => edit);
  let docs = await readEditedFiles(
    tree,
    edits.map((edit) => edit.path),
  );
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
  // HEAD's date and not the clock's, so that the same edits always give the same commits.
  const date = `@${await git(repo.root, ["log", "-1", "--format=%ct", head, "--"])} +0000`;
  const env = { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
  const warnings = new Set<string>();
  let tip = head;
  for (const { edit, message } of kept) {
    if (standing.get(edit.id) === "taken") continue;
    const edited = withEdits(docs, [edit], options);
    const changes = changedFiles(docs, edited);
    let obstacle = await obstacleAt(edit.path);
    for (const path of [...changes.keys()]) {
      const found = await obstacleAt(path);
      if (found === null) continue;
      if (!onlyImports(docs, edits, path)) obstacle ??= found;
      else if (obstacle === null)
        warnings.add(`${branch} lacks the import of AGENTS.md in ${path}: ${found}.`);
      changes.delete(path);
    }
    // The edit holds the whole page, so its commit would carry or undo a change of the user's.
    if (standing.get(edit.id) === "changed")
      obstacle ??= `${edit.path} at HEAD is not the text that it was written for`;
    if (obstacle !== null) {
      warnings.add(`Edit ${edit.id} is not on ${branch}: ${obstacle}. Take it with \`nightschool apply\`.`);
      continue;
    }
    const input = `${printable(message).trim() || `Edit ${edit.path}`}\n\n${EDIT_TRAILER}: ${edit.id}\n`;
    tip = await git(repo.root, ["commit-tree", "-p", tip, await writeTree(repo.root, tip, changes)], {
      input,
      env,
    });
    docs = edited;
  }
  return { tip: tip === head ? null : tip, warnings: [...warnings], isWhole: warnings.size === 0 };
}
