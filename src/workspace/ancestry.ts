// What came before a commit, and what came after.
import { fromRaw, splitAtNul } from "../support/bytes.js";
import { git, gitBytes } from "./git.js";
import { hasCommit, resolveRef } from "./repository.js";

const MOST_CITED = 60;

export interface CommitFiles {
  readonly sha: string;
  readonly subject: string;
  readonly files: readonly string[];
}

/** The last `count` commits of the first-parent line up to `tip`, newest first. It reads no file's content. */
export async function readCommitFiles(repoDir: string, tip: string, count: number): Promise<CommitFiles[]> {
  const how = ["-z", "--first-parent", "-m", "--name-only", "--no-renames", "--format=%x00%H %s"];
  // A first commit, or the edge of a shallow clone, would seem to change every file.
  const range = ["--min-parents=1", `--max-count=${count}`, "--end-of-options", tip, "--"];
  const fields = splitAtNul(await gitBytes(repoDir, ["log", ...how, ...range])).map(fromRaw);
  const commits: { sha: string; subject: string; files: string[] }[] = [];
  for (const [at, field] of fields.entries()) {
    if (field === "") continue;
    const files = commits.at(-1)?.files ?? [];
    const [, sha = "", subject = ""] = /^(\S+) (.*)/s.exec(field) ?? [];
    if (fields[at - 1] === "") commits.push({ sha, subject, files: [] });
    else files.push(files.length === 0 ? field.replace(/^\n/, "") : field);
  }
  return commits;
}

/** Words that could be the short or long name of a commit. */
export function citedCommits(text: string): string[] {
  return text.match(/\b(?=[a-f]*\d)[\da-f]{7,64}\b/g) ?? [];
}

/** Of `names`, those that are `tip` or one of its ancestors, each with its full sha. */
export async function commitsUpTo(
  repoDir: string,
  tip: string,
  names: readonly string[],
): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  for (const name of [...new Set(names)].slice(0, MOST_CITED)) {
    const sha = await resolveRef(repoDir, name);
    if (sha !== null && (await isAncestor(repoDir, sha, tip))) found.set(name, sha);
  }
  return found;
}

/** The commits up to `tip` whose changes someone who stood at `commit` cannot have seen. */
export async function commitsAfter(repoDir: string, commit: string, tip: string): Promise<Set<string>> {
  if (!(await hasCommit(repoDir, commit))) return new Set();
  // A rebase makes new commits of old changes, and keeps their authors' dates.
  const since = (await isAncestor(repoDir, commit, tip))
    ? Number.NEGATIVE_INFINITY
    : Number(await git(repoDir, ["log", "-1", "--format=%ct", commit, "--"]));
  const log = await git(repoDir, ["log", "--first-parent", "--format=%H %at", tip, `^${commit}`, "--"]);
  const lines = log.split("\n").map((line) => line.split(" "));
  return new Set(lines.flatMap(([sha, at]) => (sha && Number(at) > since ? [sha] : [])));
}

async function isAncestor(repoDir: string, commit: string, tip: string): Promise<boolean> {
  return (await git(repoDir, ["rev-list", "--max-count=1", commit, `^${tip}`, "--"])) === "";
}
