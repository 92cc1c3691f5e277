// Work that the team took back is no right answer, and the answer to a revert is in the workspace's history.
import { type Commit, listCommits } from "../../../workspace/history.js";
import { type BlobChange, blobChanges, lineSums, messagesUnder } from "../../../workspace/history-scan.js";
import type { Repository } from "../../../workspace/repository.js";
import { isCode } from "./skips.js";

/** Further apart than this, code that returns to an earlier state without a word is taken for new work. */
const NEARBY = 20;
const SAYS_REVERT = /^(Revert|Reapply) "|^revert(\(.*\))?!?: /i;
const NAMES_COMMIT =
  /\b(?:revert(?:s|ed|ing)?|back(?:s|ed)? out|undo(?:es)?)(?: commit| changeset)?:?\s+([0-9a-f]{7,64})\b/gi;
const NAMES_REQUEST = /^Reverts? (?:[\w.-]+\/[\w.-]+)?(#\d+)\b/gim;

/** Commits are named by their place on the first-parent line. */
interface Undoing {
  readonly target: number;
  readonly by: number;
  /** The code shows it, and not only a message. */
  readonly isExact: boolean;
}

/** By sha, why each of the last `count` first-parent commits is no task, if a revert is the cause. */
export async function findReverts(repo: Repository, count: number): Promise<Map<string, string>> {
  const line = await listCommits(repo, count + NEARBY);
  const [blobs, messages] = await Promise.all([blobChanges(repo.root, line), messagesUnder(repo.root, line)]);
  const changes = line.map(({ sha }) =>
    (blobs.get(sha) ?? []).filter(({ path }) => isCode({ path, binary: false, generated: false })),
  );
  const restored = byBlobs(changes);
  const whole = [...(await byLines(repo.root, line, changes)), ...byMessages(line, messages)];
  const reverts = new Set([...restored.reverts, ...whole.map(({ by }) => by)]);

  const reasons = new Map<string, string>();
  for (const [at, { sha, subject }] of line.entries()) {
    if (reverts.has(at) || SAYS_REVERT.test(subject)) reasons.set(sha, "It reverts an earlier commit");
  }
  // Newest first, because a revert that was itself taken back leaves the work standing.
  const cancelled = new Set<number>();
  for (const { target, by, isExact } of [...restored.undoings, ...whole].sort((a, b) => b.by - a.by)) {
    if (cancelled.has(by)) continue;
    if (isExact) cancelled.add(target);
    reasons.set(line[target]?.sha ?? "", `It was reverted by ${line[by]?.sha.slice(0, 8)}`);
  }
  return reasons;
}

/** Files that return to an earlier version, in one step or several. */
function byBlobs(changes: readonly BlobChange[][]): { undoings: Undoing[]; reverts: number[] } {
  const pasts = new Map<string, { at: number; from: string | null }[]>();
  const standing = changes.map((files) => new Set(files.map(({ path }) => path)));
  const undoings: Undoing[] = [];
  const reverts: number[] = [];
  for (const [by, files] of changes.entries()) {
    const returns = files.flatMap(({ path, to }) => {
      const past = pasts.get(path) ?? [];
      const since = past.findLastIndex(({ at, from }) => from === to && by - at <= NEARBY);
      return since < 0 ? [] : [{ path, to, undone: past.slice(since) }];
    });
    const isPure = files.length > 0 && returns.length === files.length;
    if (isPure) reverts.push(by);
    // Beside other work, a new file that goes again has more likely been moved.
    for (const { path, undone } of returns.filter(({ to }) => isPure || to !== null)) {
      for (const { at } of undone) {
        if (standing[at]?.delete(path) && standing[at].size === 0)
          undoings.push({ target: at, by, isExact: true });
      }
    }
    for (const { path, from } of files)
      pasts.set(path, [...(pasts.get(path) ?? []).slice(-NEARBY), { at: by, from }]);
  }
  return { undoings, reverts };
}

/** The same lines the other way round, in files that have changed elsewhere meanwhile. */
async function byLines(
  repoDir: string,
  line: readonly Commit[],
  changes: readonly BlobChange[][],
): Promise<Undoing[]> {
  const paths = changes.map((files) => files.map(({ path }) => path).join("\0"));
  const pairs = paths.flatMap((own, by) => {
    const earlier = Array.from({ length: Math.min(by, NEARBY) }, (_, back) => by - back - 1);
    return earlier.filter((at) => own !== "" && paths[at] === own).map((target) => ({ target, by }));
  });
  const paired = new Set(pairs.flatMap(({ target, by }) => [target, by]));
  const sums = await lineSums(
    repoDir,
    line.filter((_commit, at) => paired.has(at)),
  );
  const sumAt = (at: number): bigint => sums.get(line[at]?.sha ?? "") ?? 0n;
  const inverse = pairs.filter(({ target, by }) => sumAt(by) !== 0n && sumAt(by) === -sumAt(target));
  return inverse
    .filter(({ by }, index) => inverse[index - 1]?.by !== by)
    .map((pair) => ({ ...pair, isExact: true }));
}

/** `messages` has those of each commit, and of the commits that it merged. */
function byMessages(line: readonly Commit[], messages: readonly ReadonlyMap<string, string>[]): Undoing[] {
  const plain = (subject: string): string => subject.replace(/( \(#\d+\))+$/, "");
  return messages.flatMap((own, by) => {
    const text = [...own.values()].join("\n");
    const latest = (fits: (commit: Commit, at: number) => boolean): number =>
      line.findLastIndex((commit, at) => at < by && fits(commit, at));
    const shas = [...text.matchAll(NAMES_COMMIT)].map(([, start = ""]) =>
      latest((_commit, at) => [...(messages[at]?.keys() ?? [])].some((sha) => sha.startsWith(start))),
    );
    const requests = [...text.matchAll(NAMES_REQUEST)].map(([, number]) =>
      latest(({ subject }) => subject.endsWith(`(${number})`) || subject.includes(`request ${number} `)),
    );
    const targets = [...shas, ...requests].filter((at) => at >= 0);
    // A rebase changes the sha that the message names, and keeps the subject.
    const [, quoted, bare] = /^Revert "(.+)"$|^revert: (.+)$/i.exec(plain(line[by]?.subject ?? "")) ?? [];
    const title = quoted ?? bare;
    if (targets.length === 0 && title) targets.push(latest(({ subject }) => plain(subject) === plain(title)));
    return targets.filter((at) => at >= 0).map((target) => ({ target, by, isExact: false }));
  });
}
