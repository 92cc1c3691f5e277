// What each commit of a stretch of history changes, from a few git calls for all of them.
import { createHash } from "node:crypto";
import { posix } from "node:path";
import { GitError } from "../../../workspace/git.js";
import { attributesAt, type ChangedFile, type Commit } from "../../../workspace/history.js";
import {
  type BlobChange,
  blobChanges,
  digestPatches,
  type FilePatch,
} from "../../../workspace/history-scan.js";
import { fetchBlobs } from "../../../workspace/partial-clone.js";
import { type IsAgentDoc, realChange } from "./real-change.js";
import { isCode, LONGEST_DIFF } from "./skips.js";
import { isTestFile } from "./test-paths.js";

/** A commit with more files of code is not compared line by line. */
const MOST_FILES = 300;
/** Taken for the context that a real diff has round each hunk, with room to spare. */
const CONTEXT_CHARS = 1000;
const SAYS_SOMETHING = /[\w\x80-\xff]/;

/** A hunk without its text. The lists have the numbers of its lines that are more than blanks and brackets. */
export interface Splice {
  readonly oldLine: number;
  readonly oldCount: number;
  readonly newCount: number;
  readonly removed: readonly number[];
  readonly added: readonly number[];
}

/** Changed lines that say something. A line that only moved or was indented does not count. */
export interface Size {
  readonly source: number;
  readonly tests: number;
}

export interface Scanned extends Commit {
  readonly blobs: readonly BlobChange[];
  /** Why its change is no task. Undefined where only loading it will tell. */
  readonly skip: string | null | undefined;
  /** By the path of each file of code. */
  readonly splices: ReadonlyMap<string, readonly Splice[]>;
  /** Null where its lines were not read. */
  readonly size: Size | null;
  /** The hashes of its added lines of code, less those of the removed ones. A change and its inverse add up to 0. */
  readonly lineSum: bigint;
}

type Digest = Omit<Scanned, keyof Commit | "blobs">;
const UNREAD: Digest = { skip: undefined, splices: new Map(), size: null, lineSum: 0n };

/** `line` is a first-parent line, oldest first. */
export async function scanCommits(
  repoDir: string,
  line: readonly Commit[],
  isAgentDoc: IsAgentDoc,
): Promise<Scanned[]> {
  const blobs = await blobChanges(repoDir, line);
  const files = await filesOf(repoDir, line, blobs);
  const codeIn = (sha: string): number => files.get(sha)?.filter(isCode).length ?? 0;
  const withCode = line.filter(({ sha }) => codeIn(sha) > 0 && codeIn(sha) <= MOST_FILES);
  const wanted = withCode.flatMap(({ sha }) =>
    (blobs.get(sha) ?? []).flatMap(({ from, to, submodule }) =>
      submodule ? [] : [from ?? [], to ?? []].flat(),
    ),
  );
  await fetchBlobs(repoDir, wanted).catch(unlessGits);
  const digests = await digestPatches(repoDir, withCode, (sha, patches) =>
    digest(files.get(sha) ?? [], patches, isAgentDoc),
  );
  for (const [sha, own] of files) {
    if (!own.some(isCode)) digests.set(sha, await digest(own, new Map(), isAgentDoc));
  }
  return line.map((commit) => ({
    ...commit,
    blobs: blobs.get(commit.sha) ?? [],
    ...(digests.get(commit.sha) ?? UNREAD),
  }));
}

/** By sha. git is asked for attributes once for each run of commits in which they stay the same. */
async function filesOf(
  repoDir: string,
  line: readonly Commit[],
  blobs: ReadonlyMap<string, readonly BlobChange[]>,
): Promise<Map<string, ChangedFile[]>> {
  const runs: string[][] = [];
  for (const { sha } of line) {
    const own = blobs.get(sha);
    if (own === undefined) continue;
    if (runs.length === 0 || own.some(({ path }) => posix.basename(path) === ".gitattributes")) runs.push([]);
    runs.at(-1)?.push(sha);
  }
  const files = new Map<string, ChangedFile[]>();
  for (const run of runs) {
    const paths = new Set(run.flatMap((sha) => blobs.get(sha) ?? []).map(({ path }) => path));
    const marked = await attributesAt(repoDir, run.at(-1) ?? "", [...paths]).catch(unlessGits);
    for (const sha of marked ? run : []) {
      const own = (blobs.get(sha) ?? []).map(({ path, from, to, submodule, hasRawName }): ChangedFile => {
        const status = from === null ? "added" : to === null ? "deleted" : "modified";
        const [binary, generated] = [marked?.inLfs.has(path) === true, marked?.generated.has(path) === true];
        return { path, status, submodule, hasRawName, binary, generated };
      });
      files.set(sha, own);
    }
  }
  return files;
}

/** Loading the commit meets the fault again, and reports it. */
function unlessGits(error: unknown): undefined {
  if (!(error instanceof GitError)) throw error;
}

async function digest(
  files: readonly ChangedFile[],
  patches: ReadonlyMap<string, FilePatch>,
  isAgentDoc: IsAgentDoc,
): Promise<Digest> {
  const hunksOf = ({ path }: ChangedFile): FilePatch["hunks"] => patches.get(path)?.hunks ?? [];
  const code = files.filter(isCode);
  const numbers = (lines: readonly string[], first: number): number[] =>
    lines.flatMap((line, at) => (SAYS_SOMETHING.test(line) ? [first + at] : []));
  const splicesOf = (file: ChangedFile): Splice[] =>
    hunksOf(file).map(({ oldLine, newLine, removed, added }) => ({
      oldLine,
      oldCount: removed.length,
      newCount: added.length,
      removed: numbers(removed, oldLine),
      added: numbers(added, newLine),
    }));

  let lineSum = 0n;
  const balances = { source: new Map<string, number>(), tests: new Map<string, number>() };
  for (const file of code) {
    const balance = balances[isTestFile(file.path) ? "tests" : "source"];
    const [removed, added] = [
      hunksOf(file).flatMap((hunk) => hunk.removed),
      hunksOf(file).flatMap((hunk) => hunk.added),
    ];
    lineSum += hashOf(file.path, added) - hashOf(file.path, removed);
    for (const [lines, sign] of [
      [removed, -1],
      [added, 1],
    ] as const) {
      for (const line of lines.filter((one) => SAYS_SOMETHING.test(one)).map((one) => one.trim()))
        balance.set(line, (balance.get(line) ?? 0) + sign);
    }
  }
  const total = (balance: Map<string, number>): number =>
    [...balance.values()].reduce((sum, net) => sum + Math.abs(net), 0);
  return {
    skip: await skipOf(files, patches, isAgentDoc),
    splices: new Map(code.map((file) => [file.path, splicesOf(file)])),
    size: { source: total(balances.source), tests: total(balances.tests) },
    lineSum,
  };
}

/** In any order, since git may pair the same lines up differently in the inverse. */
function hashOf(path: string, lines: readonly string[]): bigint {
  return createHash("sha256")
    .update([path, ...lines.toSorted()].join("\n"))
    .digest()
    .readBigUInt64BE();
}

/** What `realChange` says of the patch without its context. Near a limit, only the real diff can tell. */
async function skipOf(
  files: readonly ChangedFile[],
  patches: ReadonlyMap<string, FilePatch>,
  isAgentDoc: IsAgentDoc,
): Promise<Digest["skip"]> {
  // A text file of over 1 MB looks binary here.
  let isInDoubt = files.some((file) => isCode(file) && patches.get(file.path)?.isBinary);
  const real = await realChange(
    {
      files,
      async diffOf(shown) {
        const lines = shown.flatMap(({ path }) => {
          const hunks = patches.get(path)?.hunks ?? [];
          const marked = hunks.flatMap(({ removed, added }) => [
            "@@",
            ...removed.map((line) => `-${line}`),
            ...added.map((line) => `+${line}`),
          ]);
          return [`Index: ${path}`, ...marked];
        });
        const diff = `${lines.join("\n")}\n`;
        isInDoubt ||=
          diff.length + CONTEXT_CHARS * lines.filter((line) => line === "@@").length > LONGEST_DIFF;
        return diff.length > LONGEST_DIFF ? null : diff;
      },
    },
    isAgentDoc,
  );
  if (isInDoubt) return undefined;
  return "skip" in real ? real.skip : null;
}
