// Facts about many commits at once, each from one git call. What git cannot read is left out.
import { isUtf8 } from "node:buffer";
import { fromRaw, type RawPath, rawLines, splitAtNul } from "../support/bytes.js";
import { GitError, gitBytes, gitStream } from "./git.js";

interface Commit {
  readonly sha: string;
  readonly parent: string | null;
}

export interface BlobChange {
  readonly path: string;
  /** Null where the file does not exist. */
  readonly from: string | null;
  readonly to: string | null;
  readonly submodule: boolean;
  readonly hasRawName: boolean;
}

/** Lines that stand in for others. Each side's number is that of its first line, from 1. */
export interface Hunk {
  readonly oldLine: number;
  readonly newLine: number;
  readonly removed: string[];
  readonly added: string[];
}

export interface FilePatch {
  readonly hunks: Hunk[];
  isBinary: boolean;
}

const DIFF_EACH = ["diff-tree", "--stdin", "-r", "--no-renames"];
/** Past this, a commit's patch is not held in memory. */
const LARGEST_PATCH_BYTES = 2 ** 22;
const HUNK_HEADER = /^@@ -(\d+)(,0\b)?\S* \+(\d+)(,0\b)?/;

export function isUtf8Name(path: RawPath): boolean {
  return isUtf8(Buffer.from(path, "latin1"));
}

/** By sha. It reads no file's content, so a partial clone fetches none. */
export function blobChanges(repoDir: string, commits: readonly Commit[]): Promise<Map<string, BlobChange[]>> {
  return whereReadable(commits, async (input) => {
    const fields = splitAtNul(await gitBytes(repoDir, [...DIFF_EACH, "-z", "--raw"], { input }));
    const changes = new Map<string, BlobChange[]>();
    const blob = (id = ""): string | null => (/^0+$/.test(id) ? null : id);
    let files: BlobChange[] = [];
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at] ?? "";
      if (field.startsWith(":")) {
        const [oldMode, mode, from, to] = field.slice(1).split(" ");
        const name = fields[at + 1] ?? "";
        files.push({
          path: fromRaw(name),
          from: blob(from),
          to: blob(to),
          submodule: (blob(to) === null ? oldMode : mode) === "160000",
          hasRawName: !isUtf8Name(name),
        });
        at++;
      } else {
        files = [];
        changes.set(field, files);
      }
    }
    return changes;
  });
}

/**
 * By sha, what `digest` makes of the commit's patches, which come by path and with one character for each
 * byte. Only one commit's are in memory at a time. A commit of over 4 MB is left out, and a file of over
 * 1 MB counts as binary.
 */
export function digestPatches<T>(
  repoDir: string,
  commits: readonly Commit[],
  digest: (sha: string, patches: ReadonlyMap<string, FilePatch>) => Promise<T>,
): Promise<Map<string, T>> {
  const shas = new Set(commits.map(({ sha }) => sha));
  return whereReadable(commits, async (input) => {
    const digests = new Map<string, T>();
    const options = { input, config: ["core.bigFileThreshold=1m"] };
    let commit: PatchReader | null = null;
    const finish = async (): Promise<void> => {
      if (commit && !commit.isTooLarge) digests.set(commit.sha, await digest(commit.sha, commit.patches));
    };
    for await (const lines of rawLines(gitStream(repoDir, [...DIFF_EACH, "-p", "-U0"], options))) {
      for (const line of lines) {
        if (shas.has(line)) {
          await finish();
          commit = new PatchReader(line);
        } else commit?.read(line);
      }
    }
    await finish();
    return digests;
  });
}

class PatchReader {
  readonly patches = new Map<string, FilePatch>();
  private file: FilePatch = { hunks: [], isBinary: false };
  private hunk: Hunk | null = null;
  private bytes = 0;

  constructor(readonly sha: string) {}

  get isTooLarge(): boolean {
    return this.bytes > LARGEST_PATCH_BYTES;
  }

  read(line: string): void {
    this.bytes += line.length;
    if (this.isTooLarge) return;
    if (line.startsWith("diff --git ")) {
      const path = pathInHeader(line);
      // A file that becomes a symlink has two patches.
      this.file = this.patches.get(path) ?? { hunks: [], isBinary: false };
      this.patches.set(path, this.file);
      this.hunk = null;
    } else if (line.startsWith("@@")) {
      // A side with no lines names the line before it.
      const [, oldLine, noOld, newLine, noNew] = HUNK_HEADER.exec(line) ?? [];
      const first = (number = "", isEmpty = ""): number => Number(number) + (isEmpty ? 1 : 0);
      this.hunk = { oldLine: first(oldLine, noOld), newLine: first(newLine, noNew), removed: [], added: [] };
      this.file.hunks.push(this.hunk);
    } else if (line.startsWith("Binary files ")) this.file.isBinary = true;
    else if (line[0] === "-") this.hunk?.removed.push(line.slice(1));
    else if (line[0] === "+") this.hunk?.added.push(line.slice(1));
  }
}

const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  t: "\t",
  n: "\n",
  v: "\v",
  f: "\f",
  r: "\r",
};

/** Without renames, the header names one path twice. */
function pathInHeader(line: string): string {
  const names = line.slice("diff --git ".length);
  const name = names.slice(0, (names.length - 1) / 2);
  if (!name.startsWith('"')) return fromRaw(name.slice("a/".length));
  const unescaped = name
    .slice('"a/'.length, -1)
    .replace(/\\(?:([0-7]{3})|(.))/g, (_all, octal, sign) =>
      octal ? String.fromCharCode(Number.parseInt(octal, 8)) : (ESCAPES[sign] ?? sign),
    );
  return fromRaw(unescaped);
}

/** For each commit of a first-parent line, oldest first: its message and those of the commits it merged, by sha. */
export async function messagesUnder(
  repoDir: string,
  line: readonly Commit[],
): Promise<Map<string, string>[]> {
  const [before, tip] = [line[0]?.parent, line.at(-1)?.sha];
  if (tip === undefined) return [];
  const range = [tip, ...(before ? [`^${before}`] : []), "--"];
  const log = await gitBytes(repoDir, ["log", "-z", "--format=%H %P%n%B", ...range]);
  const unclaimed = new Map<string, { parents: string[]; message: string }>();
  for (const record of splitAtNul(log)) {
    const [sha = "", ...parents] = record.slice(0, record.indexOf("\n")).split(" ");
    unclaimed.set(sha, { parents, message: fromRaw(record.slice(record.indexOf("\n") + 1)) });
  }
  return line.map((commit) => {
    const messages = new Map<string, string>();
    const reached = [commit.sha];
    for (const sha of reached) {
      const found = unclaimed.get(sha);
      if (!found) continue;
      unclaimed.delete(sha);
      messages.set(sha, found.message);
      reached.push(...found.parents);
    }
    return messages;
  });
}

/** One missing object ends git's whole call, so the commits are halved until it costs only its own. */
export async function whereReadable<T>(
  commits: readonly Commit[],
  read: (input: string) => Promise<Map<string, T>>,
): Promise<Map<string, T>> {
  if (commits.length === 0) return new Map();
  try {
    return await read(
      commits.map(({ sha, parent }) => (parent ? `${sha} ${parent}\n` : `${sha}\n`)).join(""),
    );
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    // A remote that is out of reach would be asked again for every commit.
    if (commits.length === 1 || error.isFailedFetch) return new Map();
    const half = Math.ceil(commits.length / 2);
    const first = await whereReadable(commits.slice(0, half), read);
    return new Map([...first, ...(await whereReadable(commits.slice(half), read))]);
  }
}
