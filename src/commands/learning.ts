// The stages that write edits and judge them, each given what it uses.

import type { DocSets } from "../agent-docs/doc-sets.js";
import { DEFAULT_SCOPE } from "../agent-docs/editing/scope.js";
import { Timeline } from "../agent-docs/timeline.js";
import type { Machinery } from "../machinery/session.js";
import { Branch } from "../stages/branch/branch.js";
import { CorrectionLessons } from "../stages/day/lessons.js";
import { Guards } from "../stages/guards/guards.js";
import { Survey } from "../stages/survey/survey.js";
import { correctedUpTo } from "../stages/tasks/history/as-left.js";
import type { TaskSource } from "../stages/tasks/source.js";
import { reconcile } from "../stages/trial/reconcile.js";
import { PatternWriter } from "../stages/writer/patterns.js";
import { Writer } from "../stages/writer/writer.js";
import type { Plan } from "./plan.js";

const SURVEYED_FOLLOW_UPS = 12;

export interface Learning {
  readonly docs: DocSets;
  readonly timeline: Timeline;
  readonly survey: Survey;
  readonly corrections: CorrectionLessons;
  readonly writer: Writer;
  readonly patterns: PatternWriter;
  readonly guards: Guards;
  readonly branch: Branch;
}

/** First learns what the user did with earlier edits, and what each of them may be tried on. */
export async function openLearning(
  { store, log, writerAgent, hook, pace, run }: Machinery,
  { project, settings, gate, policy, roles }: Plan,
  source: TaskSource,
): Promise<Learning> {
  const { repo } = project;
  const { stop, queues } = pace;
  const { entryFiles } = run.setup;
  const docs = await reconcile(repo, { ...log, store }, entryFiles);
  const timeline = await Timeline.read(repo, store, source.candidates);
  const editLimits = { scope: settings.scope ?? DEFAULT_SCOPE, locked: settings.locked ?? [], policy };
  const authoring = { store, log, writerAgent, docs, timeline, editLimits };
  const publishing = { store, log, hook, queue: queues.publishing, signal: stop.aborting };
  // The same-task gate settles a task's edits before the next task.
  const room = { most: gate.maxOpen, perRound: !gate.triesLaterTasks };
  return {
    docs,
    timeline,
    survey: new Survey({
      ...authoring,
      repo,
      corrected: (commit) => correctedUpTo(repo, commit, SURVEYED_FOLLOW_UPS),
    }),
    corrections: new CorrectionLessons({ ...authoring, repo }),
    writer: new Writer({
      ...authoring,
      stop,
      queue: queues.writing,
      scoreThreshold: settings.scoreThreshold,
      objective: settings.objective,
    }),
    patterns: new PatternWriter({
      ...authoring,
      stop,
      queue: queues.writing,
      agent: roles.agent,
      isWanted: gate.triesLaterTasks && settings.fitWeight > 0 && settings.objective !== "cost",
    }),
    guards: new Guards({ ...publishing, repo, docs, editLimits, room }),
    branch: new Branch({ ...publishing, entryFiles, repoDir: repo.root }),
  };
}
