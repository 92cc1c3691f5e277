import { createHash } from "node:crypto";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fromRaw, rawLines, splitAtNul } from "../support/bytes.js";
import { git, gitBytes, gitStream } from "./git.js";
import { isUtf8Name, whereReadable } from "./history-scan.js";
import type { Repository } from "./repository.js";

export interface Commit {
  readonly sha: string;
  readonly parent: string | null;
  readonly subject: string;
  readonly author: string;
  /** When it was committed, in epoch seconds. */
  readonly time: number;
  /** The edge of a shallow clone: the commit may have a parent, but the clone lacks it. */
  readonly boundary: boolean;
}

/** A later commit that corrects an earlier one. */
export interface FollowUp {
  readonly sha: string;
  readonly subject: string;
  readonly diff: string;
}

export interface CorrectedCommit extends Pick<Commit, "sha" | "subject"> {
  /** Oldest first. */
  readonly followUps: readonly FollowUp[];
}

export interface ChangedFile {
  readonly path: string;
  readonly oldPath?: string;
  readonly status: "added" | "modified" | "deleted" | "renamed";
  /** Also a Git LFS file, of which git has only a pointer. */
  readonly binary: boolean;
  /** Marked `linguist-generated` or `linguist-vendored` in the commit's own `.gitattributes`. */
  readonly generated: boolean;
  readonly submodule?: boolean;
  /** A name of it is not UTF-8, so `path` only shows it and git would not find it by that. */
  readonly hasRawName?: boolean;
}

const STATUSES: Readonly<Record<string, ChangedFile["status"]>> = { A: "added", D: "deleted", R: "renamed" };
const PATHS_PER_CALL = 1000;
const MAX_BYTES_PER_CHAR = 3;

/** The last `count` commits on the first-parent line, oldest first. */
export async function listCommits(repo: Repository, count: number): Promise<Commit[]> {
  const range = [
    "--first-parent",
    "--reverse",
    `--max-count=${Math.min(count, 2 ** 31 - 1)}`,
    repo.head,
    "--",
  ];
  const log = await gitBytes(repo.root, ["log", "-z", "--format=%H%n%P%n%ct%n%ae%n%s%n%b", ...range]);
  const edges = repo.shallow ? await readFile(join(repo.gitDir, "shallow"), "utf8").catch(() => "") : "";
  return splitAtNul(log).map((record) => {
    const [sha = "", parents = "", time, author = "", subject = "", body = ""] = fromRaw(record).split(
      "\n",
      6,
    );
    const parent = parents.split(" ")[0] || null;
    return {
      sha,
      parent,
      subject: titleOf(subject, body),
      author,
      time: Number(time),
      boundary: parent === null && edges.includes(sha),
    };
  });
}

/** GitHub's merge commits have the pull request's title on the body's first line. It is given as a squash has it. */
function titleOf(subject: string, firstLine: string): string {
  const [, request] = /^Merge pull request (#\d+) from \S+$/.exec(subject) ?? [];
  return request && firstLine.trim() ? `${firstLine.trim()} (${request})` : subject;
}

/** The shas of the last `count` first-parent commits that change something in `folder`. */
export async function commitsChanging(repo: Repository, folder: string, count: number): Promise<Set<string>> {
  const range = ["--first-parent", `--max-count=${Math.min(count, 2 ** 31 - 1)}`, repo.head];
  return new Set((await git(repo.root, ["rev-list", ...range, "--", folder])).split("\n"));
}

export async function commitMessage(repoDir: string, sha: string): Promise<string> {
  const message = await gitBytes(repoDir, ["log", "-1", "--format=%B", "--end-of-options", sha, "--"]);
  return fromRaw(message.toString("latin1")).trimEnd();
}

export async function changedFiles(
  repoDir: string,
  parent: string | null,
  sha: string,
): Promise<ChangedFile[]> {
  const fields = splitAtNul(
    await gitBytes(repoDir, diffTree(["-z", "--raw", "--numstat"], parent, sha)),
  ).reverse();
  const next = (): string => fromRaw(fields.pop() ?? "");
  const named: Omit<ChangedFile, "binary" | "generated">[] = [];
  while (fields.at(-1)?.startsWith(":")) {
    const [oldMode, mode, , , letter = ""] = next().slice(1).split(" ");
    const status = STATUSES[letter.charAt(0)] ?? "modified";
    const hasRawName = !fields.slice(status === "renamed" ? -2 : -1).every(isUtf8Name);
    const names = status === "renamed" ? { oldPath: next(), path: next() } : { path: next() };
    const isSubmodule = (status === "deleted" ? oldMode : mode) === "160000";
    named.push({
      ...names,
      status,
      ...(isSubmodule && { submodule: true }),
      ...(hasRawName && { hasRawName }),
    });
  }
  const paths = named.map((file) => file.path);
  const { generated, inLfs } = await attributesAt(repoDir, sha, paths);
  return named.map((file) => {
    const binary = next().startsWith("-\t") || inLfs.has(file.path);
    if (file.status === "renamed") fields.length -= 2;
    return { ...file, binary, generated: generated.has(file.path) };
  });
}

/** The text diff of `paths`, or null when it is longer than `maxChars`. Name both sides of a rename. */
export async function diffBetween(
  repoDir: string,
  parent: string | null,
  sha: string,
  { paths, maxChars }: { readonly paths: readonly string[]; readonly maxChars: number },
): Promise<string | null> {
  let raw = "";
  for (let start = 0; start < paths.length; start += PATHS_PER_CALL) {
    const args = [...diffTree(["-p"], parent, sha), ...paths.slice(start, start + PATHS_PER_CALL)];
    for await (const chunk of gitStream(repoDir, args)) {
      raw += chunk.toString("latin1");
      if (raw.length > maxChars * MAX_BYTES_PER_CHAR) return null;
    }
  }
  const diff = fromRaw(raw);
  return diff.length > maxChars ? null : diff;
}

/**
 * An id for each commit's change, from its paths and its added and removed lines. Unlike `git patch-id`, it
 * survives a rebase that changes the lines nearby, and tells changes of indentation apart.
 */
export async function patchIds(
  repoDir: string,
  commits: readonly Pick<Commit, "sha" | "parent">[],
): Promise<Map<string, string>> {
  // A commit that changes nothing, or cannot be read, keeps its sha as its id.
  const ids = new Map(commits.map(({ sha }) => [sha, sha]));
  const shas = new Set(ids.keys());
  return new Map([...ids, ...(await whereReadable(commits, (input) => hashChanges(repoDir, shas, input)))]);
}

async function hashChanges(
  repoDir: string,
  shas: ReadonlySet<string>,
  input: string,
): Promise<Map<string, string>> {
  const args = ["diff-tree", "--stdin", "--root", "-r", "-p", "-U0", "--no-renames", "--full-index"];
  const hashes = new Map<string, ReturnType<typeof createHash>>();
  let hash = createHash("sha256");
  let blobs = "";
  // Past the threshold git names a file's blobs, and does not compare their lines.
  for await (const lines of rawLines(
    gitStream(repoDir, args, { input, config: ["core.bigFileThreshold=1m"] }),
  )) {
    for (const line of lines) {
      if (shas.has(line)) {
        hash = createHash("sha256");
        hashes.set(line, hash);
      } else if (line.startsWith("index ")) blobs = line;
      else if (line.startsWith("Binary files ")) hash.update(blobs);
      else if (!line.startsWith("@@")) hash.update(`${line}\n`, "latin1");
    }
  }
  return new Map([...hashes].map(([sha, change]) => [sha, change.digest("hex").slice(0, 40)]));
}

function diffTree(format: readonly string[], parent: string | null, sha: string): string[] {
  const ends = parent === null ? [sha] : [parent, sha];
  return ["diff-tree", "-r", "-M", "--root", "--no-commit-id", ...format, "--end-of-options", ...ends, "--"];
}

export async function attributesAt(
  repoDir: string,
  sha: string,
  paths: readonly string[],
): Promise<{ generated: Set<string>; inLfs: Set<string> }> {
  if (paths.length === 0) return { generated: new Set(), inLfs: new Set() };
  // Before git 2.40, only an index can supply the attributes of another commit.
  const dir = await mkdtemp(join(tmpdir(), "nightschool-index-"));
  try {
    const env = { GIT_INDEX_FILE: join(dir, "index") };
    await git(repoDir, ["read-tree", "--no-recurse-submodules", sha], { env });
    const input = paths.join("\0");
    const names = ["linguist-generated", "linguist-vendored", "filter"];
    const answer = await git(repoDir, ["check-attr", "--cached", "-z", "--stdin", ...names], { env, input });
    const fields = answer.split("\0");
    const having = (name: string, ...values: string[]): string[] =>
      paths.filter((_path, at) =>
        values.includes(fields[(at * names.length + names.indexOf(name)) * 3 + 2] ?? ""),
      );
    return {
      generated: new Set([
        ...having("linguist-generated", "set", "true"),
        ...having("linguist-vendored", "set", "true"),
      ]),
      inLfs: new Set(having("filter", "lfs")),
    };
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}
