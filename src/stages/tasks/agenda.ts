// The order of a night's tasks, and the commit that its survey stands at.
import type { Timeline } from "../../agent-docs/timeline.js";
import { isFaultless } from "../../model/checklist.js";
import type { Store } from "../../store/store.js";
import { taskMatcher } from "../../support/globs.js";
import { readCommitFiles } from "../../workspace/ancestry.js";
import { listCommits } from "../../workspace/history.js";
import type { Repository } from "../../workspace/repository.js";
import { LAST_SURVEY } from "../survey/survey.js";
import { chooseTasks, codeAmong, type Prospect, recentStretch } from "./history/choose.js";
import type { Candidate } from "./source.js";

/** Commits that a survey wants to read. It is also repeated only when there are this many new ones. */
const SURVEY_NEEDS = 50;
/** Of a short history, the survey gets this share. */
const SURVEY_SHARE = 0.25;
const REMEMBERED_TASKS = 30;

export interface Agenda {
  /** Null where a survey's lessons could not be tried. */
  readonly surveyAt: string | null;
  /** Chosen one by one, as they are asked for. */
  readonly tasks: Iterable<Candidate>;
}

export interface Progress {
  /** How many tasks the limits allow in all, at today's prices. */
  reach(): number;
  /** How many of those chosen turned out to be no task. */
  skipped(): number;
}

interface Pending extends Prospect {
  readonly candidate: Candidate;
  readonly files: readonly string[];
}

/** A history in which lessons can be tried on later commits. */
export interface History {
  readonly repo: Repository;
  /** How far back tasks may come from. */
  readonly commits: number;
  /** False when they are all to be taken, in order. */
  readonly chooses: boolean;
}

export async function drawUpAgenda(
  history: History | null,
  store: Store,
  timeline: Timeline,
  pending: readonly Candidate[],
  progress: Progress,
): Promise<Agenda> {
  if (history === null) return { surveyAt: null, tasks: pending };
  const { repo } = history;
  const line = (await listCommits(repo, history.commits + SURVEY_NEEDS)).map(({ sha }) => sha);
  const positions = new Map(line.map((sha, at) => [sha, at]));
  const positionOf = (sha: string | null | undefined): number => positions.get(sha ?? "") ?? -1;
  const surveyBefore = (first: number): number => {
    const wanted = Math.max(first - 1, Math.min(SURVEY_NEEDS - 1, Math.floor(line.length * SURVEY_SHARE)));
    const last = positionOf(store.recall<string>(LAST_SURVEY));
    return last >= 0 && wanted < last + SURVEY_NEEDS ? last : wanted;
  };
  if (!history.chooses) {
    return { surveyAt: line[surveyBefore(positionOf(pending[0]?.sha))] ?? null, tasks: pending };
  }

  const changes = await readCommitFiles(repo.root, repo.head, history.commits);
  const filesOf = new Map(changes.map(({ sha, files }) => [sha, files]));
  // A task from a conversation shows what the repository cannot, so it does not wait to be chosen.
  const begun = new Set([
    ...store.tasks.begunKeys(),
    ...pending.flatMap(({ key, source }) => (source ? [key] : [])),
  ]);
  const prospects = pending
    .filter(({ key }) => !begun.has(key))
    .map((candidate): Pending => {
      const files = filesOf.get(candidate.sha ?? "") ?? [];
      return { candidate, files, code: codeAmong(files), position: positionOf(candidate.sha) };
    });
  const surveyed = surveyBefore(recentStretch(prospects, progress.reach())[0]?.position ?? 0);

  function* tasks(): Generator<Candidate> {
    const unfinished = pending.filter(({ key }) => begun.has(key));
    yield* unfinished;
    let chosen = unfinished.length;
    for (const { candidate } of chooseTasks(prospects, surveyed, {
      affordable: () => progress.reach() - chosen + progress.skipped(),
      lessonsFor: ({ candidate, files }) =>
        timeline.knownAt(candidate, store.edits.open()).filter((edit) => taskMatcher(edit)(files)).length,
      missed: () =>
        store.tasks
          .latestResults(REMEMBERED_TASKS)
          .flatMap(({ files, meanScore }) => (isFaultless({ score: meanScore }) ? [] : [files])),
    })) {
      chosen++;
      yield candidate;
    }
  }
  return { surveyAt: line[surveyed] ?? null, tasks: tasks() };
}

/** `candidates` are among the last `commits` of the history, oldest first. */
export async function newestWithCodeFirst(
  repo: Repository,
  candidates: readonly Candidate[],
  commits: number,
): Promise<Candidate[]> {
  const changes = await readCommitFiles(repo.root, repo.head, commits);
  const withCode = new Set(changes.filter(({ files }) => codeAmong(files).length > 0).map(({ sha }) => sha));
  const rank = ({ sha }: Candidate): number => Number(!withCode.has(sha ?? ""));
  return candidates.toReversed().sort((a, b) => rank(a) - rank(b));
}
