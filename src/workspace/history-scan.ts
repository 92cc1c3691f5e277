// Facts about many commits at once, each from one git call. What git cannot read is left out.
import { isUtf8 } from "node:buffer";
import { createHash } from "node:crypto";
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
}

const DIFF_EACH = ["diff-tree", "--stdin", "-r", "--no-renames"];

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
        const [, , from, to] = field.split(" ");
        if (from !== to) files.push({ path: fromRaw(fields[at + 1] ?? ""), from: blob(from), to: blob(to) });
        at++;
      } else {
        files = [];
        changes.set(field, files);
      }
    }
    return changes;
  });
}

/** By sha, the hashes of the added lines less those of the removed ones. A change and its inverse add up to 0. */
export function lineSums(repoDir: string, commits: readonly Commit[]): Promise<Map<string, bigint>> {
  const shas = new Set(commits.map(({ sha }) => sha));
  return whereReadable(commits, async (input) => {
    const sums = new Map<string, bigint>();
    const options = { input, config: ["core.bigFileThreshold=1m"] };
    let [sha, file, inHunk] = ["", "", false];
    for await (const lines of rawLines(gitStream(repoDir, [...DIFF_EACH, "-p", "-U0"], options))) {
      for (const line of lines) {
        if (shas.has(line)) sha = line;
        else if (line.startsWith("diff --git ")) [file, inHunk] = [line, false];
        else if (line.startsWith("@@")) inHunk = true;
        else if (inHunk && /^[+-]/.test(line)) {
          const hash = createHash("sha256")
            .update(`${file}\n${line.slice(1)}`)
            .digest()
            .readBigUInt64BE();
          sums.set(sha, (sums.get(sha) ?? 0n) + (line[0] === "+" ? hash : -hash));
        }
      }
    }
    return sums;
  });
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
