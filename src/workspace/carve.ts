import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { UsageError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import { GitError, git } from "./git.js";
import { type Slice, sliceAt } from "./pack.js";
import { nearestOfEachSeries } from "./refs.js";
import { inScratchRepository } from "./scratch.js";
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
  const { carve } = base;
  return inScratchRepository(base.repo, slice.commit, tempParent, async (stage) => {
    if (carve !== "") await applyCarve(stage, slice.commit, carve);
    const tree = await git(stage, ["write-tree"]);
    const commit = await git(stage, ["commit-tree", "-m", "Initial commit", tree], { env: FIXED_DATES });
    const tags = nearestOfEachSeries(slice.tags).map((tag) => ({ ...tag, commit }));
    return use(stage, { ...slice, commit, shallow: [commit], tags });
  });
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
