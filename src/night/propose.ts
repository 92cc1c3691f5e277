import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import { hasUnexplainedFault } from "../checklist/about.js";
import type { Item } from "../checklist/checklist.js";
import { listPages } from "../edits/agent-docs.js";
import { DEFAULT_SCOPE } from "../edits/guards/guards.js";
import { type Lesson, lessonsReplySchema } from "../edits/lessons.js";
import { renderWritePrompt, type WriterBrief } from "../edits/writer.js";
import { mean } from "../gate/stats.js";
import type { Review } from "../review/review.js";
import { answerTo, marksOf } from "../review/score.js";
import { checklistOf } from "../store/learning.js";
import type { AttemptRow, EditRow, RoundRow } from "../store/rows.js";
import { readTrace, traceParts } from "../store/traces.js";
import { admitProposals, type Batch, roomForEdits } from "./admit.js";
import { type Answer, askWriter } from "./calls.js";
import { keptEdits, openEdits } from "./docs.js";
import { comesFromLater, type Learning } from "./learning.js";
import { runJob } from "./local-executor.js";
import type { Task } from "./night.js";
import { inReadingCopy } from "./read-only-call.js";
import { reviewsOf } from "./reviews.js";
import { attemptsOf } from "./round.js";

const CANDIDATES = 3;
const SHOWN_TURNED_DOWN = 15;

/** What the writer reads. */
interface Misses {
  readonly task: Task;
  readonly round: RoundRow;
  /** Worst first. */
  readonly attempts: readonly AttemptRow[];
}

/** Has the writer read a scored round, and puts what passes the guards on trial. False if the run stopped first. */
export async function proposeEdits(night: Learning, task: Task, round: RoundRow): Promise<boolean> {
  const attempts = attemptsOf(night, round)
    // After a same-task trial, only the attempts that had the kept edit show what is still missing.
    .filter(
      ({ state, edits }) => state === "scored" && (round.editId === null || edits.includes(round.editId)),
    )
    .sort((a, b) => (a.score ?? 0) - (b.score ?? 0));
  const misses = { task, round, attempts };
  if (!isWorthReading(night, misses)) return true;
  return admitProposals(night, misses, `write:${round.id}`, (refusals, keep) =>
    night.queues.writing.add(() => buyBatch(night, misses, refusals, keep)),
  );
}

/** No writer is paid for faultless attempts, or for misses that a lesson is already about. */
function isWorthReading({ settings, store }: Learning, { round, attempts }: Misses): boolean {
  if (attempts.every(({ files, ending }) => files?.length === 0 && ending === "replied")) return false;
  const threshold = settings.scoreThreshold ?? Number.POSITIVE_INFINITY;
  if (mean(attempts.map(({ score }) => score ?? 0)) >= threshold) return false;

  const items = checklistOf(store, round);
  const lessons = items.length > 0 ? [...new Set([...round.kept, ...round.varied])] : [];
  return hasUnexplainedFault(
    attempts,
    items,
    lessons.map((id) => store.edits.get(id)),
  );
}

async function buyBatch(
  night: Learning,
  misses: Misses,
  refusals: WriterBrief["refusals"],
  keep: (proposals: readonly Lesson[]) => Batch,
): Promise<Batch | null> {
  if (night.stop.draining.aborted) return null;
  const candidates = Math.min(CANDIDATES, roomForEdits(night, misses.round));
  if (candidates <= 0) return keep([]);
  const answer = await consultWriter(night, misses, { candidates, refusals }, keep);
  // What ended the run will be mended, and the next run asks again.
  if (answer.kind === "failed" && night.stop.ending?.status === "failed") return null;
  if (answer.kind === "failed") night.warn(`The writer proposed nothing for some tasks: ${answer.detail}`);
  return answer.kind === "stopped" ? null : answer.kind === "failed" ? keep([]) : answer.value;
}

/** The writer gets the task's own starting point, so it can see nothing later. `keep` stores its reply at once. */
function consultWriter(
  night: Learning,
  { task, round, attempts }: Misses,
  asked: Pick<WriterBrief, "candidates" | "refusals">,
  keep: (proposals: readonly Lesson[]) => Batch,
): Promise<Answer<Batch>> {
  const { store, machine, settings } = night;
  const known = (edits: readonly EditRow[]): EditRow[] =>
    edits.filter((edit) => !comesFromLater(night, edit, task));
  const docs = night.docs.with(known(keptEdits(store)).map(({ id }) => id));
  // Read with the docs, or an edit that is kept meanwhile would be in neither.
  const earlierEdits = { onTrial: known(openEdits(store)), turnedDown: known(turnedDown(night)) };
  const trace = attempts[0]?.trace ?? null;
  const items = checklistOf(store, round);
  return inReadingCopy(machine, { base: task.base, docs, signal: night.stop.aborting }, async (place) => {
    const sideFile = (blob: string): string => join(place.scratchDir, `output-${blob.slice(0, 8)}.txt`);
    for (const { blob } of traceParts(store, trace))
      if (blob) await copyFile(store.blobs.path(blob), sideFile(blob));
    const brief: WriterBrief = {
      ...asked,
      task: task.prompt,
      realDiff: task.realDiff,
      attempts: attempts.map((attempt) => ({
        score: attempt.score ?? 0,
        timedOut: attempt.ending === "timed-out",
        checks: attempt.checks ?? [],
        diff: store.text(attempt.diff) ?? "",
        reviews: reviewsOf(store, round, attempt).flatMap(({ review }) =>
          review ? [withMisses(review, items, attempt)] : [],
        ),
      })),
      trace: readTrace(store, trace, sideFile),
      pages: listPages(docs),
      ...earlierEdits,
      places: night.docs.places,
      scope: settings.scope ?? DEFAULT_SCOPE,
      locked: settings.locked ?? [],
      policy: night.policy,
    };
    const answer = await askWriter(night, {
      role: "write",
      taskId: task.id,
      schema: lessonsReplySchema,
      render: (room) => renderWritePrompt(brief, room),
      send: (job, control) =>
        runJob(machine, job, { role: "write", place, replySchema: lessonsReplySchema }, control),
    });
    return answer.kind === "answered" ? { kind: "answered", value: keep(answer.value.edits) } : answer;
  });
}

/** The review, with its missed items and unneeded work first among its weaknesses. */
function withMisses(review: Review, items: readonly Item[], { files }: AttemptRow): Review {
  const marks = marksOf(review, items, files ?? []);
  if (marks === null) return review;
  const missed = items.filter(({ id }) => answerTo(marks, id) === 0);
  const weaknesses = [
    ...missed.map(
      ({ text, asked, evidence }) => `Missed: ${text}${asked ? "" : ` (a custom, shown by: ${evidence})`}`,
    ),
    ...marks.unneeded.map((text) => `Unneeded: ${text}`),
    ...review.weaknesses,
  ];
  return { ...review, weaknesses };
}

/** The latest of each kind, so that the many that showed no gain do not crowd out the user's word. */
function turnedDown({ store }: Learning): EditRow[] {
  return ["'user', 'hook'", "'harmful'", "'no-gain', 'stopped-helping', 'stale'"].flatMap((causes) =>
    store.edits.where(
      `state IN ('refused', 'rejected', 'retired') AND cause IN (${causes}) ORDER BY id DESC LIMIT ${SHOWN_TURNED_DOWN}`,
    ),
  );
}
