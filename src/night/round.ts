import { itemsAbout } from "../checklist/about.js";
import type { AttemptEvidence } from "../gate/gate.js";
import { roundScores } from "../gate/scores.js";
import { mean } from "../gate/stats.js";
import { metByEdit } from "../review/score.js";
import type { AttemptRow, RoundRow } from "../store/rows.js";
import type { DocSet } from "../workspace/doc-set.js";
import { buyAttempt } from "./attempt.js";
import type { Hold } from "./budget.js";
import { allEnded } from "./faults.js";
import { currentStandard, standardAt } from "./levels.js";
import type { Night, Task } from "./night.js";
import { type Judgement, judgementsOf, scoreAttempt } from "./reviews.js";

/** A round that never gets a score must not block every later night. */
export const MOST_FAILURES = 3;

export type RoundPlan = Pick<RoundRow, "purpose" | "inputs" | "kept" | "varied"> & {
  readonly editId?: number;
  readonly attempts: readonly (Pick<AttemptRow, "agent" | "edits"> & Partial<Pick<AttemptRow, "side">>)[];
};

export interface RoundDocs {
  forAttempt(attempt: AttemptRow): DocSet;
  readonly forReviewers: DocSet;
}

/** Records a round, with the edits that each attempt gets and the items that each edit is judged on, before any of it runs. */
export function planRound(night: Night, task: Task, { attempts, ...plan }: RoundPlan): RoundRow {
  const { store, cast } = night;
  const { level, key } = currentStandard(night);
  const items = store.tasks.get(task.id).checklist ?? [];
  const about = (): RoundRow["about"] =>
    Object.fromEntries(plan.varied.map((id) => [id, itemsAbout(store.edits.get(id), items)]));
  return store.db.transaction(() => {
    const round = store.rounds.insert({
      ...plan,
      about: items.length > 0 ? about() : null,
      taskId: task.id,
      runId: night.run.id,
      agent: cast.agent,
      reviewers: cast.reviewers,
      level,
      criteria: key,
      state: "open",
      failures: 0,
    });
    for (const attempt of attempts)
      store.attempts.insert({ ...attempt, roundId: round.id, state: "planned" });
    return round;
  });
}

export function attemptsOf({ store }: Pick<Night, "store">, round: RoundRow): AttemptRow[] {
  return store.attempts.where("roundId = ? ORDER BY id", round.id);
}

/** Runs and reviews whatever the round still lacks. It comes back `open` if it could not be finished. */
export async function playRound(
  night: Night,
  task: Task,
  stored: RoundRow,
  docs: RoundDocs,
): Promise<RoundRow> {
  if (stored.state !== "open") return stored;
  const round = stored.runId === night.run.id ? stored : resumeRound(night, stored);
  const attempts = attemptsOf(night, round);
  night.emit({ type: "task-started", task: task.id, title: task.title, attempts: attempts.length });
  await allEnded(
    night,
    attempts.map(async (attempt) => {
      const holds: Hold[] = [];
      try {
        const ran =
          attempt.state === "planned"
            ? await buyAttempt(night, task, attempt, () => docs.forAttempt(attempt), holds)
            : attempt;
        if (ran.state === "ran") await scoreAttempt(night, task, round, ran, docs.forReviewers, holds);
      } finally {
        night.budget.release(holds);
      }
    }),
  );
  return closeRound(night, round);
}

/** Gives faults another try, and has attempts judged afresh if the criteria or the reviewers have changed. */
function resumeRound(night: Night, round: RoundRow): RoundRow {
  const { store } = night;
  const sameCriteria = standardAt(night, round.level).key === round.criteria;
  const { level, key } = sameCriteria ? standardAt(night, round.level) : currentStandard(night);
  return store.db.transaction(() => {
    const resumed = store.rounds.update(round.id, { level, criteria: key, reviewers: night.cast.reviewers });
    const sameJudges = sameCriteria && resumed.reviewers.join("\0") === round.reviewers.join("\0");
    for (const attempt of attemptsOf(night, round)) {
      const again =
        attempt.state === "scored"
          ? !sameJudges
          : attempt.state === "unscored" && attempt.cause !== "flagged";
      // A round that has taught its lesson is opened again only for its reviews.
      const wasClosed = round.purpose === "learn" && round.evidence !== null;
      if (!again || (wasClosed && attempt.patch === null)) continue;
      const state = attempt.patch === null ? "planned" : "ran";
      store.attempts.update(attempt.id, { state, score: null, marks: null, cause: null, detail: null });
    }
    return resumed;
  });
}

function closeRound(night: Night, round: RoundRow): RoundRow {
  const { store } = night;
  const attempts = attemptsOf(night, round);
  if (attempts.some(({ state }) => state === "planned" || state === "ran")) return round;

  const scored = attempts.filter(({ state }) => state === "scored");
  const faults = attempts.filter(({ state, cause }) => state === "unscored" && cause !== "flagged");
  // What failed along with the run, or with everything else, deserves another try once that is mended.
  if (faults.length > 0 && (scored.length === 0 || night.stop.ending?.status === "failed")) {
    const failures = round.failures + 1;
    if (failures < MOST_FAILURES) return store.rounds.update(round.id, { failures });
  }

  const judged = scored.map((attempt) => ({ attempt, judgements: judgementsOf(store, round, attempt) }));
  // The checklist is no measure where every reviewer passed it over, even of an attempt that changed nothing.
  const isAnswered = scored.some(({ marks, files }) => marks !== null && files?.length !== 0);
  const evidence = judged.map(({ attempt, judgements }) =>
    evidenceOf(attempt, judgements, isAnswered ? round.about : null),
  );
  const byReviewer = judged.map(({ judgements }) => ({
    scores: Object.fromEntries(judgements.map(({ reviewer, score }) => [reviewer, score])),
  }));
  // Corrected for a reviewer who is missing from some attempts.
  const scores = roundScores(byReviewer).map((score) => Math.min(10, Math.max(0, score)));
  const meanScore = scores.length > 0 ? mean(scores) : null;
  const closed = store.db.transaction(() => {
    for (const [at, attempt] of scored.entries()) store.attempts.update(attempt.id, { score: scores[at] });
    return store.rounds.update(round.id, { state: "scored", evidence, meanScore });
  });
  if (meanScore !== null) {
    night.emit({ type: "task-scored", task: round.taskId, mean: meanScore, spentUsd: night.budget.spentUsd });
  }
  return closed;
}

/** A reviewer who passed the checklist over counts as another reviewer, so the gate never compares the two ways. */
function evidenceOf(
  { edits, costUsd, marks }: AttemptRow,
  judgements: readonly Judgement[],
  about: RoundRow["about"],
): AttemptEvidence {
  const nameOf = (judgement: Judgement): string =>
    about && judgement.marks === null ? `${judgement.reviewer} (without the checklist)` : judgement.reviewer;
  return {
    edits,
    scores: Object.fromEntries(judgements.map((judgement) => [nameOf(judgement), judgement.score])),
    costUsd: costUsd ?? 0,
    ...(about && marks && { met: metByEdit(about, marks) }),
  };
}

/** Empty diffs from an agent that turned out not to work are no scores. The next run repeats them. */
export function withdrawEmpty({ store }: Night, attempts: readonly AttemptRow[]): void {
  const empty = attempts.filter(({ state }) => state === "scored");
  const round = empty[0] && store.rounds.get(empty[0].roundId);
  if (!round || round.failures + 1 >= MOST_FAILURES) return;
  const detail = "It changed nothing, on three tasks in a row";
  store.db.transaction(() => {
    for (const { id } of empty) {
      const result = { score: null, patch: null, checks: null, marks: null };
      store.attempts.update(id, { ...result, state: "unscored", cause: "agent-failed", detail });
    }
    store.rounds.update(round.id, {
      state: "open",
      evidence: null,
      meanScore: null,
      failures: round.failures + 1,
    });
  });
}
