import { oneLine } from "../../support/text.js";
import { GitError, git } from "../../workspace/git.js";
import { type Repository, resolveRef } from "../../workspace/repository.js";
import { baseOf } from "./base.js";
import { DOCS_BRANCH, type EditCommit, holderOf, isCheckedOut, moveBranch, refOf } from "./branch-ref.js";
import { type CommitOptions, type Committing, planCommits, writeCommits } from "./commits.js";

export { DOCS_BRANCH } from "./branch-ref.js";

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
 * Makes the docs branch the user's finished work plus a commit for each edit that this lacks. The commits are
 * built aside and the branch moves in one step, so a kill leaves the old branch or the new.
 */
export async function syncDocsBranch(
  repo: Repository,
  kept: readonly Committing[],
  options: CommitOptions,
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
  kept: readonly Committing[],
  options: CommitOptions,
  branch: string,
): Promise<{ tip: string | null; warnings: string[]; isWhole: boolean }> {
  if (kept.length === 0) return { tip: null, warnings: [], isWhole: true };
  const base = await baseOf(
    repo,
    head,
    kept.map(({ edit }) => edit.path),
  );
  const plan = await planCommits(repo, base, kept, options);
  // The base's date and not the clock's, so that the same edits always give the same commits.
  const date = `@${await git(repo.root, ["log", "-1", "--format=%ct", base.commit, "--"])} +0000`;
  const tip = await writeCommits(repo, base, plan, { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date });
  const warnings = [
    ...[...new Set(plan.lacking)].map((text) => `${branch} ${text}`),
    ...plan.leftOff.map(
      ({ edit, why }) => `Edit ${edit} is not on ${branch}: ${why}. Take it with \`nightschool apply\`.`,
    ),
  ];
  const caveats = tip !== null && base.caveat !== null ? [`${branch} ${base.caveat}`] : [];
  return { tip, warnings: [...warnings, ...caveats], isWhole: warnings.length === 0 };
}
