import type { Gate } from "../gate/gate.js";
import type { Criteria } from "../review/criteria.js";
import type { Upstream } from "../review/leaks.js";
import type { Project } from "../settings/project.js";
import type { Settings } from "../settings/schema.js";
import type { NightEvent } from "../store/events.js";
import type { RunRow, TaskRow } from "../store/rows.js";
import type { Store } from "../store/store.js";
import type { Draft } from "../tasks/task.js";
import type { DocSet } from "../workspace/doc-set.js";
import type { Budget } from "./budget.js";
import type { Cast } from "./cast.js";
import type { CostBook } from "./cost-book.js";
import type { Executor, Stage } from "./executor.js";
import type { Machine } from "./machine.js";
import type { Providers } from "./providers.js";
import type { Pulse } from "./pulse.js";
import type { Queues } from "./queues.js";
import type { Stop } from "./stop.js";

/** What a run is to do, read and checked before anything is written or spent. */
export interface Plan {
  readonly project: Project;
  readonly settings: Settings;
  readonly cast: Cast;
  readonly gate: Gate;
  readonly criteria: Criteria;
  readonly policy: string;
}

/** A run under way. */
export interface Night extends Plan {
  readonly run: RunRow;
  readonly store: Store;
  readonly machine: Machine;
  readonly executor: Executor;
  readonly queues: Queues;
  readonly pulse: Pulse;
  readonly stop: Stop;
  readonly costs: CostBook;
  readonly budget: Budget;
  readonly providers: Providers;
  emit(event: NightEvent): void;
  /** Says each text once in a run. */
  warn(text: string): void;
}

/** What runs on every attempt at a task, besides its reviewers. */
export interface Checks {
  readonly commands: readonly string[];
  /** The hidden tests. */
  readonly files: DocSet;
}

/** A task with its prompt written and its code ready. */
export interface Task
  extends Pick<Draft, "base" | "realDiff" | "files">,
    Pick<TaskRow, "id" | "key" | "title" | "sha"> {
  readonly prompt: string;
  readonly checks: Checks;
  readonly upstream: Upstream;
  readonly stage: Stage;
}
