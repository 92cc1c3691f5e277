import { count } from "../../../support/text.js";
import { type Commit, commitsChanging, listCommits, patchIds } from "../../../workspace/history.js";
import type { Repository } from "../../../workspace/repository.js";
import type { Draft, Skip, TaskSource } from "../source.js";
import { asLeft, readFollowUps } from "./as-left.js";
import { type OutlinedCommit, outlineHistory } from "./outline.js";
import { unreadable } from "./real-change.js";
import { isCode } from "./skips.js";
import { renderTaskPrompt } from "./task-prompt.js";

const DEEPEN = "Get more history with 'git fetch --unshallow'";

export interface HistoryOptions {
  readonly commits: number;
  readonly initCommand: string | undefined;
  isAgentDoc(path: string): boolean;
}

const keyOf = (commit: Pick<Commit, "sha">): string => `commit:${commit.sha}`;

/** Each commit on the first-parent line is a task. A merge is one change against its first parent. */
export async function historySource(repo: Repository, options: HistoryOptions): Promise<TaskSource> {
  const commits = await listCommits(repo, options.commits);
  const inScope = repo.scope === undefined ? null : await commitsChanging(repo, repo.scope, options.commits);
  let outlined: Promise<Map<string, OutlinedCommit>> | undefined;
  const outline = (): Promise<Map<string, OutlinedCommit>> =>
    (outlined ??= outlineHistory(repo, options.commits, options.isAgentDoc));
  const load = async (commit: Commit): Promise<Draft | Skip> => {
    const { skip, followUps = [] } = (await outline()).get(commit.sha) ?? {};
    return skip ? { skip } : loadCommit(repo, commit, followUps, options);
  };
  return {
    name: "history",
    notices: commits[0]?.boundary
      ? [`This is a shallow clone, with ${count(commits.length, "commit")}. ${DEEPEN}.`]
      : [],
    answerFiles: [],
    candidates: commits
      .filter(({ sha }) => inScope?.has(sha) ?? true)
      .map((commit) => ({
        key: keyOf(commit),
        title: commit.subject,
        sha: commit.sha,
        load: () => load(commit).catch(unreadable),
      })),
    outlines: async () => new Map([...(await outline()).values()].map((commit) => [keyOf(commit), commit])),
    async changeIds(candidates) {
      const keys = new Set(candidates.map(({ key }) => key));
      const wanted = commits.filter((commit) => commit.parent !== null && keys.has(keyOf(commit)));
      const ids = await patchIds(repo.root, wanted);
      return new Map(wanted.map((commit) => [keyOf(commit), ids.get(commit.sha) ?? commit.sha]));
    },
  };
}

async function loadCommit(
  repo: Repository,
  commit: Commit,
  followUpShas: readonly string[],
  options: HistoryOptions,
): Promise<Draft | Skip> {
  const { sha, parent } = commit;
  if (commit.boundary) return { skip: `The shallow clone lacks its parent. ${DEEPEN}`, forNow: true };
  if (parent === null) return { skip: "The first commit has nothing to start from" };

  const real = await asLeft(repo.root, parent, sha, followUpShas, options.isAgentDoc);
  if ("skip" in real) return real;
  const { realDiff, files, solution } = real;
  const oldPaths = files
    .filter(isCode)
    .filter(({ status }) => status !== "added")
    .map(({ path, oldPath }) => oldPath ?? path);
  return {
    base: { repo: repo.root, commit: parent, initCommand: options.initCommand },
    realDiff,
    files: files.map(({ path }) => path),
    prompt: {
      ask: (room) => renderTaskPrompt({ repo: repo.root, sha, parent, diff: realDiff, oldPaths }, room),
    },
    solution,
    followUps: await readFollowUps(repo.root, followUpShas, options.isAgentDoc),
    finalChecks: [],
  };
}
