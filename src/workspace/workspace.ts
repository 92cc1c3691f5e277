import type { Place } from "../process/launcher.js";
import type { DocSet } from "./doc-set.js";

/** The code that a task starts from. */
export interface TaskBase {
  /** The git repository that holds `commit`. */
  readonly repo: string;
  readonly commit: string;
  /** A patch applied to `commit`. The workspace then has the result as its only commit, with no trace of the original. */
  readonly carve?: string;
  /** How many commits of its history come with it, where the usual few are too few. */
  readonly historyDepth?: number;
  readonly initCommand?: string;
  /** Added to the environment of the init command. */
  readonly env?: Readonly<Record<string, string>>;
  /** Programs that the task needs. The executor makes their installation part of the init command. */
  readonly binInstalls?: readonly BinInstall[];
}

export interface BinInstall {
  readonly name: string;
  /** Leaves a program at `$INSTALL_DIR/binPath`. */
  readonly installScript: string;
  readonly binPath: string;
}

/** What changed in a workspace, without agent docs and without what the init command left. */
export interface Change {
  readonly files: readonly string[];
  /** For prompts and people. Capped, and binary or huge files are only named. */
  readonly diff: string;
  /** A file that `applyChange` replays byte for byte. It lives until its workspace is disposed. */
  readonly patchFile: string;
}

export interface Workspace extends Place {
  /** `exclude` names more paths to leave out, besides the docs that the workspace was opened with. */
  captureChange(exclude?: readonly string[]): Promise<Change>;
  applyChange(patchFile: string): Promise<void>;
  dispose(): Promise<void>;
}

/** A task's code, checked out and initialised once, to be copied for each attempt and review. */
export interface PreparedTask {
  /** What the copies lack, such as submodules or LFS content. */
  readonly notes: readonly string[];
  open(docs: DocSet): Promise<Workspace>;
  dispose(): Promise<void>;
}

export interface Workspaces {
  /** Throws `InitFailedError` when the init command fails. */
  prepare(base: TaskBase, signal?: AbortSignal): Promise<PreparedTask>;
  /** An empty place, for calls that need no code. */
  empty(): Promise<Place & { dispose(): Promise<void> }>;
  /** Removes every workspace of this run. */
  close(): Promise<void>;
}

export class InitFailedError extends Error {
  override readonly name = "InitFailedError";
}
