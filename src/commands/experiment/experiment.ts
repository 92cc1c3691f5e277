import { withoutDocs } from "../../agent-docs/files/pages.js";
import { allEnded } from "../../machinery/pace/faults.js";
import type { Stop } from "../../machinery/pace/stop.js";
import type { Item } from "../../model/checklist.js";
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import { MOST_FAILURES } from "../../model/rows.js";
import type { Standards } from "../../stages/reviews/standards.js";
import type { Candidate } from "../../stages/tasks/source.js";
import type { Task } from "../../stages/tasks/task.js";
import type { Rounds } from "../../stages/trial/rounds.js";
import type { Store } from "../../store/store.js";
import { fingerprint } from "../../support/hash.js";
import { seededRandom, shuffled } from "../../support/random.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Plan } from "../plan.js";
import { standardsOf } from "../replay.js";
import { ownFailure } from "./failures.js";
import { hasFailed, resultsOf, type TaskResults } from "./results.js";

/** One set-up under test. */
export interface Side {
  readonly name: string;
  readonly agent: string;
  readonly docs: DocSet;
}

/** Whether attempts of this side at this task could still tell anything. */
type Wants = (side: number, taskKey: string) => boolean;

export interface Design {
  readonly purpose: "compare" | "rules" | "tune";
  /** The reference comes first. */
  readonly sides: readonly Side[];
  /** In the order in which to try them. */
  readonly tasks: readonly Candidate[];
  /** Attempts for each side at each task. */
  readonly repeats: number;
  /** Asked after every task. Without one, every side tries every task. */
  stoppingRule?(results: readonly TaskResults[]): Wants;
  /** Items that stand in for a task's checklist. */
  items?(taskKey: string): Item[];
}

/** Sides whose attempts at a task are stored as one round. */
interface Group {
  readonly sides: readonly Side[];
  /** Fingerprint of all that the attempts depend on. */
  readonly inputs: string;
  /** Earlier releases stored the rounds of `rules` and `tune` under other fingerprints. */
  earlierInputs(round: RoundRow): string;
}

/** The attempts of several sides at the same tasks. What an earlier run bought is reused. */
export class Experiment {
  private readonly groups: readonly Group[];
  private readonly standards: Standards;
  private readonly byTask = new Map<string, TaskResults | null>();
  private wants: Wants | undefined;

  constructor(
    private readonly store: Store,
    private readonly plan: Plan,
    readonly design: Design,
  ) {
    const { purpose, sides, tasks } = design;
    // In a race each set-up has rounds of its own, so that a later race with other rivals can use them.
    this.groups = (purpose === "tune" ? sides.map((side) => [side]) : [sides]).map((own) =>
      this.groupOf(own),
    );
    this.standards = standardsOf(plan, store);
    for (const { key } of tasks) this.read(key);
  }

  /** For each task that has attempts. */
  get results(): TaskResults[] {
    return [...this.byTask.values()].filter((results) => results !== null);
  }

  hasBegun(taskKey: string): boolean {
    return this.groups.some((group) => this.roundOf(taskKey, group));
  }

  isDue(taskKey: string): boolean {
    return this.store.tasks.byKey(taskKey)?.state !== "skipped" && this.dueAt(taskKey).length > 0;
  }

  /** Buys what the task lacks, and returns every side's attempts at it. */
  async play(rounds: Rounds, stop: Stop, task: Task, seed: string): Promise<AttemptRow[]> {
    const random = seededRandom(seed, task.key);
    // Any side's docs would favour that side.
    const forReviewers = withoutDocs(...this.design.sides.map(({ docs }) => docs));
    const played = shuffled(this.dueAt(task.key), random).map((group) =>
      rounds.attemptAndReview(task, this.open(rounds, task, group, random), {
        forAttempt: (attempt) => sideOf(group, attempt).docs,
        forReviewers,
      }),
    );
    await allEnded(stop, played).finally(() => this.read(task.key));
    return played.length > 0 ? (this.byTask.get(task.key)?.made.flat() ?? []) : [];
  }

  private groupOf(sides: readonly Side[]): Group {
    const { purpose } = this.design;
    const { initCommand = "", testCommand = "" } = this.plan.settings;
    const parts = [...sides.flatMap(({ agent, docs }) => [agent, docs]), initCommand, testCommand];
    return {
      sides,
      inputs: fingerprint(parts),
      earlierInputs: ({ criteria, reviewers }) =>
        fingerprint(purpose === "rules" ? parts.slice(2, 4) : [...parts, [criteria, reviewers]]),
    };
  }

  private roundOf(taskKey: string, { inputs, earlierInputs }: Group): RoundRow | undefined {
    const task = this.store.tasks.byKey(taskKey);
    const rounds = task
      ? this.store.rounds.ofTask(task.id).filter(({ purpose }) => purpose === this.design.purpose)
      : [];
    return (
      rounds.find((round) => round.inputs === inputs) ??
      rounds.findLast((round) => round.inputs === earlierInputs(round))
    );
  }

  /** Separate rounds must share today's level. Within one round, any level is fair to its sides. */
  private levelOf(round: RoundRow): number {
    return this.groups.length > 1 ? this.standards.current().level : round.level;
  }

  private isJudgedAsToday(round: RoundRow): boolean {
    // Answers to the design's own items do not depend on the criteria.
    if (this.design.items) return true;
    const reviewers = this.plan.roles.reviewers.map(this.store.redact);
    return (
      round.criteria === this.standards.at(this.levelOf(round)).key &&
      round.reviewers.join("\0") === reviewers.join("\0")
    );
  }

  private read(taskKey: string): void {
    this.wants = undefined;
    const made = this.groups.flatMap((group) => {
      const round = this.roundOf(taskKey, group);
      const attempts = round && this.isJudgedAsToday(round) ? this.store.attempts.of(round) : [];
      return group.sides.map((side) => attempts.filter((attempt) => sideOf(group, attempt) === side));
    });
    const task = made.flat().length > 0 && this.store.tasks.byKey(taskKey);
    this.byTask.set(taskKey, task ? resultsOf(this.store, task, made, this.plan.settings.fitWeight) : null);
  }

  private dueAt(taskKey: string): Group[] {
    const { sides, repeats, stoppingRule } = this.design;
    this.wants ??= stoppingRule?.(this.results);
    const { wants = () => true } = this;
    return this.groups.filter((group) => {
      if (!group.sides.some((side) => wants(sides.indexOf(side), taskKey))) return false;
      const round = this.roundOf(taskKey, group);
      if (!round || !this.isJudgedAsToday(round)) return true;
      const attempts = this.store.attempts.of(round);
      if (attempts.length < repeats * group.sides.length) return true;
      const lacksASide = group.sides.some(
        (side) => !attempts.some((attempt) => sideOf(group, attempt) === side && this.isFinal(attempt, side)),
      );
      return round.state === "open"
        ? lacksASide || round.failures === 0
        : lacksASide && round.failures + 1 < MOST_FAILURES;
    });
  }

  /** A side that has only ever crashed may be a broken install, and gets another try once that is mended. */
  private isFinal(attempt: AttemptRow, side: Side): boolean {
    const failure = ownFailure(attempt);
    if (failure !== "crash")
      return failure !== null || attempt.state === "scored" || attempt.cause === "flagged";
    const at = this.design.sides.indexOf(side);
    return this.results.some(({ counted }) => counted[at]?.some((result) => !hasFailed(result)));
  }

  /** Plans a round in shuffled order, or opens the stored one again with any further attempts that are wanted now. */
  private open(rounds: Rounds, task: Task, group: Group, random: () => number): RoundRow {
    const { store, design } = this;
    const { inputs } = group;
    const stored = this.roundOf(task.key, group);
    const had = stored ? store.attempts.of(stored) : [];
    const arms = group.sides.map(({ name, agent }, at) => {
      const side = group.sides.length === 1 ? null : at === 0 ? ("a" as const) : ("b" as const);
      return { side, sideName: name, agent, edits: [] };
    });
    const length = design.repeats - had.length / arms.length;
    const attempts = Array.from({ length }, () => shuffled(arms, random)).flat();
    if (!stored) {
      const items = design.items?.(task.key);
      return rounds.plan(task, { purpose: design.purpose, inputs, items, kept: [], varied: [], attempts });
    }
    const isRetry = stored.state !== "open" && attempts.length === 0 && this.isJudgedAsToday(stored);
    return store.transaction(() => {
      for (const attempt of attempts)
        store.attempts.insert({ ...attempt, roundId: stored.id, state: "planned" });
      const failures = stored.failures + Number(isRetry);
      return store.rounds.update(stored.id, { state: "open", inputs, level: this.levelOf(stored), failures });
    });
  }
}

function sideOf({ sides }: Group, { side }: AttemptRow): Side {
  return sides[side === "b" ? 1 : 0] as Side;
}
