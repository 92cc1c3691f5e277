import type { TaskEnvironment } from "../../machinery/jobs/executor.js";
import type { TaskRow } from "../../model/rows.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { FollowUp } from "../../workspace/history.js";
import type { Draft } from "./source.js";

/** What runs on every attempt at a task, besides its reviewers. */
export interface Checks {
  readonly commands: readonly string[];
  /** The hidden tests. */
  readonly files: DocSet;
}

/** A task with its prompt written and its code ready. */
export interface OpenTask
  extends Pick<Draft, "base" | "realDiff" | "files">,
    Pick<TaskRow, "id" | "key" | "title" | "sha"> {
  readonly prompt: string;
  readonly environment: TaskEnvironment;
  /** The maintainers' corrections of the commit, oldest first. For the writer, and never for an attempt. */
  readonly followUps: readonly FollowUp[];
}

/** One that is ready for attempts. */
export interface Task extends OpenTask {
  readonly checks: Checks;
}
