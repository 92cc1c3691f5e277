// What each table holds. Times are epoch milliseconds.

import type { Interval } from "../support/stats.js";
import type { Role } from "./agent.js";
import type { Item, Marks } from "./checklist.js";
import type { Edit } from "./edit.js";
import type { NightEvent, RunStatus, UnscoredCause } from "./events.js";
import type { AttemptEvidence, Estimate, GateName, Objective } from "./evidence.js";
import type { ExperimentResult } from "./experiment.js";
import type { Fit } from "./fit.js";
import type { CheckResult, Review } from "./review.js";

export interface RunSetup {
  readonly repo: string;
  /** What a later command needs to find this store, such as `--repo /code/app`. Quoted for a shell. */
  readonly locationFlags: string;
  /** The other flags that the user gave, but for the limits, to repeat the run with. Missing in older runs. */
  readonly runFlags?: string;
  readonly source: TaskSourceName;
  readonly agent: string;
  readonly reviewers: readonly string[];
  readonly writer: string;
  readonly gate: GateName;
  /** Missing for `score`. */
  readonly objective?: Objective;
  /** The entry files that this run's agents read. */
  readonly entryFiles: readonly string[];
  readonly parallelism: number;
  readonly attemptsPerTask: number;
  readonly maxCostUsd: number;
  readonly maxAttempts: number | null;
  readonly deadline: number | null;
  readonly sandboxed: boolean;
  /** The agents are the demo's scripts. */
  readonly simulated: boolean;
  readonly seed: string;
  readonly version: string;
}

export interface RunRow {
  readonly id: number;
  readonly command: "run" | "compare" | "rejudge" | "carve" | "survey" | "rules" | "tune" | "check";
  readonly pid: number;
  readonly startedAt: number;
  readonly endedAt: number | null;
  /** A killed run stays `running` until the next one starts: ask `isRunning`. */
  readonly status: RunStatus;
  /** Why it stopped, with the fix if it failed. */
  readonly reason: string | null;
  readonly setup: RunSetup;
  /** Tasks not yet done at the start, skips included. */
  readonly tasksAhead: number;
  /** What all kept edits together gain on an average task, as of the latest verdicts. */
  readonly headline: { readonly gain: Interval; readonly method: "fresh" | "shrunk" | "same-task" } | null;
  /** The outcome of `compare`, `rules` or `tune`. */
  readonly result: ExperimentResult | null;
}

/** Such as "history" or "evals". */
export type TaskSourceName = string;

export interface TaskRow {
  readonly id: number;
  /** Names the task across nights. */
  readonly key: string;
  /** Names its change across rebases. */
  readonly changeId: string | null;
  readonly source: TaskSourceName;
  /** The run that last wrote or skipped it. */
  readonly runId: number;
  readonly title: string;
  /** The commit to rebuild, if there is one. */
  readonly sha: string | null;
  readonly baseSha: string | null;
  /** A key in `texts`: its `TaskBase` as JSON, so that attempts can be reviewed again. */
  readonly base: string | null;
  readonly prompt: string | null;
  /** A key in `texts`. */
  readonly realDiff: string | null;
  /** Lines that the real diff adds or removes. */
  readonly realLines: number | null;
  readonly files: readonly string[];
  /** Later commits that mend or finish this one. */
  readonly followUps: readonly string[] | null;
  /** Written once. Null until then, and empty if no item was fair. */
  readonly checklist: readonly Item[] | null;
  /** `skipped` is for good. `postponed` met a fault, and the next run tries again. */
  readonly state: "ready" | "skipped" | "postponed";
  readonly reason: string | null;
}

/** A round that never gets a score must not block every later night. */
export const MOST_FAILURES = 3;

/** Attempts at one task that can be compared with each other. */
export interface RoundRow {
  readonly id: number;
  readonly taskId: number;
  readonly runId: number;
  /** `trial` is the same-task gate's test of `editId`. */
  readonly purpose: "learn" | "trial" | "compare" | "rules" | "tune";
  readonly editId: number | null;
  readonly agent: string;
  /** Fingerprint of the agents and of the user's own docs. Attempts are reused only while it holds. */
  readonly inputs: string;
  /** The edits that were kept when it began. */
  readonly kept: readonly number[];
  /** The edits that only some attempts have. */
  readonly varied: readonly number[];
  /** By edit, the checklist items that it is judged on, fixed before any attempt. Null if the round has no checklist. */
  readonly about: Readonly<Record<number, readonly string[]>> | null;
  /** Items that stand in for the task's checklist. */
  readonly items: readonly Item[] | null;
  readonly level: number;
  /** The share of its scores that comes from fit. Null in rounds from before that was scored, and so 0. */
  readonly fitWeight: number | null;
  /** Fingerprint of the criteria and the policy. */
  readonly criteria: string;
  readonly reviewers: readonly string[];
  /** `scored` awaits the writer, `proposed` its edits' own trials. `abandoned` had its inputs changed. */
  readonly state: "open" | "scored" | "proposed" | "done" | "abandoned";
  /** How many runs ended it with no score at all. */
  readonly failures: number;
  readonly meanScore: number | null;
  readonly evidence: readonly AttemptEvidence[] | null;
}

export interface AttemptRow {
  readonly id: number;
  readonly roundId: number;
  /** The run that last worked on it. Null while it is only planned. */
  readonly runId: number | null;
  readonly agent: string;
  /** Which side of a comparison. */
  readonly side: "a" | "b" | null;
  /** What its side of an experiment is called in reports. */
  readonly sideName: string | null;
  /** Those of the round's `varied` edits that it has. */
  readonly edits: readonly number[];
  /** `ran` awaits reviews. */
  readonly state: "planned" | "ran" | "scored" | "unscored";
  readonly score: number | null;
  readonly cause: UnscoredCause | null;
  readonly detail: string | null;
  readonly ending: "replied" | "timed-out" | null;
  readonly finishedAt: number | null;
  readonly costUsd: number | null;
  readonly files: readonly string[] | null;
  /** Keys in `texts`. Read the trace with `readTrace`. */
  readonly diff: string | null;
  readonly trace: string | null;
  /** A key in `blobs`. */
  readonly patch: string | null;
  readonly checks: readonly CheckResult[] | null;
  /** Lines that it adds or removes, its tool calls if the agent reports them, and the agent's time. */
  readonly lines: number | null;
  readonly steps: number | null;
  readonly durationMs: number | null;
  /** In and out. */
  readonly tokens: number | null;
  /** What its reviewers together made of the checklist. Null if it was scored without one. */
  readonly marks: Marks | null;
  /** Null where there is no real change to compare with. */
  readonly fit: Fit | null;
  /** Whether its own tests fail without the rest of its change. Null if that was not tried. */
  readonly ownTestsFail: boolean | null;
}

export interface ReviewRow {
  readonly id: number;
  readonly attemptId: number;
  readonly runId: number;
  /** A `rejudge` review never changes a score. */
  readonly purpose: "score" | "rejudge";
  readonly reviewer: string;
  readonly criteria: string;
  /** One of these two is null. */
  readonly review: Review | null;
  readonly failure: string | null;
}

/** What proposed an edit. */
export type EditOrigin =
  "writer" | "patterns" | "revision" | "survey" | "correction" | "rules" | "check" | "undo";

export interface EditRow extends Edit {
  /** Null only in an old row that does not tell. */
  readonly origin: EditOrigin | null;
  /** The edit that this one revises. */
  readonly replaces: number | null;
  /** Where it came from: the run, the round that the writer read, and that round's worst attempt. */
  readonly runId: number;
  readonly roundId: number | null;
  readonly attemptId: number | null;
  /** For a survey's lesson, which has no round: the newest commit that it saw, and those that it cites. */
  readonly survey: {
    readonly commit: string;
    readonly commits: readonly string[];
    /** If it is from a correction: how many conversations had that. */
    readonly conversations?: number;
  } | null;
  /** What a change that follows it would show, as its author put it. */
  readonly about: readonly string[] | null;
  /** The task that it was written from, and then those that raised its lesson again. */
  readonly sourceTasks: readonly number[];
  readonly createdAt: number;
  /** The guard that refused it. */
  readonly guard: string | null;
  /** The retired edit that this one takes back out of the user's docs. */
  readonly undoes: number | null;
  /** The gate behind `estimate`. */
  readonly gate: GateName | null;
  readonly estimate: Estimate | null;
  readonly keptAfterRound: number | null;
  /** The evidence when it was kept. `estimate` moves on. */
  readonly keptOn: Estimate | null;
  /** The run that last changed its state. Null when the user did. */
  readonly decidedRunId: number | null;
  readonly decidedAt: number | null;
}

/** One call to an agent: the ledger of money, and what is running now. */
export interface CallRow {
  readonly id: number;
  readonly runId: number;
  readonly role: Role;
  readonly agent: string;
  readonly taskId: number | null;
  readonly attemptId: number | null;
  readonly promptHash: string;
  readonly startedAt: number;
  readonly endedAt: number | null;
  /** `lost` was in flight when its run was killed, so its cost is unknown. */
  readonly ending: "replied" | "timed-out" | "aborted" | "failed" | "lost" | null;
  readonly costUsd: number;
  readonly estimated: boolean;
  readonly inputTokens: number | null;
  readonly outputTokens: number | null;
}

export interface EventRow {
  readonly id: number;
  readonly runId: number;
  readonly at: number;
  readonly type: NightEvent["type"];
  readonly event: NightEvent;
}

/** What one `apply` wrote, so that `forget` can take it back. */
export interface ReceiptRow {
  readonly id: number;
  readonly at: number;
  readonly edits: readonly number[];
  readonly plan: unknown;
  readonly forgottenAt: number | null;
}

/** Small facts, and paid replies that are not yet in another table. */
export interface MemoRow {
  readonly id: number;
  readonly key: string;
  readonly value: unknown;
}
