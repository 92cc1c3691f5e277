import { withoutDocs } from "../../edits/agent-docs.js";
import type { Interval } from "../../gate/gate.js";
import { pairedDifference } from "../../gate/paired.js";
import { mean } from "../../gate/stats.js";
import type { AttemptRow, RoundRow } from "../../store/rows.js";
import { type RunTotals, totalsOf } from "../../store/totals.js";
import { fingerprint } from "../../support/hash.js";
import { seededRandom, shuffled } from "../../support/random.js";
import type { Candidate, TaskSource } from "../../tasks/task.js";
import { choosesTasks, newestWithCodeFirst } from "../agenda.js";
import { specsOf } from "../cast.js";
import type { Workload } from "../dry-run.js";
import { describeForecast, forecast } from "../forecast.js";
import { standardAt } from "../levels.js";
import type { Night, Plan, Task } from "../night.js";
import { Preparer } from "../prepare.js";
import { attemptsOf, MOST_FAILURES, planRound, playRound } from "../round.js";
import { schedule } from "../schedule.js";
import { type Observer, runSession } from "../session.js";
import type { Ending } from "../stop.js";
import { learnedFrom, type Sides } from "./sides.js";

interface SideSummary {
  readonly docs: string;
  readonly agent: string;
  readonly attempts: number;
  readonly meanScore: number | null;
}

/** Each difference is B minus A, and null where nothing could be measured. */
export interface Comparison extends Ending, Omit<RunTotals, "edits"> {
  readonly difference: Interval | null;
  readonly passRateDifference: Interval | null;
  readonly costDifference: Interval | null;
  readonly a: SideSummary;
  readonly b: SideSummary;
  readonly tasks: number;
  /** Tasks that the docs were learned from. */
  readonly leftOut: number;
}

/** Every task that neither side's docs were learned from, whether or not an earlier run did it. */
export function workloadOf(plan: Plan, source: TaskSource, sides: Sides): Workload {
  const { project, settings } = plan;
  const { candidates } = source;
  // With one task, the interval comes from the spread within each side.
  const perSide = Math.max(candidates.length === 1 ? 2 : 1, Math.ceil(settings.attemptsPerTask / 2));
  return {
    attemptsPerTask: 2 * perSide,
    order: orderOf(plan, source),
    async pending(store) {
      const isSource = await learnedFrom(project.repo, store, sides);
      const fair = candidates.filter((candidate) => !isSource(candidate));
      // Nothing is learned on the way, so a limit need only cut off the least telling.
      return choosesTasks(plan, source) ? newestWithCodeFirst(project.repo, fair, settings.commits) : fair;
    },
  };
}

/** Runs each task on both sides, in shuffled pairs. Rounds that an earlier run finished are reused. */
export function compare(
  plan: Plan,
  source: TaskSource,
  sides: Sides,
  observer: Observer,
): Promise<Comparison> {
  const { initCommand = "", testCommand = "" } = plan.settings;
  const inputs = fingerprint([
    sides.a.agent,
    sides.a.docs,
    sides.b.agent,
    sides.b.docs,
    initCommand,
    testCommand,
  ]);
  const { attemptsPerTask, pending: fairTasks } = workloadOf(plan, source, sides);
  const perSide = attemptsPerTask / 2;
  let fair: readonly Candidate[] = source.candidates;
  const roundOf = ({ store }: Night, key: string): RoundRow | undefined =>
    store.rounds.first(
      "taskId = (SELECT id FROM tasks WHERE key = ?) AND purpose = 'compare' AND inputs = ?",
      key,
      inputs,
    );

  /** A stored round is opened again, with any further pairs that are wanted now. */
  const planPairs = (night: Night, task: Task): RoundRow => {
    const { store } = night;
    const stored = roundOf(night, task.key);
    const length = perSide - (stored ? attemptsOf(night, stored).length / 2 : 0);
    const random = seededRandom(night.run.setup.seed, task.key);
    const order = Array.from({ length }, () => shuffled(["a", "b"] as const, random)).flat();
    const attempts = order.map((side) => ({ side, agent: sides[side].agent, edits: [] }));
    if (!stored)
      return planRound(night, task, { purpose: "compare", inputs, kept: [], varied: [], attempts });
    return store.db.transaction(() => {
      const failures = stored.failures + Number(stored.state === "scored" && lostASide(night, stored));
      for (const attempt of attempts)
        store.attempts.insert({ ...attempt, roundId: stored.id, state: "planned" });
      return store.rounds.update(stored.id, { state: "open", failures });
    });
  };

  const isComplete = (night: Night, round: RoundRow | undefined): boolean =>
    round !== undefined &&
    isJudgedAsToday(night, round) &&
    attemptsOf(night, round).length >= attemptsPerTask &&
    !(lostASide(night, round) && round.failures + 1 < MOST_FAILURES);

  return runSession(plan, observer, {
    command: "compare",
    source,
    async work(night) {
      const { store, cast } = night;
      fair = await fairTasks(store);
      const pending = fair.filter(
        ({ key }) =>
          !store.tasks.first("key = ? AND state = 'skipped'", key) && !isComplete(night, roundOf(night, key)),
      );
      store.runs.update(night.run.id, { tasksAhead: pending.length });
      const outlook = forecast(night, night.costs, pending.length, attemptsPerTask);
      night.emit({
        type: "notice",
        text: describeForecast(outlook, plan.settings.maxCost, orderOf(plan, source)),
      });

      await schedule(night, new Preparer(night, source, [...specsOf(cast), sides.b.agent]), pending, {
        attemptsPerTask,
        overlaps: true,
        async play(task, onAttempts) {
          const round = planPairs(night, task);
          await playRound(night, task, round, {
            forAttempt: ({ side }) => sides[side ?? "a"].docs,
            // Either side's docs would favour that side.
            forReviewers: withoutDocs(sides.a.docs),
          });
          onAttempts(attemptsOf(night, round));
        },
      });
    },
    async conclude(night, ending) {
      const rounds = fair
        .flatMap(({ key }) => roundOf(night, key) ?? [])
        .filter((round) => isJudgedAsToday(night, round));
      const { edits: _edits, ...totals } = totalsOf(night.store, night.run.id);
      const scored = rounds.map((round) =>
        scoredAlike(attemptsOf(night, round).filter(({ state }) => state === "scored")),
      );
      return {
        ...ending,
        ...measure(scored, sides),
        ...totals,
        leftOut: source.candidates.length - fair.length,
      };
    },
  });
}

function orderOf(plan: Plan, source: TaskSource): string {
  return choosesTasks(plan, source) ? "newest first" : "oldest first";
}

/** Where reviewers answered the checklist for only some of a task's attempts, the others were scored another way. */
function scoredAlike(attempts: readonly AttemptRow[]): readonly AttemptRow[] {
  const isAnswered = attempts.some(({ marks, files }) => marks !== null && files?.length !== 0);
  return isAnswered ? attempts.filter(({ marks }) => marks !== null) : attempts;
}

function lostASide(night: Night, round: RoundRow): boolean {
  const judged = attemptsOf(night, round).filter(
    ({ state, cause }) => state === "scored" || cause === "flagged",
  );
  return new Set(judged.map(({ side }) => side)).size < 2;
}

function isJudgedAsToday(night: Night, round: RoundRow): boolean {
  return (
    round.state === "scored" &&
    round.criteria === standardAt(night, round.level).key &&
    round.reviewers.join("\0") === night.cast.reviewers.map(night.store.redact).join("\0")
  );
}

function measure(
  rounds: readonly (readonly AttemptRow[])[],
  sides: Sides,
): Pick<Comparison, "difference" | "passRateDifference" | "costDifference" | "a" | "b" | "tasks"> {
  const paired = rounds.filter((attempts) => new Set(attempts.map(({ side }) => side)).size === 2);
  const on = (attempts: readonly AttemptRow[], wanted: "a" | "b"): AttemptRow[] =>
    attempts.filter(({ side }) => side === wanted);
  const differenceIn = (read: (attempt: AttemptRow) => number | null): Interval | null => {
    const values = (attempts: readonly AttemptRow[]): number[] =>
      attempts.flatMap((attempt) => read(attempt) ?? []);
    return pairedDifference(
      paired.map((attempts) => ({ a: values(on(attempts, "a")), b: values(on(attempts, "b")) })),
    );
  };
  const summarize = (side: "a" | "b"): SideSummary => {
    const scores = paired.map((attempts) => on(attempts, side).flatMap(({ score }) => score ?? []));
    const { ref = "work tree", agent } = sides[side];
    return {
      docs: ref,
      agent,
      attempts: scores.flat().length,
      meanScore: scores.length > 0 ? mean(scores.map(mean)) : null,
    };
  };
  return {
    difference: differenceIn(({ score }) => score),
    passRateDifference: differenceIn(({ checks }) =>
      checks?.length ? Number(checks.every(({ passed }) => passed)) : null,
    ),
    costDifference: differenceIn(({ costUsd }) => costUsd),
    a: summarize("a"),
    b: summarize("b"),
    tasks: paired.length,
  };
}
