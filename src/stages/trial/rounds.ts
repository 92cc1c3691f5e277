import type { Budget, Hold } from "../../machinery/money/budget.js";
import { allEnded } from "../../machinery/pace/faults.js";
import type { Stop } from "../../machinery/pace/stop.js";
import type { Roles } from "../../machinery/roles.js";
import type { Item } from "../../model/checklist.js";
import type { Log } from "../../model/events.js";
import type { AttemptEvidence } from "../../model/evidence.js";
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import { MOST_FAILURES } from "../../model/rows.js";
import { roundScores } from "../../statistics/scores.js";
import type { Store } from "../../store/store.js";
import { mean } from "../../support/stats.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Attempts } from "../attempts/attempts.js";
import { itemsAbout } from "../checklist/about.js";
import { type Judgement, judgementsOf } from "../reviews/judgements.js";
import { type Reviews, withFit } from "../reviews/reviews.js";
import { metByEdit, sharePassed } from "../reviews/score.js";
import type { Standards } from "../reviews/standards.js";
import type { Task } from "../tasks/task.js";

export type RoundPlan = Pick<RoundRow, "purpose" | "inputs" | "kept" | "varied"> & {
  readonly editId?: number;
  readonly items?: readonly Item[];
  readonly attempts: readonly (Pick<AttemptRow, "agent" | "edits"> &
    Partial<Pick<AttemptRow, "side" | "sideName">>)[];
};

export interface RoundDocs {
  forAttempt(attempt: AttemptRow): DocSet;
  readonly forReviewers: DocSet;
}

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly stop: Stop;
  readonly budget: Budget;
  readonly standards: Standards;
  readonly attempts: Attempts;
  readonly reviews: Reviews;
  readonly roles: Pick<Roles, "agent" | "reviewers">;
}

/** Plans rounds, and takes each through its attempts and their reviews. */
export class Rounds {
  constructor(private readonly needs: Needs) {}

  /** Records a round, with the edits that each attempt gets and the items that each edit is judged on, before any of it runs. */
  plan(task: Task, { attempts, ...plan }: RoundPlan): RoundRow {
    const { store, roles } = this.needs;
    const { level, key } = this.needs.standards.current();
    const items = plan.items ?? store.tasks.get(task.id).checklist ?? [];
    const about = (): RoundRow["about"] =>
      Object.fromEntries(plan.varied.map((id) => [id, itemsAbout(store.edits.get(id), items)]));
    return store.transaction(() => {
      const round = store.rounds.insert({
        ...plan,
        about: items.length > 0 ? about() : null,
        taskId: task.id,
        runId: this.needs.log.runId,
        agent: roles.agent,
        reviewers: roles.reviewers,
        level,
        criteria: key,
        fitWeight: this.needs.standards.fitWeight,
        state: "open",
        failures: 0,
      });
      for (const attempt of attempts)
        store.attempts.insert({ ...attempt, roundId: round.id, state: "planned" });
      return round;
    });
  }

  /** Runs and reviews whatever the round still lacks. It comes back `open` if it could not be finished. */
  async attemptAndReview(task: Task, stored: RoundRow, docs: RoundDocs): Promise<RoundRow> {
    if (stored.state !== "open") return stored.purpose === "learn" ? stored : this.rescored(stored);
    const round = stored.runId === this.needs.log.runId ? stored : this.resumeRound(stored);
    const attempts = this.attemptsOf(round);
    this.needs.log.emit({
      type: "task-started",
      task: task.id,
      title: task.title,
      attempts: attempts.length,
    });
    await allEnded(
      this.needs.stop,
      attempts.map(async (attempt) => {
        const holds: Hold[] = [];
        try {
          const ran =
            attempt.state === "planned"
              ? await this.needs.attempts.buy(task, attempt, () => docs.forAttempt(attempt), holds)
              : attempt;
          if (ran.state === "ran") await this.needs.reviews.score(task, round, ran, docs.forReviewers, holds);
        } finally {
          this.needs.budget.release(holds);
        }
      }),
    );
    return this.closeRound(round);
  }

  /** A finished round at today's weight for fit, from its stored reviews. Scores at two weights cannot be compared. */
  rescored(round: RoundRow): RoundRow {
    const { store, standards } = this.needs;
    const { fitWeight } = standards;
    if (round.evidence === null || (round.fitWeight ?? 0) === fitWeight) return round;
    return store.transaction(() => this.recordScores(store.rounds.update(round.id, { fitWeight })));
  }

  attemptsOf(round: RoundRow): AttemptRow[] {
    return this.needs.store.attempts.of(round);
  }

  mark({ id }: RoundRow, state: "proposed" | "done"): RoundRow {
    return this.needs.store.rounds.update(id, { state });
  }

  /** Gives faults another try, and has attempts judged afresh if the criteria or the reviewers have changed. */
  private resumeRound(round: RoundRow): RoundRow {
    const { store } = this.needs;
    const sameCriteria = this.needs.standards.at(round.level).key === round.criteria;
    const { level, key } = sameCriteria
      ? this.needs.standards.at(round.level)
      : this.needs.standards.current();
    return store.transaction(() => {
      const resumed = store.rounds.update(round.id, {
        level,
        criteria: key,
        fitWeight: this.needs.standards.fitWeight,
        reviewers: this.needs.roles.reviewers,
      });
      const sameJudges = sameCriteria && resumed.reviewers.join("\0") === round.reviewers.join("\0");
      for (const attempt of this.attemptsOf(round)) {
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

  private closeRound(round: RoundRow): RoundRow {
    const { store } = this.needs;
    const attempts = this.attemptsOf(round);
    if (attempts.some(({ state }) => state === "planned" || state === "ran")) return round;

    const scored = attempts.filter(({ state }) => state === "scored");
    const faults = attempts.filter(({ state, cause }) => state === "unscored" && cause !== "flagged");
    // What failed along with the run, or with everything else, deserves another try once that is mended.
    if (faults.length > 0 && (scored.length === 0 || this.needs.stop.ending?.status === "failed")) {
      const failures = round.failures + 1;
      if (failures < MOST_FAILURES) return store.rounds.update(round.id, { failures });
    }

    const closed = store.transaction(() =>
      this.recordScores(store.rounds.update(round.id, { state: "scored" })),
    );
    if (closed.meanScore !== null) {
      this.needs.log.emit({
        type: "task-scored",
        task: round.taskId,
        mean: closed.meanScore,
        spentUsd: this.needs.budget.spentUsd,
      });
    }
    return closed;
  }

  private recordScores(round: RoundRow): RoundRow {
    const { store } = this.needs;
    const realDiff = store.text(store.tasks.get(round.taskId).realDiff);
    // An earlier release may have scored some of them, without fit.
    const scored = this.attemptsOf(round)
      .filter(({ state }) => state === "scored")
      .map((attempt) => withFit(store, attempt, realDiff));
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
    for (const [at, attempt] of scored.entries()) store.attempts.update(attempt.id, { score: scores[at] });
    return store.rounds.update(round.id, { evidence, meanScore });
  }

  /** Empty diffs from an agent that turned out not to work are no scores. The next run repeats them. */
  withdrawEmpty(attempts: readonly AttemptRow[]): void {
    const { store } = this.needs;
    const empty = attempts.filter(({ state }) => state === "scored");
    const round = empty[0] && store.rounds.get(empty[0].roundId);
    if (!round || round.failures + 1 >= MOST_FAILURES) return;
    const detail = "It changed nothing, on three tasks in a row";
    store.transaction(() => {
      for (const { id } of empty) {
        const result = { score: null, patch: null, fit: null, checks: null, marks: null };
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
}

/** A reviewer who passed the checklist over counts as another reviewer, so the gate never compares the two ways. */
function evidenceOf(
  { edits, costUsd, marks, tokens, steps, durationMs, checks, fit }: AttemptRow,
  judgements: readonly Judgement[],
  about: RoundRow["about"],
): AttemptEvidence {
  const nameOf = (judgement: Judgement): string =>
    about && judgement.marks === null ? `${judgement.reviewer} (without the checklist)` : judgement.reviewer;
  return {
    edits,
    scores: Object.fromEntries(judgements.map((judgement) => [nameOf(judgement), judgement.score])),
    own: Object.fromEntries(judgements.map(({ reviewer, own }) => [reviewer, own])),
    passed: sharePassed(checks),
    fit: fit ?? undefined,
    costUsd: costUsd ?? 0,
    effort: { tokens, steps, durationMs },
    ...(about && marks && { met: metByEdit(about, marks) }),
  };
}
