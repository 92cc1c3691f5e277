import type { BranchMemo } from "../../store/memos.js";
import type { Store } from "../../store/store.js";
import { DOCS_BRANCH } from "./branch-ref.js";

export function branchMemo(store: Store): BranchMemo {
  return store.memos.docsBranch().get() ?? { branch: DOCS_BRANCH, tips: null, isWhole: true };
}

/** The branch that a report may tell the user to merge, or null if only `apply` takes all kept edits. */
export function branchToMerge(store: Store): string | null {
  const { branch, isWhole } = branchMemo(store);
  return isWhole ? branch : null;
}
