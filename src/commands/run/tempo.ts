import type { Queues } from "../../machinery/pace/queues.js";
import type { Course } from "../../machinery/pace/schedule.js";
import type { Stop } from "../../machinery/pace/stop.js";
import type { Log } from "../../model/events.js";
import type { GateName } from "../../model/evidence.js";
import type { EditRow, RoundRow } from "../../model/rows.js";
import type { Settings } from "../../settings/schema.js";
import type { Standards } from "../../stages/reviews/standards.js";
import type { Store } from "../../store/store.js";
import { count } from "../../support/text.js";
import { hasShownHeadroom, stopIfNothingToLearn, tasksToFindOut } from "./headroom.js";

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly stop: Stop;
  readonly queues: Pick<Queues, "slots">;
  readonly standards: Standards;
  readonly gate: GateName;
  readonly settings: Pick<Settings, "patience" | "attemptsPerTask" | "objective">;
}

/** How many tasks a night takes on, when its criteria rise, and when it has learned all that it can. */
export class Tempo {
  private quietTasks = 0;
  /** Until a fault has been seen, only enough tasks are begun to find out whether there are any. */
  private isUnsure: boolean;
  /** `--patience` is the user's own rule for when to stop, and a faultless attempt can still be made cheaper. */
  private readonly stopsWhenFaultless: boolean;

  constructor(private readonly needs: Needs) {
    const { patience, objective } = needs.settings;
    this.stopsWhenFaultless = needs.gate === "forward" && patience === undefined && objective !== "cost";
    this.isUnsure = this.stopsWhenFaultless;
  }

  get course(): Pick<Course<unknown, unknown>, "attemptsPerTask" | "overlaps" | "mostTasks"> {
    const { store, log, queues, gate, settings } = this.needs;
    return {
      attemptsPerTask: settings.attemptsPerTask,
      overlaps: gate === "forward",
      mostTasks: () => {
        this.isUnsure &&= !hasShownHeadroom(store, log.runId);
        return this.isUnsure
          ? tasksToFindOut(settings.attemptsPerTask, queues.slots)
          : Number.POSITIVE_INFINITY;
      },
    };
  }

  afterVerdicts(round: RoundRow, decided: readonly EditRow[]): void {
    const { store, log, stop, standards } = this.needs;
    if (decided.some(({ state }) => state === "kept")) this.quietTasks = 0;
    if (round.purpose !== "learn") return;
    standards.promoteIfEarned(log);
    if (this.stopsWhenFaultless) stopIfNothingToLearn(store, log.runId, stop);
  }

  afterWriter(round: RoundRow): void {
    // The task under way is counted when it ends.
    if (this.needs.store.edits.admittedFrom(round.id).length > 0) this.quietTasks = -1;
  }

  afterTask(): void {
    if (++this.quietTasks < (this.needs.settings.patience ?? Number.POSITIVE_INFINITY)) return;
    this.needs.stop.atLimit(`Nothing was kept or proposed for ${count(this.quietTasks, "task")} in a row.`);
  }
}
