import PQueue from "p-queue";
import type { Executor } from "../jobs/executor.js";
import type { Condition } from "./condition.js";

/** Each stage has its own queue, so that none waits for another. */
export class Queues {
  /** Coding agents that can run at once. */
  slots = 1;
  /** Attempts that count against `--max-attempts`. */
  attemptsBought = 0;
  /** Attempts that are queued and have no money set aside yet. */
  attemptsWaiting = 0;
  /** An attempt of this run has changed a file, so the agent is able to. */
  hasSeenChange = false;
  readonly attempts = new PQueue();
  readonly checks = new PQueue();
  readonly writing = new PQueue();
  /** Guards, hooks and changes to the branch, one at a time. */
  readonly publishing = new PQueue({ concurrency: 1 });
  private readonly reviews = new Map<string, PQueue>();

  constructor(
    executor: Executor,
    private readonly condition: Condition,
  ) {
    executor.watchSlots((slots) => {
      this.slots = Math.max(1, slots);
      // More than the slots, so that the next attempts' workspaces are ready when one comes free.
      this.attempts.concurrency = this.slots + Math.ceil(this.slots / 2);
      this.writing.concurrency = Math.ceil(this.slots / 2);
      for (const queue of [this.checks, ...this.reviews.values()]) queue.concurrency = this.slots;
      condition.notifyAll();
    });
  }

  /** Counts an attempt as waiting, until the function that it returns is first called. */
  noteWaiting(): () => void {
    let isWaiting = true;
    this.attemptsWaiting++;
    return () => {
      if (isWaiting) this.attemptsWaiting--;
      isWaiting = false;
      this.condition.notifyAll();
    };
  }

  /** One for each reviewer, so that a paused one holds up no other. */
  reviewsBy(reviewer: string): PQueue {
    const queue = this.reviews.get(reviewer) ?? new PQueue({ concurrency: this.slots });
    this.reviews.set(reviewer, queue);
    return queue;
  }
}
