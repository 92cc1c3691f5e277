/** A change to one page, as the writer proposed it. */
export interface Proposal {
  readonly path: string;
  /** The page's line in the index: when to read it. */
  readonly summary: string;
  /** The whole new page, or null to delete it. */
  readonly content: string | null;
  /** Globs of the code that the page is about. Empty means all of it. */
  readonly appliesTo: readonly string[];
  readonly reasoning: string;
}

export type EditState =
  /** A guard or a hook turned it down before it cost an attempt. */
  | "refused"
  /** On trial. */
  | "open"
  | "kept"
  /** The gate found it of no use, or harmful, or the user turned it down: `cause` says which. */
  | "rejected"
  /** Kept once, and since taken back or replaced. */
  | "retired";

export type EditCause =
  | "guard"
  | "hook"
  | "no-gain"
  | "harmful"
  | "user"
  | "stopped-helping"
  | "stale"
  /** A later edit, or the user's own change to the page, took its place. */
  | "superseded";

export interface Edit extends Proposal {
  readonly id: number;
  /** The page that the edit replaces, or null if there was none. */
  readonly before: string | null;
  readonly state: EditState;
  readonly cause: EditCause | null;
  /** Why it is in this state, in words. */
  readonly reason: string | null;
}
