import { withoutDocs } from "../../agent-docs/files/pages.js";
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import { MOST_FAILURES } from "../../model/rows.js";
import type { Standards } from "../../stages/reviews/standards.js";
import type { Task } from "../../stages/tasks/task.js";
import type { Rounds } from "../../stages/trial/rounds.js";
import type { Store } from "../../store/store.js";
import { fingerprint } from "../../support/hash.js";
import { seededRandom, shuffled } from "../../support/random.js";
import type { Plan } from "../plan.js";
import { standardsOf } from "../replay.js";
import { scoredAlike } from "./measure.js";
import type { Sides } from "./sides.js";

/** The attempts of two sides at the same tasks. What an earlier run bought is reused. */
export class Pairs {
  private readonly inputs: string;
  private readonly standards: Standards;
  private readonly reviewers: string;

  constructor(
    private readonly store: Store,
    plan: Plan,
    private readonly sides: Sides,
    private readonly perSide: number,
  ) {
    const { initCommand = "", testCommand = "" } = plan.settings;
    this.inputs = fingerprint([
      sides.a.agent,
      sides.a.docs,
      sides.b.agent,
      sides.b.docs,
      initCommand,
      testCommand,
    ]);
    this.standards = standardsOf(plan, store);
    this.reviewers = plan.cast.reviewers.map(store.redact).join("\0");
  }

  areLacking(taskKey: string): boolean {
    if (this.store.tasks.byKey(taskKey)?.state === "skipped") return false;
    const round = this.judgedAsToday(taskKey);
    return (
      round === undefined ||
      this.store.attempts.of(round).length < 2 * this.perSide ||
      (this.lostASide(round) && round.failures + 1 < MOST_FAILURES)
    );
  }

  async play(rounds: Rounds, task: Task, seed: string): Promise<AttemptRow[]> {
    const { sides } = this;
    const round = this.plan(rounds, task, seed);
    await rounds.play(task, round, {
      forAttempt: ({ side }) => sides[side ?? "a"].docs,
      // Either side's docs would favour that side.
      forReviewers: withoutDocs(sides.a.docs),
    });
    return rounds.attemptsOf(round);
  }

  /** A task's attempts that can be compared with each other. */
  scored(taskKey: string): readonly AttemptRow[] {
    const round = this.judgedAsToday(taskKey);
    return round ? scoredAlike(this.store.attempts.of(round).filter(({ state }) => state === "scored")) : [];
  }

  /** In shuffled pairs. A stored round is opened again, with any further pairs that are wanted now. */
  private plan(rounds: Rounds, task: Task, seed: string): RoundRow {
    const { store, sides, inputs } = this;
    const stored = store.rounds.withInputs(task.key, "compare", inputs);
    const length = this.perSide - (stored ? store.attempts.of(stored).length / 2 : 0);
    const random = seededRandom(seed, task.key);
    const order = Array.from({ length }, () => shuffled(["a", "b"] as const, random)).flat();
    const attempts = order.map((side) => ({ side, agent: sides[side].agent, edits: [] }));
    if (!stored) return rounds.plan(task, { purpose: "compare", inputs, kept: [], varied: [], attempts });
    return store.transaction(() => {
      const failures = stored.failures + Number(stored.state === "scored" && this.lostASide(stored));
      for (const attempt of attempts)
        store.attempts.insert({ ...attempt, roundId: stored.id, state: "planned" });
      return store.rounds.update(stored.id, { state: "open", failures });
    });
  }

  private judgedAsToday(taskKey: string): RoundRow | undefined {
    const round = this.store.rounds.withInputs(taskKey, "compare", this.inputs);
    const isAlike =
      round?.state === "scored" &&
      round.criteria === this.standards.at(round.level).key &&
      round.reviewers.join("\0") === this.reviewers;
    return isAlike ? round : undefined;
  }

  private lostASide(round: RoundRow): boolean {
    const judged = this.store.attempts
      .of(round)
      .filter(({ state, cause }) => state === "scored" || cause === "flagged");
    return new Set(judged.map(({ side }) => side)).size < 2;
  }
}
