import { mkdir, readdir } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { basename, join } from "node:path";

/** Copy-on-write where the file system has it. Never hard links, which an attempt could write through. */
const CLONE = process.platform === "darwin" ? ["-c", "-pPR"] : ["-a", "--reflink=auto"];
const PLAIN_COPY = ["-pPR"];
const MAX_COPIERS = 4;
const PATHS_PER_COPY = 200;

/** Runs one of the system's file tools, which are quicker than `node:fs` on a tree and leave the event loop free. */
export async function fileTool(program: string, args: readonly string[], okExit = 0): Promise<Buffer> {
  const options = {
    env: { LC_ALL: "C" },
    stdin: "ignore",
    encoding: "buffer",
    detached: true,
    reject: false,
  } as const;
  // Loaded late, since a dry run copies nothing.
  const { execa } = await import("execa");
  const result = await execa(program, args, options);
  if (result.exitCode === 0 || result.exitCode === okExit) return Buffer.from(result.stdout);
  const cause = Buffer.from(result.stderr ?? "").toString("utf8", 0, 1000);
  throw new Error(`${program} failed: ${cause.trim() || result.shortMessage}`);
}

/** Copies each source into the folder `target`, with modes, times and symlinks as they are. */
export async function copyInto(sources: readonly string[], target: string): Promise<void> {
  try {
    await fileTool("cp", [...CLONE, ...sources, target]);
  } catch (error) {
    if (!/option|usage|clonefile/i.test(String(error))) throw error;
    await fileTool("cp", [...PLAIN_COPY, ...sources, target]);
  }
}

/** For a large folder: one `cp` waits on each file in turn, so several share the entries. */
export async function copyLargeInto(source: string, target: string): Promise<void> {
  const copy = join(target, basename(source));
  await mkdir(copy, { recursive: true });
  const entries = (await readdir(source)).map((name) => join(source, name));
  const copiers = Math.min(MAX_COPIERS, availableParallelism());
  const share = Math.min(PATHS_PER_COPY, Math.ceil(entries.length / (copiers * 4)));
  await allFinished(
    Array.from({ length: copiers }, async () => {
      while (entries.length > 0) await copyInto(entries.splice(0, share), copy);
    }),
  );
}

/** Follows no symlink, and gets past read-only folders. */
export async function removeTree(path: string): Promise<void> {
  try {
    await fileTool("rm", ["-rf", path]);
  } catch {
    await fileTool(
      "find",
      [path, "-type", "d", "!", "-perm", "-700", "-exec", "chmod", "u+rwx", "{}", ";"],
      1,
    );
    await fileTool("rm", ["-rf", path]);
  }
}

export async function bytesUsed(paths: readonly string[]): Promise<number> {
  const lines = (await fileTool("du", ["-sk", ...paths], 1)).toString().split("\n");
  return lines.reduce((sum, line) => sum + (Number.parseInt(line, 10) || 0) * 1024, 0);
}

/** Like `Promise.all`, but nothing still writes when it fails and the caller cleans up. */
async function allFinished(work: readonly Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(work);
  await Promise.all(work);
}
