import { chmod, type FileHandle, open, readlink, symlink, unlink, utimes } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { z } from "zod";
import { below, type RawPath, splitAtNul, toRaw } from "../support/bytes.js";
import { statInside } from "./inside.js";
import { fileTool } from "./trees.js";

/** The files and symlinks in which an install wrote down where it was made. */
export const embeddedSchema = z.object({ mark: z.string(), paths: z.array(z.string()) });
export type Embedded = z.infer<typeof embeddedSchema>;

const CHUNK_BYTES = 2 ** 20;
/** macOS refuses to run a signed program once a byte of it has changed. */
const MACH_O_MAGIC = [0xcffaedfe, 0xcafebabe];

/** The part of a work tree's path that differs between workspaces. It is ASCII, and has one length for all. */
function markOf(dir: string): string {
  return `${basename(dirname(dirname(dir)))}/${basename(dirname(dir))}`;
}

/** Searches `folders` of the work tree `dir`, or all of it. */
export async function findEmbedded(dir: string, folders: readonly string[] = [dir]): Promise<Embedded> {
  const mark = markOf(dir);
  const [files, links] = await Promise.all([
    // Python corrects the path in a .pyc file as it loads it.
    fileTool("grep", ["-rlF", "--null", "-D", "skip", "--exclude=*.pyc", "-e", mark, ...folders], 1),
    fileTool("find", [...folders, "-type", "l", "-lname", `*${mark}*`, "-print0"]),
  ]);
  return {
    mark,
    paths: [...splitAtNul(files), ...splitAtNul(links)].map((path) => path.slice(toRaw(dir).length + 1)),
  };
}

/** Points a copy at itself. No length changes, so this is safe in binary files too. */
export async function relocate({ mark, paths }: Embedded, dir: string): Promise<void> {
  const newMark = markOf(dir);
  for (const path of paths) await swapMark(dir, path, mark, newMark);
}

async function swapMark(dir: string, path: RawPath, mark: string, newMark: string): Promise<void> {
  const stats = await statInside(dir, path);
  const file = below(dir, path);
  if (stats?.isSymbolicLink()) {
    const target = (await readlink(file, "latin1")).replaceAll(mark, newMark);
    await unlink(file);
    await symlink(Buffer.from(target, "latin1"), file);
  } else if (stats?.isFile()) {
    const readOnly = (stats.mode & 0o200) === 0;
    if (readOnly) await chmod(file, stats.mode | 0o200);
    const handle = await open(file, "r+");
    await overwrite(handle, stats.size, mark, newMark).finally(() => handle.close());
    if (readOnly) await chmod(file, stats.mode);
    // Build tools take a newer time as a reason to build again.
    await utimes(file, stats.atimeMs / 1000, stats.mtimeMs / 1000);
  }
}

async function overwrite(handle: FileHandle, size: number, mark: string, newMark: string): Promise<void> {
  const buffer = Buffer.allocUnsafe(Math.min(size, CHUNK_BYTES) + mark.length);
  for (let position = 0; position < size; position += CHUNK_BYTES) {
    const chunk = buffer.subarray(0, (await handle.read(buffer, 0, buffer.length, position)).bytesRead);
    if (position === 0 && chunk.length >= 4 && MACH_O_MAGIC.includes(chunk.readUInt32BE())) return;
    if (!chunk.includes(mark)) continue;
    for (let at = chunk.indexOf(mark); at >= 0; at = chunk.indexOf(mark, at + mark.length))
      chunk.write(newMark, at);
    await handle.write(chunk, 0, chunk.length, position);
  }
}
