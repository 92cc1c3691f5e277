// The order of a night's tasks, and the commit that its survey stands at.
import type { Timeline } from "../../agent-docs/timeline.js";
import { isFaultless } from "../../model/checklist.js";
import type { Store } from "../../store/store.js";
import { taskMatcher } from "../../support/globs.js";
import { listCommits } from "../../workspace/history.js";
import type { Repository } from "../../workspace/repository.js";
import { chooseTasks, codeAmong, type Prospect, recentStretch } from "./history/choose.js";
import { OF_SUBSTANCE } from "./history/substance.js";
import { FROM_PROMPT } from "./prompt-source.js";
import type { Candidate, Outline, TaskSource } from "./source.js";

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
export interface History extends Pick<TaskSource, "outlines"> {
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
  // A survey that the user bought stands until the history has grown enough for another.
  const boughtAt = positionOf(store.memos.surveyCommandHead().get());
  const standing =
    boughtAt >= 0 && line.length - 1 - boughtAt < SURVEY_NEEDS
      ? store.memos.lastSurveyedCommit().get()
      : undefined;
  const surveyBefore = (first: number): number => {
    if (standing) return positionOf(standing);
    const wanted = Math.max(first - 1, Math.min(SURVEY_NEEDS - 1, Math.floor(line.length * SURVEY_SHARE)));
    const last = positionOf(store.memos.lastSurveyedCommit().get());
    return last >= 0 && wanted < last + SURVEY_NEEDS ? last : wanted;
  };
  if (!history.chooses) {
    return {
      surveyAt:
        standing ?? line[surveyBefore(positionOf(pending.find(({ sha }) => sha !== null)?.sha))] ?? null,
      tasks: pending,
    };
  }

  const outlines = await history.outlines?.();
  // A task from a conversation or a stored prompt shows what the repository cannot, so it does not wait to be chosen.
  const begun = new Set([
    ...store.tasks.begunKeys(),
    ...pending.flatMap(({ key, source }) => (source ? [key] : [])),
  ]);
  const prospects = pending
    .filter(({ key }) => !begun.has(key))
    .map((candidate): Pending => {
      const outline = outlines?.get(candidate.key);
      const { files = [], substance, followUps = [] } = outline ?? {};
      const [position, correctedAt] = [positionOf(candidate.sha), positionOf(followUps.at(-1))];
      return { candidate, files, code: codeOf(outline), position, substance, correctedAt };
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
  return { surveyAt: standing ?? line[surveyed] ?? null, tasks: tasks() };
}

/** For commands that learn nothing on the way: stored prompts, the newest of substance, then the rest by how much they have. */
export async function mostSubstantialFirst(
  source: Pick<TaskSource, "outlines">,
  candidates: readonly Candidate[],
): Promise<Candidate[]> {
  const outlines = await source.outlines?.();
  const rankOf = ({ key, source: from }: Candidate): number => {
    if (from === FROM_PROMPT) return 1;
    const outline = outlines?.get(key);
    return codeOf(outline).length === 0 ? -1 : Math.min(OF_SUBSTANCE, outline?.substance ?? 0);
  };
  const ranked = candidates.map((candidate) => ({ candidate, rank: rankOf(candidate) }));
  return ranked
    .reverse()
    .sort((a, b) => b.rank - a.rank)
    .map(({ candidate }) => candidate);
}

function codeOf(outline: Outline | undefined): string[] {
  return outline === undefined || outline.skip ? [] : codeAmong(outline.files);
}
