// Every file that must not be lost is written here: aside first, and then renamed into place.
import { createWriteStream, type Stats } from "node:fs";
import * as fs from "node:fs/promises";
import { dirname, isAbsolute, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { codeOf, isDiskFull, messageOf, UsageError } from "./errors.js";

/** Bytes, or text in pieces that are made as they are written. */
type Content = Buffer | Iterable<string>;

interface Options {
  /** What the new file takes over. */
  readonly mode?: number | null;
  readonly owner?: Pick<Stats, "uid" | "gid">;
  /** Where the bytes wait until they are whole, for a caller that clears up after a kill itself. */
  readonly draft?: string;
}

const DRAFT = /^\.nightschool-new\.(\d+)\.\d+$/;
let drafts = 0;

/** After a full disk or a kill, the path has the old file or the new one. It never writes through a symlink. */
export async function replaceFile(path: string, content: Content, options: Options = {}): Promise<void> {
  await withDraft(path, content, options, (draft) => fs.rename(draft, path));
}

/** The same for a file of the user's, which keeps its mode, its owner and the links to it. */
export async function replaceUserFile(path: string, content: Content): Promise<void> {
  const old = await fs.stat(path).catch((error: unknown) => {
    if (codeOf(error) === "ENOENT") return null;
    throw error;
  });
  // A pipe or a device holds nothing that could be lost, and must stay what it is.
  if (old !== null && !old.isFile()) return pipeline(piecesOf(content), createWriteStream(path));
  const target = await followLinks(path);
  if (old === null) return replaceFile(target, content);
  await fs.access(target, fs.constants.W_OK);
  const options = { mode: old.mode & 0o7777, owner: old };
  if (old.nlink <= 1) return replaceFile(target, content, options);
  await withDraft(target, content, options, async (draft) => overwrite(target, await fs.readFile(draft)));
}

/** Writes the file that `--out` names. */
export function writeJsonFile(path: string, value: unknown): Promise<void> {
  return replaceUserFile(path, [`${JSON.stringify(value, null, 2)}\n`]).catch((error: unknown) => {
    if (isDiskFull(error)) throw error;
    throw new UsageError(`Cannot write ${path}: ${messageOf(error)}. Choose another file with --out.`);
  });
}

function piecesOf(content: Content): Iterable<string | Buffer> {
  return Buffer.isBuffer(content) || typeof content === "string" ? [content] : content;
}

async function withDraft(
  path: string,
  content: Content,
  { mode = null, owner, draft = join(dirname(path), `.nightschool-new.${process.pid}.${drafts++}`) }: Options,
  finish: (draft: string) => Promise<void>,
): Promise<void> {
  await fs.mkdir(dirname(path), { recursive: true });
  await clearDeadDrafts(dirname(path));
  await fs.rm(draft, { force: true });
  const handle = await fs.open(draft, "wx", mode ?? 0o666);
  try {
    // Only root may give a file away.
    if (owner) await handle.chown(owner.uid, owner.gid).catch(() => {});
    if (mode !== null) await handle.chmod(mode);
    await fs.writeFile(handle, piecesOf(content));
    await handle.sync();
    await finish(draft);
  } finally {
    await handle.close();
    await fs.rm(draft, { force: true });
  }
}

async function clearDeadDrafts(folder: string): Promise<void> {
  for (const name of await fs.readdir(folder).catch(() => [])) {
    const pid = DRAFT.exec(name)?.[1];
    try {
      // Signal 0 only asks whether the process exists.
      if (pid !== undefined) process.kill(Number(pid), 0);
    } catch (error) {
      if (codeOf(error) === "ESRCH") await fs.rm(join(folder, name), { force: true }).catch(() => {});
    }
  }
}

/** Unlike `realpath`, it also follows a link to a file that is still to be made. */
async function followLinks(path: string): Promise<string> {
  const target = await fs.readlink(path).catch(() => null);
  const folder = await fs.realpath(dirname(path)).catch(() => dirname(path));
  if (target === null) return join(folder, path.slice(path.lastIndexOf("/") + 1));
  return followLinks(isAbsolute(target) ? target : `${folder}/${target}`);
}

/** A rename would part a file from its hard links. The file grows first, so a full disk stops this before any old byte goes. */
async function overwrite(path: string, bytes: Buffer): Promise<void> {
  const { size } = await fs.stat(path);
  await fs.appendFile(path, Buffer.alloc(Math.max(0, bytes.length - size), " ")).catch(async (error) => {
    await fs.truncate(path, size);
    throw error;
  });
  await fs.writeFile(path, bytes, { flag: "r+" });
  await fs.truncate(path, bytes.length);
}
