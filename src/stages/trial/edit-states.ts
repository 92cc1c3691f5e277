import type { EditCause } from "../../model/edit.js";
import type { NightEvent } from "../../model/events.js";
import { editChanged } from "../../model/events.js";
import type { EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";

/** Who changes an edit's state: a run, or the user when `runId` is null. */
export interface Decider {
  readonly store: Store;
  readonly runId: number | null;
  emit(event: NightEvent): void;
}

function decidedNow({ runId }: Decider): Pick<EditRow, "decidedRunId" | "decidedAt"> {
  return { decidedRunId: runId, decidedAt: Date.now() };
}

function keptNow(decider: Decider): Pick<EditRow, "state" | "keptAfterRound" | "decidedRunId" | "decidedAt"> {
  const keptAfterRound = decider.store.rounds.latest()?.id ?? 0;
  return { state: "kept", keptAfterRound, ...decidedNow(decider) };
}

export function keepEdit(decider: Decider, edit: EditRow, reason: string): EditRow {
  const kept = decider.store.edits.update(edit.id, { ...keptNow(decider), reason, keptOn: edit.estimate });
  decider.emit(editChanged(kept));
  return kept;
}

export function dropEdit(decider: Decider, edit: EditRow, cause: EditCause, reason: string): void {
  const state = edit.state === "kept" ? "retired" : "rejected";
  decider.emit(
    editChanged(decider.store.edits.update(edit.id, { state, cause, reason, ...decidedNow(decider) })),
  );
}

/** A page that the user has taken is theirs, so taking it back is offered as an edit like any other. */
export function offerUndo(decider: Decider, edit: EditRow, reason: string): void {
  const { path, summary, appliesTo, runId, roundId, sourceTasks, survey } = edit;
  const undo = decider.store.edits.insert({
    ...{ path, summary, appliesTo, roundId, sourceTasks, survey },
    ...keptNow(decider),
    runId: decider.runId ?? runId,
    content: edit.before,
    before: edit.content,
    reasoning: reason,
    reason: `It takes back edit ${edit.id}. ${reason}`,
    origin: "undo",
    undoes: edit.id,
    createdAt: Date.now(),
  });
  decider.emit(editChanged(undo));
}
