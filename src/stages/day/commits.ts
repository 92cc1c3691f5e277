import { readCommitFiles } from "../../workspace/ancestry.js";
import { git } from "../../workspace/git.js";
import type { Transcript } from "./transcripts/transcript.js";

/** How long after its last message a commit may still be a conversation's work. */
const COMMIT_WITHIN_MS = 30 * 60_000;

/** Commits on any branch that were made during the conversation, mostly of files that its agent worked on. */
export async function commitsOf(root: string, { startedAt, endedAt, calls }: Transcript): Promise<string[]> {
  if (calls === "") return [];
  const since = Math.floor(startedAt / 1000);
  const refs = ["HEAD", "--exclude=nightschool/*", "--branches"];
  // By the author's date, which a rebase keeps.
  const log = await git(root, ["log", ...refs, "--no-merges", `--since=@${since}`, "--format=%H %at", "--"]);
  const found: string[] = [];
  for (const [sha = "", at] of log.split("\n").map((line) => line.split(" "))) {
    if (!(Number(at) >= since && Number(at) * 1000 <= endedAt + COMMIT_WITHIN_MS)) continue;
    const files = (await readCommitFiles(root, sha, 1))[0]?.files ?? [];
    const named = files.filter((file) => calls.includes(file)).length;
    if (named > 0 && named >= files.length / 2) found.push(sha);
  }
  return found;
}

/** The oldest commit on the first-parent line after which no work of these conversations can have landed. */
export async function lastCommitOf(
  root: string,
  head: string,
  endedAt: number,
  commits: readonly string[],
): Promise<string> {
  const log = await git(root, ["log", "--first-parent", "--max-count=2000", "--format=%H %at", head, "--"]);
  const line = log.split("\n").map((entry) => entry.split(" "));
  const last = line.find(
    ([sha = "", at]) => commits.includes(sha) || Number(at) * 1000 <= endedAt + COMMIT_WITHIN_MS,
  );
  return last?.[0] ?? line.at(-1)?.[0] ?? head;
}
