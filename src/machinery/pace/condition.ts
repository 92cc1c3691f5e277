interface Waiter {
  ready(): boolean;
  wake(): void;
}

/** Lets parts of a run wait for each other. Whoever changes what a condition reads calls `notifyAll`. */
export class Condition {
  private readonly waiters = new Set<Waiter>();

  /** `ready` runs with nothing else in between, so it may claim what it finds free. */
  async until(ready: () => boolean): Promise<void> {
    if (!ready()) await new Promise<void>((wake) => this.waiters.add({ ready, wake }));
  }

  notifyAll(): void {
    for (const waiter of this.waiters) {
      if (!waiter.ready()) continue;
      this.waiters.delete(waiter);
      waiter.wake();
    }
  }
}
