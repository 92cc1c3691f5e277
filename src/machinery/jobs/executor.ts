import type { AgentResult } from "../../agents/agent.js";
import type { NightEvent } from "../../model/events.js";
import type { CheckResult } from "../../model/review.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { TaskBase } from "../../workspace/workspace.js";

/** One call to one agent. */
export interface Job {
  readonly agent: string;
  readonly prompt: string;
  readonly timeoutMs: number;
}

/** How the run follows and steers a job. */
export interface Control {
  /** Stops the agent. */
  readonly signal: AbortSignal;
  /** Call when the agent is about to start. Null means that it must not; the job then ends as aborted. */
  begin(): { readonly maxCostUsd: number } | null;
  /** Call the moment it ends, so that its cost is stored whatever happens next. */
  end(result: AgentResult): void;
}

export interface AttemptJob extends Job {
  readonly docs: DocSet;
  /** Takes the patch while its file exists, and returns its key. */
  keepPatch(patchFile: string): Promise<string>;
}

export interface AttemptResult extends AgentResult {
  /** Null unless the agent replied or timed out. */
  readonly change: {
    readonly files: readonly string[];
    readonly diff: string;
    readonly patch: string;
  } | null;
}

export interface ReviewJob extends Job {
  readonly docs: DocSet;
  readonly patchFile: string;
}

export interface CheckJob {
  readonly patchFile: string | null;
  /** Written over the result, such as the hidden tests. */
  readonly files: DocSet;
  readonly commands: readonly string[];
  readonly timeoutMs: number;
}

/** One task's code, ready for jobs. Each job gets a copy of its own. They throw when the machinery fails. */
export interface TaskEnvironment {
  /** What the copies lack. */
  readonly notes: readonly string[];
  attempt(job: AttemptJob, control: Control): Promise<AttemptResult>;
  review(job: ReviewJob, control: Control): Promise<AgentResult>;
  /** Null when it was stopped. */
  check(job: CheckJob, signal: AbortSignal): Promise<CheckResult[] | null>;
  dispose(): Promise<void>;
}

/** Where attempts and reviews run: on this machine, or on workers. */
export interface Executor {
  /** Called before any job, for one that waits on other machines: it says so, and stops when the run drains. */
  join?(run: { emit(event: NightEvent): void; readonly draining: AbortSignal }): void;
  /** Calls `listener` with how many coding agents can run at once: now, and whenever that changes. */
  watchSlots(listener: (slots: number) => void): void;
  probe(job: Job, control: Control): Promise<AgentResult>;
  /** Throws `InitFailedError` when the init command fails. */
  environment(base: TaskBase, signal: AbortSignal): Promise<TaskEnvironment>;
  close(): Promise<void>;
}

export const NEVER_STARTED: AgentResult = {
  ending: { kind: "aborted" },
  usage: { inputTokens: 0, outputTokens: 0, costUsd: 0, estimated: false },
  trace: [],
  durationMs: 0,
};
