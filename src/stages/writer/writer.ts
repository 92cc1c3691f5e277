import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import type PQueue from "p-queue";
import type { DocSets } from "../../agent-docs/doc-sets.js";
import type { EditLimits } from "../../agent-docs/editing/scope.js";
import { listPages } from "../../agent-docs/loading/agent-docs.js";
import type { Timeline } from "../../agent-docs/timeline.js";
import type { Answer } from "../../machinery/money/calls.js";
import type { Stop } from "../../machinery/pace/stop.js";
import type { WriterAgent } from "../../machinery/writer-agent/writer-agent.js";
import type { Log } from "../../model/events.js";
import type { Objective } from "../../model/evidence.js";
import type { Author, ProposalRequest } from "../../model/lesson.js";
import { lessonsReplySchema, writerOf } from "../../model/lesson.js";
import type { AttemptRow, EditRow, RoundRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { readTrace, traceParts } from "../../store/traces.js";
import { mean } from "../../support/stats.js";
import { hasUnexplainedFault } from "../checklist/about.js";
import { withoutFit } from "../reviews/score.js";
import type { Task } from "../tasks/task.js";
import { renderWritePrompt, type WriterBrief } from "./prompt.js";
import { reviewsOf } from "./reviews-of.js";

const CANDIDATES = 3;
/** Steps are wasted only where the work came out well. */
const GOOD_SCORE = 8;
const SHOWN_TURNED_DOWN = 15;
/** The latest of each kind are shown, so that the many that showed no gain do not crowd out the user's word. */
const TURNED_DOWN = [["user", "hook"], ["harmful"], ["no-gain", "stopped-helping", "stale"]] as const;

/** What the writer reads. */
interface Misses {
  readonly task: Task;
  readonly round: RoundRow;
  /** Worst first, or where cost is the objective, dearest first. */
  readonly attempts: readonly AttemptRow[];
}

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly stop: Stop;
  readonly writerAgent: WriterAgent;
  readonly queue: PQueue;
  readonly docs: DocSets;
  readonly timeline: Timeline;
  readonly editLimits: EditLimits;
  readonly scoreThreshold: number | undefined;
  readonly objective: Objective | undefined;
}

/** Turns what attempts missed into lessons. */
export class Writer {
  constructor(private readonly needs: Needs) {}

  /** The author of a scored round's lessons. Null if the round is not worth reading. */
  read(task: Task, round: RoundRow): Author | null {
    const scored = this.needs.store.attempts
      .of(round)
      // After a same-task trial, only the attempts that had the kept edit show what is still missing.
      .filter(
        ({ state, edits }) => state === "scored" && (round.editId === null || edits.includes(round.editId)),
      );
    const isOnCost = this.needs.objective === "cost";
    const spent = ({ costUsd, tokens }: AttemptRow): number => costUsd || (tokens ?? 0);
    const attempts = isOnCost
      ? scored.filter(({ score }) => (score ?? 0) >= GOOD_SCORE).sort((a, b) => spent(b) - spent(a))
      : scored.sort((a, b) => (a.score ?? 0) - (b.score ?? 0));
    const misses = { task, round, attempts };
    if (isOnCost ? attempts.length === 0 : !this.isWorthReading(misses)) return null;
    return {
      name: writerOf(round),
      origin: { kind: "writer", tasks: [task], round, attempts },
      propose: (request) => this.needs.queue.add(() => this.propose(misses, request)),
    };
  }

  private async propose(
    misses: Misses,
    { refusals, room, showPages, submit }: ProposalRequest,
  ): Promise<void> {
    const { stop, log } = this.needs;
    if (stop.draining.aborted) return;
    const candidates = Math.min(CANDIDATES, room());
    if (candidates <= 0) return submit([]);
    const answer = await this.consultWriter(misses, { candidates, refusals, showPages }, submit);
    // What ended the run will be mended, and the next run asks again.
    if (answer.kind !== "failed" || stop.ending?.status === "failed") return;
    log.warn(`The writer proposed nothing for some tasks: ${answer.detail}`);
    submit([]);
  }

  /** No writer is paid for faultless attempts, or for misses that a lesson is already about. */
  private isWorthReading({ round, attempts }: Misses): boolean {
    const { scoreThreshold, store } = this.needs;
    if (attempts.every(({ files, ending }) => files?.length === 0 && ending === "replied")) return false;
    const threshold = scoreThreshold ?? Number.POSITIVE_INFINITY;
    if (mean(attempts.map(({ score }) => score ?? 0)) >= threshold) return false;

    const items = store.tasks.checklistOf(round);
    const lessons = items.length > 0 ? [...new Set([...round.kept, ...round.varied])] : [];
    return hasUnexplainedFault(
      // Fit is learned from several tasks at once.
      attempts.map(({ score, marks, fit }) => ({
        marks,
        score: withoutFit(score ?? 0, fit, round.fitWeight ?? 0),
      })),
      items,
      lessons.map((id) => store.edits.get(id)),
    );
  }

  /** The writer gets the task's own starting point, so it can see nothing later. `submit` stores its reply at once. */
  private consultWriter(
    { task, round, attempts }: Misses,
    asked: Pick<WriterBrief, "candidates" | "refusals" | "showPages">,
    submit: ProposalRequest["submit"],
  ): Promise<Answer<unknown>> {
    const { store, writerAgent, timeline, editLimits } = this.needs;
    const known = (edits: readonly EditRow[]): EditRow[] => timeline.knownAt(task, edits);
    const docs = this.needs.docs.with(known(store.edits.kept()).map(({ id }) => id));
    // Read with the docs, or an edit that is kept meanwhile would be in neither.
    const earlierEdits = {
      onTrial: known(store.edits.open()),
      turnedDown: known(TURNED_DOWN.flatMap((causes) => store.edits.turnedDown(causes, SHOWN_TURNED_DOWN))),
    };
    const trace = attempts[0]?.trace ?? null;
    return writerAgent.inReadingCopy(task.base, docs, async (place) => {
      const sideFile = (blob: string): string => join(place.scratchDir, `output-${blob.slice(0, 8)}.txt`);
      for (const { blob } of traceParts(store, trace))
        if (blob) await copyFile(store.blobs.path(blob), sideFile(blob));
      const brief: WriterBrief = {
        ...asked,
        task: task.prompt,
        realDiff: task.realDiff,
        followUps: task.followUps,
        attempts: attempts.map((attempt) => ({
          score: attempt.score ?? 0,
          timedOut: attempt.ending === "timed-out",
          checks: attempt.checks ?? [],
          diff: store.text(attempt.diff) ?? "",
          reviews: reviewsOf(store, round, attempt),
        })),
        trace: readTrace(store, trace, sideFile),
        pages: listPages(docs),
        ...earlierEdits,
        places: this.needs.docs.places,
        ...editLimits,
        objective: this.needs.objective,
      };
      const answer = await writerAgent.ask({
        place,
        role: "write",
        taskId: task.id,
        schema: lessonsReplySchema,
        render: (room) => renderWritePrompt(brief, room),
      });
      if (answer.kind === "answered") submit(answer.value.edits);
      return answer;
    });
  }
}
