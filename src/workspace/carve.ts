import { mkdir, mkdtemp, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { UsageError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import { GitError, git } from "./git.js";
import { initBare, type Slice, sliceAt } from "./pack.js";
import { fetchFilesOf } from "./partial-clone.js";
import { nearestOfEachSeries } from "./refs.js";
import { removeTree } from "./trees.js";
import type { TaskBase } from "./workspace.js";

/** The same carve gives the same commit on every night and machine. */
const FIXED_DATES = { GIT_AUTHOR_DATE: "2000-01-01T00:00:00Z", GIT_COMMITTER_DATE: "2000-01-01T00:00:00Z" };
const APPLY = ["apply", "--whitespace=nowarn"];

/** Calls `use` with what a workspace may hold of `base`. The repository lasts only for that call. */
export async function withSlice<T>(
  base: TaskBase,
  tempParent: string,
  use: (repo: string, slice: Slice) => Promise<T>,
): Promise<T> {
  const slice = await sliceAt(base.repo, base.commit, base.historyDepth);
  if (base.carve === undefined) return use(base.repo, slice);
  await fetchFilesOf(base.repo, slice.commit);
  const stage = await mkdtemp(join(tempParent, "nightschool-carve-"));
  try {
    const objects = await git(base.repo, ["rev-parse", "--path-format=absolute", "--git-path", "objects"]);
    await initBare(stage, slice.commit);
    await writeFile(join(stage, "objects", "info", "alternates"), `${objects}\n`);
    await git(stage, ["read-tree", slice.commit]);
    if (base.carve !== "") await applyCarve(stage, slice.commit, base.carve);
    const tree = await git(stage, ["write-tree"]);
    const commit = await git(stage, ["commit-tree", "-m", "Initial commit", tree], { env: FIXED_DATES });
    const tags = nearestOfEachSeries(slice.tags).map((tag) => ({ ...tag, commit }));
    return await use(stage, { ...slice, commit, shallow: [commit], tags });
  } finally {
    await removeTree(stage);
  }
}

async function applyCarve(stage: string, commit: string, patch: string): Promise<void> {
  try {
    await git(stage, [...APPLY, "--cached"], { input: patch }).catch(() => applyToCheckout(stage, patch));
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    const cause = oneLine(error.stderr, 400);
    throw new UsageError(
      `The carve does not apply to commit ${commit.slice(0, 12)} (${cause}). Carve it again.`,
    );
  }
}

/** A captured patch describes files as checked out, and `.gitattributes` can make those differ from their blobs. */
async function applyToCheckout(stage: string, patch: string): Promise<void> {
  const dir = join(stage, "checkout");
  const env = { GIT_DIR: stage, GIT_WORK_TREE: dir };
  const attributes = join(stage, "info", "attributes");
  await mkdir(dir);
  await git(dir, ["checkout-index", "--all", "--index"], { env });
  await writeFile(attributes, "* -text -ident -working-tree-encoding\n");
  await git(dir, APPLY, { env, input: patch });
  await writeFile(attributes, "");
  await git(dir, ["add", "--all", "--force"], { env });
}
