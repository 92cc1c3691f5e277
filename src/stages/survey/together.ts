// Paths that change together, counted from the history alone.
import { posix } from "node:path";
import { isTest } from "../../agent-docs/check/definitions.js";
import { oneLine } from "../../support/text.js";
import type { CommitFiles } from "../../workspace/ancestry.js";

export interface Group {
  /** The first leads: commits that change it change the others too. One that ends in a slash is a folder. */
  readonly paths: string[];
  /** Commits that changed all of them, and those that changed the first. */
  readonly together: number;
  readonly of: number;
  /** The newest that changed all of them. */
  readonly commits: string[];
}

/** How much history is counted. Older customs may have lapsed. */
export const COUNTED_COMMITS = 500;
/** A sweep through the repository says nothing of what belongs together. */
export const MOST_FILES = 30;
const FEWEST_COMMITS = 3;
const LEAST_SHARE = 0.6;
/** How much of a group's commits a further path must share. */
const NEARLY_ALL = 0.85;
const FOLDER_DEPTH = 3;
const MOST_GROUPS = 20;
const MOST_PATHS = 6;
const EXAMPLES = 3;
const LOCK_FILE = /(^|\/)([\w-]+[.-]lock(\.json|\.yaml|b)?|go\.sum|npm-shrinkwrap\.json)$/;

/** The strongest first. `commits` is newest first. */
export function findGroups(commits: readonly CommitFiles[]): Group[] {
  const changes = commits
    .filter(({ files }) => files.length <= MOST_FILES)
    .map(({ sha, files }) => ({
      sha,
      places: new Set(files.filter((file) => !tellsNothing(file)).flatMap(placesOf)),
    }));
  const byPlace = new Map<string, typeof changes>();
  for (const change of changes) {
    for (const place of change.places) byPlace.set(place, [...(byPlace.get(place) ?? []), change]);
  }

  const groups = [...byPlace].flatMap(([lead, own]): Group[] => {
    const paths = [lead];
    let shared = own;
    for (const partner of partnersOf(own)) {
      if (paths.length === MOST_PATHS || paths.some((path) => overlaps(path, partner))) continue;
      const both = shared.filter(({ places }) => places.has(partner));
      const needed = Math.max(
        FEWEST_COMMITS,
        LEAST_SHARE * own.length,
        paths.length > 1 ? NEARLY_ALL * shared.length : 0,
      );
      if (both.length < needed) continue;
      paths.push(partner);
      shared = both;
    }
    const examples = shared.slice(0, EXAMPLES).map(({ sha }) => sha);
    return paths.length > 1 ? [{ paths, together: shared.length, of: own.length, commits: examples }] : [];
  });

  const strength = ({ together, of }: Group): number => together ** 2 / of;
  const depth = ({ paths }: Group): number => paths.join("").length;
  const kept: Group[] = [];
  for (const group of groups.sort((a, b) => strength(b) - strength(a) || depth(b) - depth(a))) {
    if (kept.length < MOST_GROUPS && !kept.some((other) => implies(other, group))) kept.push(group);
  }
  return kept;
}

/** Everyone knows that tests go with source, and tools keep a lock file in step. */
function tellsNothing(file: string): boolean {
  return isTest(file) || LOCK_FILE.test(file);
}

/** The file, and the top folders that it lies in. */
function placesOf(file: string): string[] {
  const folders = posix.dirname(file) === "." ? [] : posix.dirname(file).split("/").slice(0, FOLDER_DEPTH);
  return [file, ...folders.map((_, at) => `${folders.slice(0, at + 1).join("/")}/`)];
}

/** The commonest first, and a file before the folder that changed only through it. */
function partnersOf(changes: readonly { readonly places: ReadonlySet<string> }[]): string[] {
  const counts = new Map<string, number>();
  for (const { places } of changes)
    for (const place of places) counts.set(place, (counts.get(place) ?? 0) + 1);
  return [...counts]
    .filter(([, count]) => count >= FEWEST_COMMITS)
    .sort(([a, countA], [b, countB]) => countB - countA || b.length - a.length)
    .map(([place]) => place);
}

function holds(folder: string, path: string): boolean {
  return folder === path || (folder.endsWith("/") && path.startsWith(folder));
}

function overlaps(a: string, b: string): boolean {
  return holds(a, b) || holds(b, a);
}

/** Whether `weaker` only says again, of a part or of the folder around it, what `stronger` says. */
function implies(stronger: Group, weaker: Group): boolean {
  const isSame = (path: string): boolean =>
    stronger.paths.some(
      (other) => holds(other, path) || (holds(path, other) && weaker.together <= stronger.together),
    );
  // Two files that belong together are news, even where their folders are known to.
  const isFinerPair = weaker.paths.every((path) => !stronger.paths.includes(path) && !path.endsWith("/"));
  return !isFinerPair && weaker.paths.every(isSame);
}

export function describeGroups(groups: readonly Group[]): string {
  return groups
    .map(({ paths: [lead, ...others], together, of, commits }) => {
      const examples = commits.map((sha) => sha.slice(0, 10)).join(", ");
      return `- ${oneLine(`${together} of ${of} commits that changed ${lead} also changed ${others.join(" and ")} (${examples})`, 1000)}`;
    })
    .join("\n");
}
