import type { EditRow, RunRow } from "../../../model/rows.js";
import type { Store } from "../../../store/store.js";
import type { Run } from "./runs.js";

export interface NightEdits {
  /** Kept by this night's runs. */
  readonly kept: readonly EditRow[];
  readonly keptEarlier: readonly EditRow[];
  readonly open: readonly EditRow[];
  /** Rejected, retired or refused since the night began. */
  readonly out: readonly EditRow[];
  /** Kept edits that are not yet in the user's docs. */
  readonly toTake: readonly EditRow[];
}

/** A night answers for every edit that stands, and another command only for its own. */
export function readEdits(store: Store, runs: readonly Run[]): NightEdits {
  const ids = runs.map(({ id }) => id);
  const isNew = (edit: EditRow): boolean => ids.includes(edit.decidedRunId ?? edit.runId);
  const isShown = (edit: EditRow): boolean => runs[0]?.command === "run" || isNew(edit);
  // Other runs may since have tried it on other tasks, and their figures are not this night's.
  const asKept = (edit: EditRow): EditRow =>
    isNew(edit) && edit.keptOn && runs[0]?.setup.gate === "same-task"
      ? { ...edit, estimate: edit.keptOn, gate: "same-task" }
      : edit;
  const allKept = store.edits.inState("kept").filter(isShown).map(asKept);
  const taken = store.takenEdits();
  return {
    kept: allKept.filter(isNew),
    keptEarlier: allKept.filter((edit) => !isNew(edit)),
    open: store.edits.open().filter(isShown),
    out: store.edits.outIn(ids, runs[0]?.startedAt ?? 0).filter(isShown),
    toTake: allKept.filter(({ id }) => !taken.has(id)),
  };
}

/**
 * The latest joint gain of the kept edits, unless one has been kept or taken back since it was worked out. Gains
 * on single tasks have no joint figure.
 */
export function readHeadline(store: Store): RunRow["headline"] {
  const run = store.runs.latestWithHeadline();
  if (!run || run.headline?.method === "same-task") return null;
  return store.edits.countIn("kept") > 0 && !store.edits.keptChangedSince(run) ? run.headline : null;
}

/** The edit that a line of revisions began with. */
export function firstVersionOf(store: Store, edit: EditRow): EditRow {
  return edit.replaces === null ? edit : firstVersionOf(store, store.edits.get(edit.replaces));
}
