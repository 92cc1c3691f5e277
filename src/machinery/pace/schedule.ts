import type { AttemptRow } from "../../model/rows.js";
import type { Settings } from "../../settings/schema.js";
import { deferred } from "../../support/deferred.js";
import { count } from "../../support/text.js";
import type { TaskEnvironment } from "../jobs/executor.js";
import type { Budget } from "../money/budget.js";
import type { CallKind } from "../money/cost-book.js";
import type { Condition } from "./condition.js";
import { allEnded } from "./faults.js";
import type { Queues } from "./queues.js";
import type { Stop } from "./stop.js";
import { Streak } from "./streak.js";

interface Playable {
  readonly environment: Pick<TaskEnvironment, "dispose">;
}

/** What to do with each task. */
export interface TaskHandler<Candidate, Task> {
  readonly attemptsPerTask: number;
  /** False when each task must see what the one before it kept. */
  readonly overlaps: boolean;
  /** Begins once the set-up has been seen to work, beside the first tasks' preparation. No task is played before it ends. */
  opening?(): Promise<unknown>;
  /** A bound, for now, on the tasks that are taken on in all. One more is always taken when none is under way. */
  mostTasks?(): number;
  /** Null leaves the candidate out. Until `onProven` is called, one is prepared at a time. */
  prepare(candidate: Candidate, onProven: () => void): Promise<Task | null>;
  /** Must queue its attempts before its first `await`, and pass them to `onAttempts` when they have ended. */
  play(task: Task, onAttempts: (attempts: readonly AttemptRow[]) => void): Promise<void>;
}

export interface Pace {
  readonly condition: Condition;
  readonly stop: Stop;
  readonly queues: Queues;
  readonly budget: Budget;
  readonly limits: Pick<Settings, "maxIterations" | "maxAttempts">;
  /** The calls that one attempt takes, with its reviews. */
  readonly attemptKinds: readonly CallKind[];
}

/** Prepares tasks a little ahead, and starts each, in order, as soon as the slots have room for it. */
export function schedule<Candidate, Task extends Playable>(
  pace: Pace,
  candidates: Iterable<Candidate>,
  handler: TaskHandler<Candidate, Task>,
): Promise<Streak> {
  return new Scheduler(pace, handler).run(candidates);
}

class Scheduler<Candidate, Task extends Playable> {
  private isProven = false;
  private opening: Promise<unknown> | undefined;
  /** Being prepared, or waiting for their turn. */
  private ahead = 0;
  private started = 0;
  private playing = 0;
  private readonly streak: Streak;

  constructor(
    private readonly pace: Pace,
    private readonly handler: TaskHandler<Candidate, Task>,
  ) {
    this.streak = new Streak(pace.stop);
  }

  async run(candidates: Iterable<Candidate>): Promise<Streak> {
    const { condition, stop } = this.pace;
    const work: Promise<unknown>[] = [];
    let previousTurn: Promise<void> = Promise.resolve();
    for (const candidate of candidates) {
      await condition.until(() => stop.ending !== null || this.isIdle || this.wantsAnother);
      if (stop.ending === null) this.stopIfAtLimit();
      if (stop.ending !== null) break;
      this.ahead++;
      const { promise: turn, resolve: passTurn } = deferred<void>();
      const done = allEnded(stop, [this.take(candidate, previousTurn, passTurn)]);
      // Its rejection is read below, when all have ended.
      done.catch(() => {});
      work.push(done);
      previousTurn = turn;
    }
    await allEnded(stop, [...work, Promise.allSettled(work).then(() => this.opening)]);
    return this.streak;
  }

  private prove(): void {
    if (this.isProven) return;
    this.isProven = true;
    this.opening = this.handler.opening?.();
    // Its rejection is read by whoever waits for it.
    this.opening?.catch(() => {});
  }

  private async take(candidate: Candidate, previousTurn: Promise<void>, passTurn: () => void): Promise<void> {
    const { condition, stop } = this.pace;
    let task: Task | null = null;
    let played: Promise<void> | undefined;
    try {
      try {
        task = await this.handler.prepare(candidate, () => this.prove());
        condition.notifyAll();
        await previousTurn;
        await this.opening;
        // Edits are assigned only now, so that the newest ones ride.
        if (task) await condition.until(() => stop.ending !== null || this.hasRoom);
        if (task && stop.ending === null) played = this.play(task);
      } catch (error) {
        // Before the turn passes on, so that nothing else is prepared.
        await allEnded(stop, [Promise.reject(error)]);
      } finally {
        this.ahead--;
        passTurn();
        condition.notifyAll();
      }
      await played;
    } finally {
      await task?.environment.dispose();
    }
  }

  private async play(task: Task): Promise<void> {
    const position = this.started++;
    this.playing++;
    try {
      await this.handler.play(task, (attempts) => {
        this.streak.note(position, attempts);
        this.pace.condition.notifyAll();
      });
    } finally {
      this.playing--;
      this.pace.condition.notifyAll();
    }
  }

  private get isIdle(): boolean {
    return this.ahead === 0 && this.playing === 0;
  }

  /** How many tasks it takes to fill the slots. */
  private get width(): number {
    return Math.ceil(this.pace.queues.slots / this.handler.attemptsPerTask);
  }

  private get hasRoom(): boolean {
    // Beyond this, attempts would only pile up before slow reviewers or a slow writer.
    const most = this.handler.overlaps ? 3 * this.width + 2 : 1;
    const { attemptsWaiting, hasSeenChange } = this.pace.queues;
    return attemptsWaiting === 0 && this.playing < Math.min(most, this.streak.mostTasksAtOnce(hasSeenChange));
  }

  private get wantsAnother(): boolean {
    const most = this.isProven && this.handler.overlaps ? this.width + 1 : 1;
    if (this.ahead >= most || this.limitInTheWay() !== null) return false;
    return this.started + this.ahead < (this.handler.mostTasks?.() ?? Number.POSITIVE_INFINITY);
  }

  /** The limit that would leave one more task unused. */
  private limitInTheWay(): "tasks" | "attempts" | "money" | null {
    const { limits, queues, budget, attemptKinds } = this.pace;
    if (this.started + this.ahead >= (limits.maxIterations ?? Number.POSITIVE_INFINITY)) return "tasks";
    const promised = this.ahead * this.handler.attemptsPerTask;
    const attempts = queues.attemptsBought + queues.attempts.size + promised;
    if (attempts >= (limits.maxAttempts ?? Number.POSITIVE_INFINITY)) return "attempts";
    return budget.likelyAffords(attemptKinds, queues.attemptsWaiting + promised + 1) ? null : "money";
  }

  private stopIfAtLimit(): void {
    const { stop, budget, queues } = this.pace;
    const limit = this.isIdle ? this.limitInTheWay() : null;
    if (limit === "tasks") stop.atLimit(`Reached the limit of ${count(this.started, "task")}.`);
    if (limit === "attempts")
      stop.atLimit(`Reached the limit of ${count(queues.attemptsBought, "attempt")}.`);
    if (limit === "money") budget.runOut();
  }
}
