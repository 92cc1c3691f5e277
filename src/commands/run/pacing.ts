import type { Queues } from "../../machinery/pace/queues.js";
import type { TaskHandler } from "../../machinery/pace/schedule.js";
import type { Stop } from "../../machinery/pace/stop.js";
import type { Log } from "../../model/events.js";
import type { EditRow, RoundRow } from "../../model/rows.js";
import type { Settings } from "../../settings/schema.js";
import type { Standards } from "../../stages/reviews/standards.js";
import type { Gate } from "../../stages/trial/gate/gate.js";
import { CASES } from "../../stages/writer/misfit.js";
import type { PatternWriter } from "../../stages/writer/patterns.js";
import type { Store } from "../../store/store.js";
import { count } from "../../support/text.js";
import { hasShownHeadroom, stopIfNothingToLearn, tasksToFindOut } from "./headroom.js";

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly stop: Stop;
  readonly queues: Pick<Queues, "slots">;
  readonly standards: Standards;
  readonly gate: Pick<Gate, "triesLaterTasks">;
  readonly patterns: Pick<PatternWriter, "isAwaited" | "isWorthWaitingFor" | "isOnTrial">;
  readonly settings: Pick<Settings, "patience" | "attemptsPerTask" | "objective">;
}

/** How many tasks a night takes on, when its criteria rise, and when it has learned all that it can. */
export class Pacing {
  private quietTasks = 0;
  private hasScores = false;
  private awaitsPage = false;
  /** Until a fault has been seen, only enough tasks are begun to find out whether there are any. */
  private isUnsure: boolean;
  /** `--patience` is the user's own rule for when to stop, and a faultless attempt can still be made cheaper. */
  private readonly stopsWhenFaultless: boolean;

  constructor(private readonly needs: Needs) {
    const { patience, objective } = needs.settings;
    this.stopsWhenFaultless = needs.gate.triesLaterTasks && patience === undefined && objective !== "cost";
    this.isUnsure = this.stopsWhenFaultless;
  }

  get limits(): Pick<TaskHandler<unknown, unknown>, "attemptsPerTask" | "overlaps" | "mostTasks"> {
    const { gate, settings } = this.needs;
    return {
      attemptsPerTask: settings.attemptsPerTask,
      overlaps: gate.triesLaterTasks,
      mostTasks: () => this.mostTasks(),
    };
  }

  private mostTasks(): number {
    const { store, log, queues, settings } = this.needs;
    if (this.awaitsPage || (this.isUnsure && !this.hasScores))
      return Math.max(CASES.fewest, Math.ceil((2 * queues.slots) / settings.attemptsPerTask));
    this.isUnsure &&= !hasShownHeadroom(store, log.runId);
    return this.isUnsure ? tasksToFindOut(settings.attemptsPerTask, queues.slots) : Number.POSITIVE_INFINITY;
  }

  afterVerdicts(round: RoundRow, decided: readonly EditRow[]): void {
    const { store, log, stop, standards } = this.needs;
    if (decided.some(({ state }) => state === "kept")) this.quietTasks = 0;
    if (round.purpose !== "learn") return;
    standards.promoteIfEarned(log);
    this.hasScores = true;
    this.notePage();
    if (this.stopsWhenFaultless && !this.needs.patterns.isAwaited && !this.needs.patterns.isOnTrial)
      stopIfNothingToLearn(store, log.runId, stop);
  }

  afterWriter(round: RoundRow): void {
    // The task under way is counted when it ends.
    if (this.needs.store.edits.admittedFrom(round.id).length > 0) this.quietTasks = -1;
  }

  afterTask(): void {
    this.notePage();
    if (++this.quietTasks < (this.needs.settings.patience ?? Number.POSITIVE_INFINITY)) return;
    this.needs.stop.atLimit(`Nothing was kept or proposed for ${count(this.quietTasks, "task")} in a row.`);
  }

  private notePage(): void {
    const { patterns } = this.needs;
    this.awaitsPage = patterns.isWorthWaitingFor;
    this.isUnsure &&= !patterns.isOnTrial;
  }
}
