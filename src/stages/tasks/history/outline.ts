import { sum } from "../../../support/stats.js";
import { type Commit, listCommits } from "../../../workspace/history.js";
import { messagesUnder } from "../../../workspace/history-scan.js";
import type { Repository } from "../../../workspace/repository.js";
import type { Outline } from "../source.js";
import { codeAmong } from "./choose.js";
import { findFollowUps, WITHIN_COMMITS } from "./follow-ups.js";
import type { IsAgentDoc } from "./real-change.js";
import { findReverts } from "./reverts.js";
import { type Scanned, scanCommits } from "./scan.js";
import { isLockfile } from "./skips.js";
import { type Change, substanceOfEach } from "./substance.js";
import { isTestFile } from "./test-paths.js";

export type OutlinedCommit = Outline & Pick<Commit, "sha" | "subject">;

/** By sha and oldest first, the last `count` first-parent commits up to `repo.head`. It knows nothing later. */
export async function outlineHistory(
  repo: Repository,
  count: number,
  isAgentDoc: IsAgentDoc,
): Promise<Map<string, OutlinedCommit>> {
  const commits = await listCommits(repo, count + WITHIN_COMMITS);
  const [line, messages] = await Promise.all([
    scanCommits(repo.root, commits, isAgentDoc),
    messagesUnder(repo.root, commits),
  ]);
  const reverts = findReverts(line, messages);
  const corrected = findFollowUps(line, ({ sha, skip }) => !skip && !reverts.has(sha));
  const followUps = new Map<string, Scanned[]>();
  for (const commit of line) {
    const first = corrected.get(commit.sha)?.sha;
    if (first) followUps.set(first, [...(followUps.get(first) ?? []), commit]);
  }

  const skipOf = ({ sha, skip }: Scanned): Outline["skip"] => {
    const first = corrected.get(sha);
    return skip ?? reverts.get(sha) ?? (first ? `It is a follow-up to ${first.sha.slice(0, 8)}` : skip);
  };
  const recent = line.slice(-count);
  const tasks = recent.filter((commit) => !skipOf(commit));
  const substances = substanceOfEach(
    tasks.map((commit) => changeOf(commit, followUps.get(commit.sha) ?? [])),
  );
  const substanceOf = new Map(tasks.map(({ sha }, at) => [sha, substances[at]]));
  return new Map(
    recent.map((commit) => {
      const { sha, subject } = commit;
      const later = (followUps.get(sha) ?? []).map((one) => one.sha);
      const files = commit.blobs.map(({ path }) => path);
      return [
        sha,
        { sha, subject, skip: skipOf(commit), files, substance: substanceOf.get(sha) ?? 0, followUps: later },
      ];
    }),
  );
}

/** A follow-up adds to the change only what it does not take out again. */
function changeOf({ subject, splices, size, blobs }: Scanned, followUps: readonly Scanned[]): Change {
  const growth = (kind: "source" | "tests"): number =>
    sum(
      followUps
        .flatMap((one) => [...one.splices])
        .filter(([path]) => isTestFile(path) === (kind === "tests"))
        .flatMap(([, own]) => own.map(({ added, removed }) => added.length - removed.length)),
    );
  const grown = (kind: "source" | "tests"): number => Math.max(0, (size?.[kind] ?? 0) + growth(kind));
  return {
    subject,
    sources: codeAmong([...splices.keys()]).filter((path) => !isTestFile(path)),
    changesLockfile: blobs.some(({ path }) => isLockfile(path)),
    size: size && { source: grown("source"), tests: grown("tests") },
  };
}
