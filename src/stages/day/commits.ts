import { readCommitFiles } from "../../workspace/ancestry.js";
import { git } from "../../workspace/git.js";
import type { Transcript } from "./transcripts/transcript.js";

/** How long after its last message a commit may still be a conversation's work. */
const COMMIT_WITHIN_MS = 30 * 60_000;
/** A commit of more files is no conversation's work. */
const MOST_FILES = 1000;
const LOG_AHEAD_MS = 90 * 24 * 3_600_000;

/** The commits on any branch, asked of git once for all conversations. */
export class RecentCommits {
  private since = Number.POSITIVE_INFINITY;
  private log: { readonly sha: string; readonly at: number }[] = [];
  private readonly files = new Map<string, readonly string[]>();

  constructor(private readonly root: string) {}

  /** Those that were made during the conversation, mostly of files that its agent worked on. */
  async of({ startedAt, endedAt, calls }: Transcript): Promise<string[]> {
    if (calls === "") return [];
    if (startedAt < this.since) await this.readLog(startedAt - LOG_AHEAD_MS);
    // Git has whole seconds.
    const during = this.log.filter(({ at }) => at > startedAt - 1000 && at <= endedAt + COMMIT_WITHIN_MS);
    const found: string[] = [];
    for (const { sha } of during) {
      const files = this.files.get(sha) ?? (await readCommitFiles(this.root, sha, 1))[0]?.files ?? [];
      this.files.set(sha, files);
      const named = files.length > MOST_FILES ? 0 : files.filter((file) => calls.includes(file)).length;
      if (named > 0 && named >= files.length / 2) found.push(sha);
    }
    return found;
  }

  private async readLog(since: number): Promise<void> {
    const refs = ["HEAD", "--exclude=nightschool/*", "--branches"];
    const range = ["--no-merges", `--max-age=${Math.max(0, Math.floor(since / 1000))}`];
    // By the author's date, which a rebase keeps.
    const lines = (await git(this.root, ["log", ...refs, ...range, "--format=%H %at", "--"])).split("\n");
    this.log = lines.map((line) => line.split(" ")).map(([sha = "", at]) => ({ sha, at: Number(at) * 1000 }));
    this.since = since;
  }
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
