// Work that the team took back is no right answer, and the answer to a revert is in the workspace's history.
import type { Commit } from "../../../workspace/history.js";
import type { BlobChange } from "../../../workspace/history-scan.js";
import type { Scanned } from "./scan.js";
import { isCode } from "./skips.js";

/** Further apart than this, code that returns to an earlier state without a word is taken for new work. */
const NEARBY = 20;
const SHORTEST_SHA = 7;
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

/**
 * By sha, why each commit of the first-parent line is no task, if a revert is the cause. `messages` has those
 * of each commit, and of the commits that it merged.
 */
export function findReverts(
  line: readonly Scanned[],
  messages: readonly ReadonlyMap<string, string>[],
): Map<string, string> {
  const changes = line.map(({ blobs }) =>
    blobs.filter(({ path, from, to }) => from !== to && isCode({ path, binary: false, generated: false })),
  );
  const restored = byBlobs(changes);
  const whole = [...byLines(line, changes), ...byMessages(line, messages)];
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
function byLines(line: readonly Scanned[], changes: readonly BlobChange[][]): Undoing[] {
  const paths = changes.map((files) => files.map(({ path }) => path).join("\0"));
  return line.flatMap(({ lineSum }, by) => {
    const earlier = Array.from(
      { length: lineSum === 0n ? 0 : Math.min(by, NEARBY) },
      (_, back) => by - back - 1,
    );
    const target = earlier.find((at) => line[at]?.lineSum === -lineSum && paths[at] === paths[by]);
    return target === undefined ? [] : [{ target, by, isExact: true }];
  });
}

function byMessages(line: readonly Commit[], messages: readonly ReadonlyMap<string, string>[]): Undoing[] {
  /** The latest commit that goes by each name: the start of a sha, a request's number or a subject. */
  const latest = new Map<string, { at: number; sha: string }>();
  return messages.flatMap((own, by) => {
    const text = [...own.values()].join("\n");
    const subject = line[by]?.subject ?? "";
    const shas = [...text.matchAll(NAMES_COMMIT)].flatMap(([, start = ""]) => {
      const found = latest.get(`sha ${start.slice(0, SHORTEST_SHA)}`);
      return found?.sha.startsWith(start) ? [found] : [];
    });
    const requests = [...text.matchAll(NAMES_REQUEST)].flatMap(
      ([, number]) => latest.get(`request ${number}`) ?? [],
    );
    // A rebase changes the sha that the message names, and keeps the subject.
    const [, quoted, bare] = /^Revert "(.+)"$|^revert: (.+)$/i.exec(withoutRequests(subject)) ?? [];
    const title = quoted ?? bare;
    const titled = title === undefined ? undefined : latest.get(`subject ${withoutRequests(title)}`);
    const targets = shas.length + requests.length === 0 && titled ? [titled] : [...shas, ...requests];

    for (const sha of own.keys()) latest.set(`sha ${sha.slice(0, SHORTEST_SHA)}`, { at: by, sha });
    const [, squashed, merged] = /\((#\d+)\)$|request (#\d+) /.exec(subject) ?? [];
    for (const name of [`subject ${withoutRequests(subject)}`, `request ${squashed ?? merged}`])
      latest.set(name, { at: by, sha: "" });
    return targets.map(({ at }) => ({ target: at, by, isExact: false }));
  });
}

function withoutRequests(subject: string): string {
  const words = subject.split(" ");
  return words.slice(0, words.findLastIndex((word) => !/^\(#\d+\)$/.test(word)) + 1).join(" ");
}
