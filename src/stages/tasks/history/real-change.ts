import { oneLine } from "../../../support/text.js";
import { GitError } from "../../../workspace/git.js";
import { type ChangedFile, changedFiles, diffBetween } from "../../../workspace/history.js";
import type { Skip } from "../source.js";
import { isCode, isMachineWritten, LONGEST_DIFF, skipForFiles } from "./skips.js";
import { changesOnlyVersions } from "./versions.js";

const MOST_NAMED = 20;
export const BY_A_TOOL = "Also changed, by a tool: ";

export type IsAgentDoc = (path: string) => boolean;

/** A change from any source, before it is judged fit to be a task. */
export interface RawChange {
  readonly files: readonly ChangedFile[];
  /** Null when it is too long. */
  diffOf(files: readonly ChangedFile[]): Promise<string | null>;
}

/** What reviewers compare an attempt with. It holds no agent docs. */
export interface RealChange {
  readonly realDiff: string;
  readonly files: readonly ChangedFile[];
}

export function pathsOf(files: readonly ChangedFile[]): string[] {
  return files.flatMap(({ path, oldPath }) => (oldPath ? [oldPath, path] : [path]));
}

export async function changeBetween(repoDir: string, parent: string, sha: string): Promise<RawChange> {
  return {
    files: await changedFiles(repoDir, parent, sha),
    diffOf: (files) => diffBetween(repoDir, parent, sha, { paths: pathsOf(files), maxChars: LONGEST_DIFF }),
  };
}

/** For a commit whose objects git cannot supply. Any other error is thrown again. */
export function unreadable(error: unknown): Skip {
  if (!(error instanceof GitError)) throw error;
  return { skip: `It could not be read: ${oneLine(error.message, 600)}`, forNow: true, isFault: true };
}

export async function realChange(change: RawChange, isAgentDoc: IsAgentDoc): Promise<RealChange | Skip> {
  const files = change.files.filter(({ path }) => !isAgentDoc(path));
  const skip = skipForFiles(change.files) ?? (files.some(isCode) ? null : "Only agent docs changed");
  if (skip) return { skip };

  const shown = files.filter((file) => !isMachineWritten(file));
  const unnamed = shown.find(({ hasRawName }) => hasRawName);
  if (unnamed)
    return {
      skip: `The name of ${oneLine(pathsOf([unnamed]).join(" or "))} is not UTF-8, so no prompt can spell it`,
    };
  const code = shown.filter(isCode);
  const diff = await change.diffOf(shown);
  if (diff === null) return { skip: `Its diff is over ${LONGEST_DIFF.toLocaleString("en")} characters` };
  if (changesOnlyVersions(code.length === shown.length ? diff : ((await change.diffOf(code)) ?? ""))) {
    return { skip: "Only a version number changed" };
  }
  const unshown = files.filter(isMachineWritten).map(({ path }) => `${BY_A_TOOL}${path}\n`);
  return { realDiff: diff + unshown.slice(0, MOST_NAMED).join(""), files };
}
