import type { Item } from "../../model/checklist.js";
import type { TaskSourceName } from "../../model/rows.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { FollowUp } from "../../workspace/history.js";
import type { TaskBase } from "../../workspace/workspace.js";

/** Something that may become a task. Listing candidates is cheap, and loading one is free. */
export interface Candidate {
  /** Names it across nights. */
  readonly key: string;
  readonly title: string;
  /** The commit to rebuild, if there is one. */
  readonly sha: string | null;
  /** Where it is not that of its list. */
  readonly source?: TaskSourceName;
  load(): Promise<Draft | Skip>;
}

export interface Skip {
  readonly skip: string;
  /** Another night may do better, as after a fault or with more history. */
  readonly forNow?: boolean;
  /** The machinery failed, and the task may be fine. */
  readonly isFault?: boolean;
}

/** A commit of `base.repo` whose `paths` solve the task. Read them with `solvedFiles`. */
export interface Solution {
  readonly sha: string;
  readonly paths: readonly string[];
  /** The files as its follow-ups left them, which no commit has. */
  readonly amended?: DocSet;
}

/** What is known of a candidate without loading it. */
export interface Outline {
  /** Why it is no task. Undefined where only loading it will tell. */
  readonly skip: string | null | undefined;
  readonly files: readonly string[];
  /** How much an attempt at it can show, from 0 to 1. */
  readonly substance: number;
  /** Their shas, oldest first. */
  readonly followUps: readonly string[];
}

export interface Draft {
  readonly base: TaskBase;
  /** Without agent docs. Null in prompt mode. */
  readonly realDiff: string | null;
  readonly files: readonly string[];
  /** The task prompt, or what to ask the writer for it. `room` is the share of the usual length to fill. */
  readonly prompt: string | { ask(room: number): Promise<string> };
  /** Checks are confirmed against it. */
  readonly solution: Solution | null;
  /** The maintainers' corrections of the commit, oldest first. `realDiff` has those that apply to it alone. */
  readonly followUps?: readonly FollowUp[];
  /** Commands that the source wants run on every attempt. */
  readonly finalChecks: readonly string[];
  /** Checklist items that come with the task. */
  readonly told?: readonly Item[];
  /** Takes out of an attempt's docs what would tell the answer. */
  censorDocs?(docs: DocSet): DocSet;
}

export interface TaskSource {
  readonly name: TaskSourceName;
  /** Oldest first. A lesson from one may be tried only on those after it. */
  readonly candidates: readonly Candidate[];
  /** For the start of the log. */
  readonly notices: readonly string[];
  /** Files that hold answers, for the sandbox to hide. */
  readonly answerFiles: readonly string[];
  /** By key. All are read at once, the first time. */
  outlines?(): Promise<ReadonlyMap<string, Outline>>;
  /** By key, a name for each candidate's change that survives a rebase. */
  changeIds?(candidates: readonly Candidate[]): Promise<Map<string, string>>;
}
