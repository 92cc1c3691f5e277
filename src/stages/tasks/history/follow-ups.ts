// A commit that mostly rewrites the lines of a recent one is the maintainers' correction of it.
import { sum } from "../../../support/stats.js";
import type { Scanned, Splice } from "./scan.js";

const WITHIN_SECONDS = 7 * 24 * 3600;
export const WITHIN_COMMITS = 50;
const SAYS_FEATURE =
  /^([\w./-]{1,40}(\([^)]{0,60}\))?!?: ?)?(feat(ure)?|add(s|ed)?|implement\w*|introduce\w*|support)\b/i;
const SAYS_CLEAN_UP =
  /\b(clean(ed|ing)? ?ups?|clean|tidy|refactor|simplif(y|ied)|polish|style|nits?|fixup|follow[- ]?up|review (comments|feedback))\b/i;

/** A line of today's file, and the place in the history of the commit that it is part of. */
interface Blamed {
  readonly line: number;
  readonly by: number;
}

/** How a commit treats the lines of the recent one of which it removes most. */
interface Overlap {
  readonly rewritten: number;
  /** Of the commit itself, in all. */
  readonly removed: number;
  readonly added: number;
  /** The lines that the earlier one and its follow-ups had left. */
  readonly standing: number;
}

/** The next step of a series also rewrites a few lines of the last one, so the subject sets how much it takes. */
function corrects(
  commit: Scanned,
  earlier: Scanned,
  { rewritten, removed, added, standing }: Overlap,
): boolean {
  if (SAYS_FEATURE.test(commit.subject)) return false;
  if (SAYS_CLEAN_UP.test(commit.subject)) return rewritten >= 0.4 * removed && added <= 4 * standing;
  const isMostlyRewriting = rewritten >= 0.7 * removed && added <= (rewritten === 1 ? 1 : 2.5 * rewritten);
  // One person who replaces all of their last change has made a new one.
  return isMostlyRewriting && (rewritten < standing || commit.author !== earlier.author);
}

/** By the sha of each follow-up, the commit that it corrects. Both are among those of `line` that `isTask`. */
export function findFollowUps(
  line: readonly Scanned[],
  isTask: (commit: Scanned) => boolean,
): Map<string, Scanned> {
  const blame = new Map<string, Blamed[]>();
  const standing: number[] = [];
  const corrected = new Map<string, Scanned>();
  for (const [at, commit] of line.entries()) {
    const isRecent = ({ by }: Blamed): boolean =>
      at - by <= WITHIN_COMMITS && commit.time - (line[by]?.time ?? 0) <= WITHIN_SECONDS;
    const hits = new Map<number, number>();
    for (const { path } of commit.blobs) {
      const splices = commit.splices.get(path);
      const { kept, gone } = through(splices ?? [], splices ? (blame.get(path) ?? []).filter(isRecent) : []);
      for (const { by } of gone) hits.set(by, (hits.get(by) ?? 0) + 1);
      blame.set(path, kept);
    }
    const splices = [...commit.splices.values()].flat();
    const [removed, added] = [
      sum(splices.map((one) => one.removed.length)),
      sum(splices.map((one) => one.added.length)),
    ];
    const [most = at, rewritten = 0] = [...hits].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
    const overlap = { rewritten, removed, added, standing: standing[most] ?? 0 };
    for (const [by, lines] of hits) standing[by] = (standing[by] ?? 0) - lines;
    if (!isTask(commit)) continue;

    const by = rewritten > 0 && corrects(commit, line[most] as Scanned, overlap) ? most : at;
    if (by !== at) corrected.set(commit.sha, line[by] as Scanned);
    standing[by] = (standing[by] ?? 0) + added;
    for (const [path, own] of commit.splices) {
      const fresh = own.flatMap((splice) => splice.added.map((number) => ({ line: number, by })));
      blame.set(
        path,
        [...(blame.get(path) ?? []), ...fresh].sort((a, b) => a.line - b.line),
      );
    }
  }
  return corrected;
}

/** Where a file's lines are after a commit. Both lists are in the file's order. */
function through(splices: readonly Splice[], lines: readonly Blamed[]): { kept: Blamed[]; gone: Blamed[] } {
  const kept: Blamed[] = [];
  const gone: Blamed[] = [];
  let [next, shift] = [0, 0];
  for (const blamed of lines) {
    let splice = splices[next];
    while (splice !== undefined && splice.oldLine + splice.oldCount <= blamed.line) {
      shift += splice.newCount - splice.oldCount;
      splice = splices[++next];
    }
    if (splice !== undefined && splice.oldLine <= blamed.line) gone.push(blamed);
    else kept.push({ ...blamed, line: blamed.line + shift });
  }
  return { kept, gone };
}
