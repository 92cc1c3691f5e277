import { DocSets } from "../../agent-docs/doc-sets.js";
import { addedText } from "../../agent-docs/editing/change.js";
import { rebased } from "../../agent-docs/editing/revisions.js";
import { dependsOn, standings } from "../../agent-docs/editing/standing.js";
import { readAgentDocs } from "../../agent-docs/loading/agent-docs.js";
import { readLayout } from "../../agent-docs/loading/layout.js";
import { missingReferences } from "../../agent-docs/text/references.js";
import type { EditRow } from "../../model/rows.js";
import type { Repository } from "../../workspace/repository.js";
import { wasCommittedOnce } from "./committed.js";
import { type Decider, dropEdit, offerUndo } from "./edit-states.js";

/** Learns what the user did with earlier nights' edits, and what the code did to them, and returns today's docs. */
export async function reconcile(
  repo: Repository,
  decider: Decider,
  entryFiles: readonly string[],
): Promise<DocSets> {
  const { store } = decider;
  const liveEdits = (): EditRow[] => [...store.edits.kept(), ...store.edits.open()];
  const paths = liveEdits().map(({ path }) => path);
  const own = await readAgentDocs(repo, "work-tree", paths);

  const edits = liveEdits();
  const before = standings(rebased(store, own, edits), own, store.takenEdits());
  for (const edit of edits) {
    const isNewest = !edits.some((later) => dependsOn(later, edit));
    const standing = before.get(edit.id);
    if (standing === "pending" && (await wasCommittedOnce(repo, store, edit))) {
      dropEdit(decider, edit, "user", "You took this edit, and later removed it.");
    } else if (standing !== "changed" && isNewest && edit.undoes === null) {
      const gone = await missingReferences(repo, addedText(edit));
      if (gone.length === 0) continue;
      const reason = `It names code that is gone: ${gone.slice(0, 5).join(", ")}.`;
      store.transaction(() => {
        dropEdit(decider, edit, "stale", reason);
        if (standing === "taken") offerUndo(decider, edit, reason);
      });
    }
  }

  const taken = new Set<number>();
  for (const [id, standing] of standings(rebased(store, own, liveEdits()), own, store.takenEdits())) {
    if (standing === "taken") taken.add(id);
    if (standing !== "changed") continue;
    const edit = store.edits.get(id);
    const reason =
      store.takenEdits().has(id) || (await wasCommittedOnce(repo, store, edit))
        ? "You took this edit and then changed the page. It is yours now, and stays in your docs."
        : "The page has changed since, and your version is used.";
    dropEdit(decider, edit, "superseded", reason);
  }
  store.memos.takenEdits().set([...taken]);
  return new DocSets(own, taken, store, entryFiles, await readLayout(repo, own));
}
