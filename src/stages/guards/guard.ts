import type { PresetName } from "../../agents/presets/all.js";
import type { Edit, Proposal } from "../../model/edit.js";
import type { EditOrigin } from "../../model/rows.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Repository } from "../../workspace/repository.js";

export interface GuardContext {
  readonly repo: Repository;
  /** Today's agent docs, kept edits included. */
  readonly docs: DocSet;
  readonly origin?: EditOrigin;
  /** The tasks that the author read. */
  readonly tasks: readonly {
    readonly prompt: string;
    /** A person typed the prompt in a conversation. */
    readonly isPrivate?: boolean;
    readonly realDiff: string | null;
    /** The attempts' diffs, which stand in for a real diff in prompt mode. */
    readonly solutions: readonly string[];
  }[];
  /** The edit is the one page that agents always load, which has a size limit of its own. */
  readonly isAlwaysLoaded?: boolean;
  /** Why the reply cannot be laid over the page: its author did not see the text that it would replace. */
  readonly misfit?: string | null;
  /** The coding agent, if it is known what it loads. */
  readonly reader?: PresetName;
  /** Earlier edits, in any state. */
  readonly edits: readonly Edit[];
  /** Globs of the files that may be written. */
  readonly scope: readonly string[];
  /** Globs of the files that may not. */
  readonly locked: readonly string[];
  readonly env: NodeJS.ProcessEnv;
}

/** A proposal beside the page that it would replace. */
export interface Candidate extends Proposal {
  readonly before: string | null;
  /** The page's new lines, and its summary. Guards of the content read nothing else. */
  readonly added: string;
}

/** Returns why the edit is refused, in words that tell the writer what to do, or null. */
export type Guard = (edit: Candidate, context: GuardContext) => Promise<string | null> | string | null;
