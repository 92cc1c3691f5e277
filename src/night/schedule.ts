import type { AttemptRow } from "../store/rows.js";
import { deferred } from "../support/deferred.js";
import { count } from "../support/text.js";
import type { Candidate } from "../tasks/task.js";
import { reviewKinds } from "./attempt.js";
import { allEnded } from "./faults.js";
import type { Night, Task } from "./night.js";
import type { Preparer } from "./prepare.js";
import { withdrawEmpty } from "./round.js";
import { Streak } from "./streak.js";

/** What to do with each task. */
export interface Course {
  readonly attemptsPerTask: number;
  /** False when each task must see what the one before it kept. */
  readonly overlaps: boolean;
  /** No task is played before this settles. */
  ready?(): Promise<void>;
  /** A bound, for now, on the tasks that are taken on in all. One more is always taken when none is under way. */
  mostTasks?(): number;
  /** Must queue its attempts before its first `await`, and pass them to `onAttempts` when they have ended. */
  play(task: Task, onAttempts: (attempts: readonly AttemptRow[]) => void): Promise<void>;
}

/** Prepares tasks a little ahead, and starts each, in order, as soon as the slots have room for it. */
export function schedule(
  night: Night,
  preparer: Preparer,
  candidates: Iterable<Candidate>,
  course: Course,
): Promise<void> {
  return new Scheduler(night, preparer, course).run(candidates);
}

class Scheduler {
  /** Being prepared, or waiting for their turn. */
  private ahead = 0;
  private started = 0;
  private playing = 0;
  private readonly streak: Streak;

  constructor(
    private readonly night: Night,
    private readonly preparer: Preparer,
    private readonly course: Course,
  ) {
    this.streak = new Streak(night.stop);
  }

  async run(candidates: Iterable<Candidate>): Promise<void> {
    const { night } = this;
    const work: Promise<unknown>[] = [];
    let previousTurn: Promise<void> = Promise.resolve();
    for (const candidate of candidates) {
      await night.pulse.until(() => night.stop.ending !== null || this.isIdle || this.wantsAnother);
      if (night.stop.ending === null) this.stopIfAtLimit();
      if (night.stop.ending !== null) break;
      this.ahead++;
      const { promise: turn, resolve: passTurn } = deferred<void>();
      const done = allEnded(night, [this.take(candidate, previousTurn, passTurn)]);
      // Its rejection is read below, when all have ended.
      done.catch(() => {});
      work.push(done);
      previousTurn = turn;
    }
    await allEnded(night, work);
    for (const attempts of this.streak.fatal) withdrawEmpty(night, attempts);
    if (this.streak.warning) night.warn(this.streak.warning);
    this.endIfPostponed();
  }

  /** One broken old commit must not fail every later night, so only a store with no score at all does. */
  private endIfPostponed(): void {
    const { stop, store } = this.night;
    const { faults } = this.preparer;
    if (faults.length === 0 || stop.ending !== null) return;
    const hasWorked = store.attempts.first("state = 'scored'") !== undefined;
    const reason = `Faults put ${count(faults.length, "task")} off until the next run. The last: ${faults.at(-1)}`;
    stop.soon({ status: hasWorked ? "finished" : "failed", reason });
  }

  private async take(candidate: Candidate, previousTurn: Promise<void>, passTurn: () => void): Promise<void> {
    const { pulse, stop } = this.night;
    let task: Task | null = null;
    let played: Promise<void> | undefined;
    try {
      try {
        task = await this.preparer.prepare(candidate);
        pulse.beat();
        await previousTurn;
        await this.course.ready?.();
        // Edits are assigned only now, so that the newest ones ride.
        if (task) await pulse.until(() => stop.ending !== null || this.hasRoom);
        if (task && stop.ending === null) played = this.play(task);
      } catch (error) {
        // Before the turn passes on, so that nothing else is prepared.
        await allEnded(this.night, [Promise.reject(error)]);
      } finally {
        this.ahead--;
        passTurn();
        pulse.beat();
      }
      await played;
    } finally {
      await task?.stage.dispose();
    }
  }

  private async play(task: Task): Promise<void> {
    const position = this.started++;
    this.playing++;
    try {
      await this.course.play(task, (attempts) => {
        this.streak.note(position, attempts);
        this.night.pulse.beat();
      });
    } finally {
      this.playing--;
      this.night.pulse.beat();
    }
  }

  private get isIdle(): boolean {
    return this.ahead === 0 && this.playing === 0;
  }

  /** How many tasks it takes to fill the slots. */
  private get width(): number {
    return Math.ceil(this.night.queues.slots / this.course.attemptsPerTask);
  }

  private get hasRoom(): boolean {
    // Beyond this, attempts would only pile up before slow reviewers or a slow writer.
    const most = this.course.overlaps ? 3 * this.width + 2 : 1;
    const { attemptsWaiting, hasSeenChange } = this.night.queues;
    return attemptsWaiting === 0 && this.playing < Math.min(most, this.streak.mostTasksAtOnce(hasSeenChange));
  }

  private get wantsAnother(): boolean {
    const most = this.preparer.isProven && this.course.overlaps ? this.width + 1 : 1;
    if (this.ahead >= most || this.limitInTheWay() !== null) return false;
    return this.started + this.ahead < (this.course.mostTasks?.() ?? Number.POSITIVE_INFINITY);
  }

  /** The limit that would leave one more task unused. */
  private limitInTheWay(): "tasks" | "attempts" | "money" | null {
    const { settings, queues, budget, cast } = this.night;
    if (this.started + this.ahead >= (settings.maxIterations ?? Number.POSITIVE_INFINITY)) return "tasks";
    const promised = this.ahead * this.course.attemptsPerTask;
    const attempts = queues.attemptsBought + queues.attempts.size + promised;
    if (attempts >= (settings.maxAttempts ?? Number.POSITIVE_INFINITY)) return "attempts";
    const kinds = [{ role: "agent", agent: cast.agent } as const, ...reviewKinds(this.night)];
    return budget.likelyAffords(kinds, queues.attemptsWaiting + promised + 1) ? null : "money";
  }

  private stopIfAtLimit(): void {
    const { stop, budget, queues } = this.night;
    const limit = this.isIdle ? this.limitInTheWay() : null;
    if (limit === "tasks") stop.atLimit(`Reached the limit of ${count(this.started, "task")}.`);
    if (limit === "attempts")
      stop.atLimit(`Reached the limit of ${count(queues.attemptsBought, "attempt")}.`);
    if (limit === "money") budget.runOut();
  }
}
