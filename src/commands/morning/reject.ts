import { standings } from "../../agent-docs/editing/standing.js";
import { workTree } from "../../agent-docs/files/tree.js";
import { readEditedFiles } from "../../agent-docs/loading/agent-docs.js";
import type { EditRow } from "../../model/rows.js";
import { updateBranch } from "../../stages/branch/branch.js";
import { offerTrials } from "../../stages/day/evidence.js";
import { type Decider, dropEdit, offerUndo } from "../../stages/trial/edit-states.js";
import type { Store } from "../../store/store.js";
import { messageOf } from "../../support/errors.js";
import type { Repository } from "../../workspace/repository.js";
import { entryFilesOf, findEdit, isBuiltOn, liveEdits } from "./edits.js";

export interface Rejected {
  readonly edit: number;
  readonly path: string;
  readonly state: "rejected" | "retired";
  readonly alsoDropped: number[];
  readonly undoEdits: number[];
  readonly warning: string | null;
}

/** Drops an edit on the user's word, and those built on it. The work tree stays as it is. */
export async function rejectEdit(repo: Repository, store: Store, id: string, why: string): Promise<Rejected> {
  const docs = await readEditedFiles(workTree(repo), [findEdit(store, id).path]);
  // Events belong to a run. The edit's own row records what the user did.
  const user: Decider = { store, runId: null, emit: () => {} };
  const undoOf = ({ id }: EditRow): EditRow[] => store.edits.keptUndoing(id);

  // States are read in here, since a run may be changing them.
  const outcome = store.transaction(() => {
    const edit = findEdit(store, id);
    const builtOnIt = editsBuiltOn(store, edit);
    const wasKept = edit.state === "kept" || edit.state === "retired";
    dropEdit(user, wasKept ? { ...edit, state: "kept" } : edit, "user", why);
    for (const later of builtOnIt) {
      dropEdit(user, later, "superseded", `It was built on edit ${edit.id}, which you rejected.`);
    }
    const chain = [edit, ...builtOnIt];
    const standing = standings(chain, docs);
    const taken = chain.filter((one) => standing.get(one.id) === "taken").toReversed();
    for (const one of taken) {
      if (undoOf(one).length === 0) offerUndo(user, one, `You rejected edit ${edit.id}: ${why}`);
    }
    return {
      edit: edit.id,
      path: edit.path,
      state: wasKept ? ("retired" as const) : ("rejected" as const),
      alsoDropped: builtOnIt.map((later) => later.id),
      undoEdits: taken.flatMap(undoOf).map((undo) => undo.id),
    };
  });
  await offerTrials(store);
  const warning = await updateBranch(repo, store, entryFilesOf(store)).catch(
    (error: unknown) => `The branch nightschool/docs could not be updated: ${messageOf(error)}`,
  );
  return { ...outcome, warning };
}

function editsBuiltOn(store: Store, edit: EditRow): EditRow[] {
  const chain = [edit];
  for (const later of liveEdits(store)) {
    if (chain.some((earlier) => later.undoes !== earlier.id && isBuiltOn(later, earlier))) chain.push(later);
  }
  return chain.slice(1);
}
