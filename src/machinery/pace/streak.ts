import type { AttemptRow } from "../../model/rows.js";
import { oneLine } from "../../support/text.js";
import type { Stop } from "./stop.js";

const BARREN_TASKS_TO_FAIL = 3;

const isUseful = ({ state, files }: AttemptRow): boolean => state === "scored" && (files?.length ?? 0) > 0;

/** Ends a run whose tasks yield only empty or unscored attempts, three in a row. */
export class Streak {
  /** By the order in which tasks began, since they may end in another. */
  private readonly barren = new Map<number, readonly AttemptRow[]>();
  /** Null while the latest news is good. */
  private barrenSinceUseful: number | null = 0;

  private hasUseful = false;
  /** The attempts of the tasks that ended the run. */
  readonly fatal = new Set<readonly AttemptRow[]>();

  constructor(private readonly stop: Stop) {}

  /**
   * While things look bad, no more tasks are under way than it takes to find out. At the start a first
   * change is news enough, since waiting for its task's reviews would leave slots idle.
   */
  mostTasksAtOnce(hasSeenChange: boolean): number {
    if (this.barrenSinceUseful === null || (this.barrenSinceUseful === 0 && hasSeenChange))
      return Number.POSITIVE_INFINITY;
    return Math.max(1, BARREN_TASKS_TO_FAIL - this.barrenSinceUseful);
  }

  /** For a run that was too short to fail, and in which no attempt changed anything. */
  get warning(): string | null {
    const attempts = [...this.barren.values()].flat();
    const isSuspect =
      !this.hasUseful && this.fatal.size === 0 && attempts.some(({ state }) => state === "scored");
    return isSuspect ? likelyCause(attempts) : null;
  }

  note(position: number, attempts: readonly AttemptRow[]): void {
    if (attempts.some(isUseful)) {
      this.barrenSinceUseful = null;
      this.hasUseful = true;
      return;
    }
    if (attempts.some(({ state }) => state === "planned" || state === "ran")) return;
    this.barren.set(position, attempts);
    this.barrenSinceUseful = (this.barrenSinceUseful ?? 0) + 1;
    const inARow = [attempts];
    for (const step of [-1, 1])
      for (let at = position + step; this.barren.has(at); at += step) inARow.push(this.barren.get(at) ?? []);
    if (inARow.length < BARREN_TASKS_TO_FAIL) return;
    for (const task of inARow) this.fatal.add(task);
    const reason = `Three tasks in a row gave only empty or unscored attempts. ${likelyCause(attempts)}`;
    this.stop.soon({ status: "failed", reason });
  }
}

function likelyCause(attempts: readonly AttemptRow[]): string {
  const fault = attempts.find(({ state }) => state === "unscored");
  if (fault) return `The last cause (${fault.cause}): ${oneLine(fault.detail ?? "", 500)}`;
  if (attempts.every(({ ending }) => ending === "timed-out")) {
    return "The agent ran out of time before it changed anything. Raise --agent-timeout.";
  }
  return "Every diff was empty, so the agent probably has no permission to write files. Use a preset, or add the flag that lets it edit unattended.";
}
