import { createWriteStream } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { messageOf, UsageError } from "./errors.js";

/** A reader sees the old file or the new one, never a part. It never writes through a symlink. */
export async function replaceFile(path: string, pieces: Iterable<string>): Promise<void> {
  const draft = `${path}.${process.pid}.tmp`;
  const clear = (): Promise<void> => rm(draft, { force: true }).catch(() => {});
  await mkdir(dirname(path), { recursive: true });
  await clear();
  try {
    await pipeline(pieces, createWriteStream(draft, { flags: "wx" }));
    await rename(draft, path);
  } finally {
    await clear();
  }
}

/** Writes the file that `--out` names. */
export function writeJsonFile(path: string, value: unknown): Promise<void> {
  return replaceFile(path, [`${JSON.stringify(value, null, 2)}\n`]).catch((error: unknown) => {
    throw new UsageError(`Cannot write ${path}: ${messageOf(error)}. Choose another file with --out.`);
  });
}
