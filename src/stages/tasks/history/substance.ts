// How much an attempt at a commit can show. A few lines leave an agent no room to work otherwise than the maintainers.
import { shareIn } from "../../../agent-docs/text/similar.js";
import { stemsOf } from "../../../agent-docs/text/words.js";
import type { Size } from "./scan.js";

/** From here on, a commit is as good a task as is worth waiting for. */
export const OF_SUBSTANCE = 0.6;

/** Lines of source from which a change counts in full, and up to which it is still one request. */
const FULL_LINES = 25;
const LONG_LINES = 150;
/** A change of more files than this is rarely one request. */
const SPRAWLING = 20;
/** Under the bar: with no tests, nothing shows whether an attempt is right, or tests as the maintainers do. */
const WITHOUT_TESTS = 0.4;
const AS_TWIN = 0.3;
const AS_UPKEEP = 0.3;
/** Many lines, and little to decide. */
const SAYS_UPKEEP =
  /^(chore|ci|docs?|style|build|tests?)\b[(:!]|^(refactor|extract|minor|simplify|clean ?up|add (more )?tests?|bump)\b|\b(renam(e[ds]?|ing)|reformat\w*|(es)?lint|spelling|typos?)\b/i;
/** Twins are looked for among this many of the commits that were preferred at each file. */
const MOST_COMPARED = 50;

export interface Change {
  readonly subject: string;
  /** Its files of code that are no tests. */
  readonly sources: readonly string[];
  /** An attempt has the dependencies from before it, and often cannot run what it writes. */
  readonly changesLockfile: boolean;
  readonly size: Size | null;
}

/** From 0 to 1 for each, oldest first. Of changes that are much alike, only the best counts in full. */
export function substanceOfEach(changes: readonly Change[]): number[] {
  const rated = changes.map((change) => ({
    change,
    substance: alone(change),
    words: stemsOf(change.subject.slice(0, 200).replace(/\d+/g, "")),
  }));
  const preferredAt = new Map<string, Set<string>[]>();
  for (const one of rated.toReversed().sort((a, b) => b.substance - a.substance)) {
    const sources = one.change.sources.slice(0, SPRAWLING);
    if (sources.some((path) => preferredAt.get(path)?.some((other) => areAlike(one.words, other))))
      one.substance *= AS_TWIN;
    else
      for (const path of sources)
        preferredAt.set(path, [...(preferredAt.get(path) ?? []).slice(1 - MOST_COMPARED), one.words]);
  }
  return rated.map(({ substance }) => substance);
}

function alone({ subject, sources, size, changesLockfile }: Change): number {
  if (size === null) return 0;
  const lines = Math.min(1, size.source / FULL_LINES, LONG_LINES / size.source, SPRAWLING / sources.length);
  const isUpkeep = changesLockfile || SAYS_UPKEEP.test(subject);
  return lines * (size.tests > 0 ? 1 : WITHOUT_TESTS) * (isUpkeep ? AS_UPKEEP : 1);
}

function areAlike(a: ReadonlySet<string>, b: ReadonlySet<string>): boolean {
  return Math.min(shareIn(a, b), shareIn(b, a)) >= 0.6;
}
