import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { RunStatus } from "../../model/events.js";
import type { Condition } from "./condition.js";

export interface Ending {
  readonly status: Exclude<RunStatus, "running">;
  readonly reason: string;
}

const GRAVITY: readonly Ending["status"][] = ["finished", "budget", "failed", "interrupted"];
/** Timers stand still while a laptop sleeps, so long waits look at the clock again. */
const LONGEST_NAP_MS = 30_000;

/** Why and how hard a run is stopping. The gravest cause names the ending. */
export class Stop {
  ending: Ending | null = null;
  private readonly drain = new AbortController();
  private readonly kill = new AbortController();
  /** Nothing new starts, apart from the reviews of attempts that are paid for. */
  readonly draining: AbortSignal = this.drain.signal;
  /** Running agents are stopped. */
  readonly aborting: AbortSignal = this.kill.signal;

  constructor(private readonly condition: Condition) {
    setMaxListeners(Number.POSITIVE_INFINITY, this.draining, this.aborting);
  }

  /** No further task begins. Those under way go on as far as the limits let them. */
  atLimit(reason: string): void {
    this.note({ status: "budget", reason });
  }

  soon(ending: Ending): void {
    this.drain.abort();
    this.note(ending);
  }

  now(ending: Ending): void {
    this.kill.abort();
    this.soon(ending);
  }

  /** The signal's reason names the cause. */
  upon(interrupt: AbortSignal): void {
    const stop = (): void => this.now({ status: "interrupted", reason: `Stopped by ${interrupt.reason}.` });
    if (interrupt.aborted) stop();
    interrupt.addEventListener("abort", stop, { once: true });
  }

  at(deadline: number, reason: string): void {
    void this.sleepUntil(deadline).then((reached) => reached && this.soon({ status: "budget", reason }));
  }

  /** False if the run began to drain first. */
  async sleepUntil(time: number): Promise<boolean> {
    while (Date.now() < time) {
      if (this.draining.aborted) return false;
      await sleep(Math.min(time - Date.now(), LONGEST_NAP_MS), undefined, { signal: this.draining }).catch(
        () => {},
      );
    }
    return true;
  }

  private note(ending: Ending): void {
    if (!this.ending || GRAVITY.indexOf(ending.status) > GRAVITY.indexOf(this.ending.status))
      this.ending = ending;
    this.condition.notifyAll();
  }
}

/** The next time that the local clock shows HH:MM. */
export function nextTimeOfDay(clock: string, now: Date): number {
  const [hours = 0, minutes = 0] = clock.split(":").map(Number);
  const on = (days: number): number =>
    new Date(now.getFullYear(), now.getMonth(), now.getDate() + days, hours, minutes).getTime();
  return on(0) > now.getTime() ? on(0) : on(1);
}
