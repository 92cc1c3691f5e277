import type { Store } from "../../store/store.js";
import { DOCS_BRANCH } from "./branch-ref.js";

/** What the store remembers of its docs branch. */
export interface BranchMemo {
  readonly branch: string;
  /** The commits at which it may stand. Null in a store from before they were noted. */
  readonly tips: readonly string[] | null;
  /** Whether merging it brings every kept edit. */
  readonly isWhole: boolean;
}

export function branchMemo(store: Store): BranchMemo {
  return store.recall<BranchMemo>("branch") ?? { branch: DOCS_BRANCH, tips: null, isWhole: true };
}

/** The branch that a report may tell the user to merge, or null if only `apply` takes all kept edits. */
export function branchToMerge(store: Store): string | null {
  const { branch, isWhole } = branchMemo(store);
  return isWhole ? branch : null;
}
