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

export function readEdits(store: Store, runs: readonly Run[]): NightEdits {
  const ids = runs.map(({ id }) => id);
  const allKept = store.edits.inState("kept");
  const isNew = (edit: EditRow): boolean => ids.includes(edit.decidedRunId ?? edit.runId);
  const taken = store.takenEdits();
  return {
    kept: allKept.filter(isNew),
    keptEarlier: allKept.filter((edit) => !isNew(edit)),
    open: store.edits.open(),
    out: store.edits.outIn(ids, runs[0]?.startedAt ?? 0),
    toTake: allKept.filter(({ id }) => !taken.has(id)),
  };
}

/** The latest gain of the kept edits, unless one has been kept or taken back since it was worked out. */
export function readHeadline(store: Store): RunRow["headline"] {
  const run = store.runs.latestWithHeadline();
  return run && store.edits.countIn("kept") > 0 && !store.edits.keptChangedSince(run) ? run.headline : null;
}
