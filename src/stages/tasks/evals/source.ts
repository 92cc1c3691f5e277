import type { Home } from "../../../store/home.js";
import { UsageError } from "../../../support/errors.js";
import { fingerprint } from "../../../support/hash.js";
import { oneLine } from "../../../support/text.js";
import type { Repository } from "../../../workspace/repository.js";
import { oldestFirst } from "../commits.js";
import { changeBetween, type IsAgentDoc, pathsOf, realChange, unreadable } from "../history/real-change.js";
import type { Candidate, Draft, Skip, TaskSource } from "../source.js";
import { changeIn } from "./diffs.js";
import { type EvalCommit, readEvalFile } from "./file.js";
import { type Place, placeTasks } from "./place.js";
import { type EvalSetup, setupOf } from "./setup.js";

export interface EvalOptions {
  readonly home: Home;
  /** The user's own, which replaces the files'. */
  readonly initCommand: string | undefined;
  readonly isAgentDoc: IsAgentDoc;
  readonly dryRun: boolean;
}

/** The tasks of all the files, oldest first. One that several files hold counts once. */
export async function evalSource(
  repo: Repository,
  paths: readonly string[],
  options: EvalOptions,
): Promise<TaskSource> {
  if (paths.length === 0)
    throw new UsageError("--evals names no file. Give one or more, separated by commas.");
  // All are read first, so that a fault in the last is found before the first one's clone.
  const files = [...new Set(paths)].map((path) => ({ path, file: readEvalFile(path) }));
  const notices: string[] = [];
  const answerFiles = [...paths];
  const placed: { candidate: Candidate; place: Place }[] = [];
  const unplaced: Candidate[] = [];
  for (const { path, file } of files) {
    const setup = setupOf(path, file, options.initCommand);
    const found = await placeTasks(repo, path, file, options);
    notices.push(...setup.notices, ...found.notices);
    answerFiles.push(...found.answerFiles);
    for (const task of file.evalCommits) {
      const place = found.places.get(task);
      const candidate: Candidate = {
        key: `eval:${fingerprint([task.prompt, task.parentSha, task.sha])}`,
        title: oneLine(task.id),
        sha: place?.sha ?? task.sha,
        load: async () =>
          !place && found.lack !== null
            ? { skip: found.lack, forNow: true }
            : loadTask(
                task,
                place ?? { repo: repo.root, parent: task.parentSha, sha: null },
                setup,
                options,
              ).catch(unreadable),
      };
      if (place) placed.push({ candidate, place });
      else unplaced.push(candidate);
    }
  }
  const ordered = await oldestFirst(placed, ({ place }) => ({
    repo: place.repo,
    commit: place.sha ?? place.parent,
  }));
  const candidates = new Map<string, Candidate>();
  for (const candidate of [...ordered.map((one) => one.candidate), ...unplaced]) {
    if (!candidates.has(candidate.key)) candidates.set(candidate.key, candidate);
  }
  return { name: "evals", notices, answerFiles, candidates: [...candidates.values()] };
}

async function loadTask(
  { prompt, fileDiffs }: EvalCommit,
  { repo, parent, sha }: Place,
  setup: EvalSetup,
  { isAgentDoc }: EvalOptions,
): Promise<Draft | Skip> {
  const committed = sha === null ? null : await changeBetween(repo, parent, sha);
  const isBlank = fileDiffs.every(({ diff }) => diff.trim() === "");
  if (isBlank && committed === null)
    return { skip: "Its fileDiffs hold no diff, and the repository lacks its sha", forNow: true };
  const real = await realChange(isBlank && committed ? committed : changeIn(fileDiffs), isAgentDoc);
  // The key does not cover the diffs, so a mended file must get another look.
  if ("skip" in real) return { ...real, forNow: true };
  const solved = pathsOf(committed?.files ?? []).filter((path) => !isAgentDoc(path));
  return {
    base: { ...setup.base, repo, commit: parent },
    realDiff: real.realDiff,
    files: real.files.map(({ path }) => path),
    prompt,
    solution: sha === null ? null : { sha, paths: solved },
    finalChecks: setup.finalChecks,
  };
}
