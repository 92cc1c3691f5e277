import { existsSync } from "node:fs";
import { FROM_CONVERSATION } from "../../../model/conversation.js";
import type { Store } from "../../../store/store.js";
import type { CommitTask } from "../../../store/tables/tasks.js";
import { UsageError } from "../../../support/errors.js";
import { git } from "../../../workspace/git.js";
import type { Repository } from "../../../workspace/repository.js";
import type { TaskBase } from "../../../workspace/workspace.js";
import { withoutCredentials } from "./clones.js";
import { fileDiffsOf } from "./diffs.js";
import type { EvalCommit, EvalFile } from "./file.js";

/**
 * The stored tasks that rebuild a commit. A file has one repository and one set-up, so these are the newest
 * task's, and the tasks of any other repository are left out.
 */
export async function exportTasks(
  store: Store,
  repo: Repository,
  conversations = false,
): Promise<{ file: EvalFile; leftOut: number }> {
  const all = store.tasks
    .rebuildingCommits()
    .filter(({ source }) => conversations || source !== FROM_CONVERSATION)
    .map((task) => {
      const base: TaskBase = JSON.parse(store.text(task.base) ?? "{}");
      // The checkout may have moved since, and its clones with it.
      return { task, base, dir: task.source === "evals" && existsSync(base.repo) ? base.repo : repo.root };
    });
  const newest = all.toSorted((a, b) => a.task.runId - b.task.runId).at(-1);
  if (newest === undefined) {
    throw new UsageError(
      `${store.home.dir} holds no task that rebuilds a commit. Do a 'nightschool run' on history or eval files first, or check --home.`,
    );
  }
  const { initCommand, env = {}, binInstalls = [] } = newest.base;
  const chosen = all.filter(({ dir }) => dir === newest.dir);
  const origin = await git(newest.dir, ["config", "--get", "remote.origin.url"]).catch(() => "");
  return {
    file: {
      // A relative path would lead elsewhere from the file's folder.
      repoUrl: /^\/|^[^/]+:/.test(origin) ? withoutCredentials(origin) : newest.dir,
      initCommand,
      ...(binInstalls.length > 0 && { binInstalls: [...binInstalls] }),
      ...(Object.keys(env).length > 0 && { env }),
      evalCommits: chosen.map(({ task }) => asEvalCommit(store, task)),
    },
    leftOut: all.length - chosen.length,
  };
}

function asEvalCommit(store: Store, task: CommitTask): EvalCommit {
  const { source, title, sha, baseSha, prompt, realDiff, files } = task;
  const slug =
    title
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.slice(0, 5) ?? [];
  return {
    id: source === "evals" ? title : [...slug, sha.slice(0, 8)].join("-"),
    sha,
    parentSha: baseSha,
    prompt,
    supplementalFiles: [],
    fileDiffs: fileDiffsOf(store.text(realDiff) ?? "", files),
  };
}
