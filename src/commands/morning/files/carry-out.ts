import { lstat, readFile, rm, rmdir } from "node:fs/promises";
import { join, posix } from "node:path";
import { locate, workTree } from "../../../agent-docs/files/tree.js";
import type { Store } from "../../../store/store.js";
import { codeOf, messageOf, UsageError } from "../../../support/errors.js";
import { replaceFile } from "../../../support/replace-file.js";
import type { Repository } from "../../../workspace/repository.js";
import type { FilePlan } from "./plan.js";

interface FileState {
  readonly base64: string | null;
  readonly mode: number | null;
}

/**
 * Writes the plan, all or nothing. Files that are already as planned are left alone, so carrying
 * out a plan again finishes one that was killed.
 */
export async function carryOut(repo: Repository, plan: FilePlan): Promise<void> {
  const steps: { path: string; from: FileState; to: FileState }[] = [];
  for (const { path, before, after, mode } of plan.files) {
    const now = await readState(repo, path);
    if (now === null || (now.base64 !== before && now.base64 !== after)) {
      throw new UsageError(
        `${path} has changed in the meantime, so nothing was written. Run the command again.`,
      );
    }
    if (now.base64 !== after) steps.push({ path, from: now, to: { base64: after, mode: now.mode ?? mode } });
  }
  const folders = await missingFolders(
    repo,
    steps.map(({ path }) => path),
  );
  const done: typeof steps = [];
  for (const step of steps) {
    try {
      await writeState(repo, step.path, step.to);
      done.push(step);
    } catch (error) {
      for (const { path, from } of done.toReversed()) await writeState(repo, path, from);
      await removeEmptyFolders(repo, folders);
      throw new UsageError(
        `Could not write ${step.path} (${messageOf(error)}). Nothing was changed. Check its permissions and the free disk space.`,
      );
    }
  }
  await removeEmptyFolders(repo, plan.oldFolders);
}

/** The receipt comes first, so that `forget` can undo a write that was killed halfway. */
export async function carryOutWithReceipt(
  repo: Repository,
  store: Store,
  plan: FilePlan,
  edits: number[],
): Promise<void> {
  const receipt = store.receipts.insert({ at: Date.now(), edits, plan });
  await carryOut(repo, plan).catch((error: unknown) => {
    // A refusal has left every file as it was.
    if (error instanceof UsageError) store.receipts.remove(receipt.id);
    throw error;
  });
}

/** Null if the path is a folder or a symlink, or is reached through one. */
export async function readState(repo: Repository, path: string): Promise<FileState | null> {
  const found = await locate(workTree(repo), path);
  if (found === null || found.kind === "folder" || found.folderLinks.length > 0 || found.links.length > 0)
    return null;
  const file = join(repo.root, path);
  const stats = await lstat(file).catch((error) => {
    if (codeOf(error) === "ENOENT") return null;
    throw error;
  });
  if (stats === null) return { base64: null, mode: null };
  return { base64: await readFile(file, "base64"), mode: stats.mode & 0o7777 };
}

/** Where a file's new bytes wait until they are whole. The name is fixed, so a killed write's is found again. */
export function stagingPath(path: string): string {
  return posix.join(posix.dirname(path), ".nightschool-new");
}

async function writeState(repo: Repository, path: string, { base64, mode }: FileState): Promise<void> {
  const file = join(repo.root, path);
  if (base64 === null) return rm(file, { force: true });
  await replaceFile(file, Buffer.from(base64, "base64"), { mode, draft: join(repo.root, stagingPath(path)) });
}

export async function missingFolders(repo: Repository, paths: readonly string[]): Promise<string[]> {
  const missing = new Set<string>();
  for (const path of paths) {
    for (let folder = posix.dirname(path); folder !== "."; folder = posix.dirname(folder)) {
      if ((await lstat(join(repo.root, folder)).catch(() => null)) === null) missing.add(folder);
    }
  }
  return [...missing].sort();
}

async function removeEmptyFolders(repo: Repository, folders: readonly string[]): Promise<void> {
  for (const folder of folders.toSorted().toReversed()) {
    if ((await locate(workTree(repo), folder))?.folderLinks.length !== 0) continue;
    // A folder that holds something of the user's by now cannot be removed, and stays.
    await rmdir(join(repo.root, folder)).catch(() => undefined);
  }
}
