import { existsSync } from "node:fs";
import type { Home } from "../../../store/home.js";
import { UsageError } from "../../../support/errors.js";
import { count } from "../../../support/text.js";
import { git } from "../../../workspace/git.js";
import { hasCommit, type Repository } from "../../../workspace/repository.js";
import { findCommits } from "../commits.js";
import { cloneDir, cloneInto, locate, withoutCredentials } from "./clones.js";
import type { EvalCommit, EvalFile } from "./file.js";

/** Where a task's commits are, by their full shas. The task can run without its `sha`. */
export interface Place {
  readonly repo: string;
  readonly parent: string;
  readonly sha: string | null;
}

export interface Placed {
  readonly places: ReadonlyMap<EvalCommit, Place>;
  /** Why a task has no place. Null in a dry run, which cannot know without a clone. */
  readonly lack: string | null;
  readonly notices: readonly string[];
  /** The repository that was cloned, if it lies on this machine. */
  readonly answerFiles: readonly string[];
}

/** Finds each task's commits in `repo`, or else in a clone of `repoUrl`. */
export async function placeTasks(
  repo: Repository,
  path: string,
  { repoUrl, evalCommits }: EvalFile,
  { home, dryRun }: { readonly home: Home; readonly dryRun: boolean },
): Promise<Placed> {
  const places = await placesIn(repo.root, evalCommits);
  const elsewhere = evalCommits.filter((task) => !places.get(task)?.sha);
  if (elsewhere.length === 0) return { places, lack: null, notices: [], answerFiles: [] };

  const { url, localPath } = locate(repoUrl, path);
  const shownUrl = withoutCredentials(url);
  const dir = cloneDir(home, url);
  const lacks = `${repo.root} lacks the commits of ${count(elsewhere.length, "task")} in ${path}.`;
  if (dryRun && !existsSync(dir)) {
    return { places, lack: null, notices: [`${lacks} A run would clone ${shownUrl}.`], answerFiles: [] };
  }
  try {
    if (!dryRun) await cloneInto(home, url);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const message = `${lacks} Its repoUrl does not help: ${error.message.replaceAll(url, shownUrl)}`;
    if (places.size === 0) throw new UsageError(message);
    return { places, lack: "The repository lacks its parentSha", notices: [message], answerFiles: [] };
  }

  for (const [task, place] of await placesIn(dir, elsewhere)) {
    if (place.sha !== null || !places.has(task)) places.set(task, place);
  }
  const lack = `Neither the repository nor ${shownUrl} has its parentSha. If that is a new commit, delete ${dir} to clone again`;
  if (places.size === 0) throw new UsageError(`No task in ${path} can run. For each: ${lack}.`);
  const notices = [`${lacks} They come from a clone of ${shownUrl}.`];
  if (!repo.shallow && !(await sharesHistory(repo, dir))) {
    notices.push(
      `${shownUrl} shares no history with ${repo.root}. Agents still get the docs of ${repo.root}, edits are checked against its code, and kept ones go to its branch. To improve the other project's docs, clone it and pass that as --repo.`,
    );
  }
  return { places, lack, notices, answerFiles: localPath === null ? [] : [localPath] };
}

async function placesIn(repo: string, tasks: readonly EvalCommit[]): Promise<Map<EvalCommit, Place>> {
  const found = await findCommits(
    repo,
    tasks.flatMap(({ sha, parentSha }) => [sha, parentSha]),
  );
  return new Map(
    tasks.flatMap((task) => {
      const parent = found.get(task.parentSha);
      return parent ? [[task, { repo, parent, sha: found.get(task.sha) ?? null }]] : [];
    }),
  );
}

async function sharesHistory({ root, head }: Repository, clone: string): Promise<boolean> {
  return hasCommit(clone, await git(root, ["rev-list", "--first-parent", "--max-parents=0", head, "--"]));
}
