import { readerOf } from "../../agent-docs/doc-sets.js";
import { rebased } from "../../agent-docs/editing/revisions.js";
import { pageBytes } from "../../agent-docs/files/pages.js";
import { usersIdentity } from "../../agent-docs/files/users-git.js";
import { baseOf } from "../../stages/branch/base.js";
import { DOCS_BRANCH, moveBranch, refOf } from "../../stages/branch/branch-ref.js";
import { type CommitPlan, planCommits, writeCommits } from "../../stages/branch/commits.js";
import { withMessages } from "../../stages/branch/message.js";
import { pullRequest } from "../../stages/report/pull-request.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { GitError, git } from "../../workspace/git.js";
import { type Repository, resolveRef } from "../../workspace/repository.js";
import { type Applied, type Choice, chosenEdits } from "./apply.js";
import { changesOf } from "./changes.js";
import { entryFilesOf } from "./edits.js";
import { type FilePlan, planDiff } from "./files/plan.js";

/** `apply --branch`: commits all of the chosen edits to a new branch, or none. The work tree stays as it is. */
export async function applyToBranch(
  repo: Repository,
  store: Store,
  choice: Choice,
  name: string,
): Promise<Applied & { readonly pullRequest: string | null }> {
  await requireNewBranch(repo, name);
  const edits = chosenEdits(store, choice);
  const base = await baseOf(
    repo,
    repo.head,
    edits.map(({ path }) => path),
  );
  const plan = await planCommits(repo, base, await withMessages(repo, store, edits), {
    entryFiles: entryFilesOf(store),
    reader: readerOf(store),
    rebase: (docs) => rebased(store, docs, edits),
  });
  const [misfit] = plan.leftOff;
  if (misfit !== undefined) {
    throw new UsageError(
      `Edit ${misfit.edit} cannot be committed, so no branch was made: ${misfit.why}. Name only the other edits, or leave out --branch to write it to the work tree.`,
    );
  }
  const applied = plan.commits.map(({ edit }) => edit.id);
  if (applied.length > 0 && !choice.dryRun) {
    const tip = await writeCommits(repo, base, plan, await usersIdentity(repo.root));
    await moveBranch(repo, name, null, tip).catch((error: unknown) => {
      if (!(error instanceof GitError)) throw error;
      throw new UsageError(
        `git could not make the branch ${name}: ${oneLine(error.stderr, 300)}. Choose another name.`,
      );
    });
  }
  const files = filesOf(plan.commits);
  const previews = new Map(plan.commits.map((one) => [one.edit.id, { diff: planDiff(filesOf([one])) }]));
  const committed = edits.filter(({ id }) => applied.includes(id));
  const caveats = applied.length > 0 ? [...new Set(plan.lacking), base.caveat ?? []].flat() : [];
  return {
    dryRun: choice.dryRun,
    applied,
    untested: edits.filter(({ id, state }) => state === "open" && applied.includes(id)).map(({ id }) => id),
    alreadyApplied: edits.map(({ id }) => id).filter((id) => !applied.includes(id)),
    changedSince: [],
    pullRequest: applied.length > 0 ? pullRequest(store, committed, previews) : null,
    files: changesOf(files),
    diff: planDiff(files),
    warnings: caveats.map((text) => `${name} ${text}`),
  };
}

async function requireNewBranch({ root }: Repository, name: string): Promise<void> {
  const spelled = await git(root, ["check-ref-format", "--branch", name]).catch(() => null);
  if (spelled !== name)
    throw new UsageError(
      `git allows no branch called "${oneLine(name, 100)}". Choose a name such as agent-docs.`,
    );
  if (new RegExp(`^${DOCS_BRANCH}(-\\d+)?$`).test(name))
    throw new UsageError(`Every run rewrites ${name}. Choose another name.`);
  if ((await resolveRef(root, refOf(name))) !== null)
    throw new UsageError(
      `The branch ${name} exists, and was left as it is. Choose another name, or delete it.`,
    );
}

function filesOf(commits: CommitPlan["commits"]): FilePlan {
  const docs = commits[0]?.docs ?? {};
  const files = [...new Map(commits.flatMap(({ changes }) => [...changes]))].map(([path, bytes]) => ({
    path,
    before: pageBytes(docs, path)?.toString("base64") ?? null,
    after: bytes?.toString("base64") ?? null,
    mode: null,
  }));
  return { files: files.filter(({ before, after }) => before !== after), newFolders: [], oldFolders: [] };
}
