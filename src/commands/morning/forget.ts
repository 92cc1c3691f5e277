import { rebased } from "../../agent-docs/editing/revisions.js";
import { standings } from "../../agent-docs/editing/standing.js";
import { workTree } from "../../agent-docs/files/tree.js";
import { readEditedFiles } from "../../agent-docs/loading/agent-docs.js";
import type { ReceiptRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import type { Repository } from "../../workspace/repository.js";
import { changesOf, type FileChanges } from "./changes.js";
import { liveEdits } from "./edits.js";
import { carryOut, type FilePlan, planDiff, planSchema } from "./files/apply.js";
import { planForget } from "./files/forget.js";

export interface Forgotten {
  readonly dryRun: boolean;
  readonly forgotten: number[];
  readonly files: FileChanges;
  readonly spared: { path: string; reason: string }[];
  readonly diff: string;
}

/** Takes back every apply that is not yet forgotten. The edits keep their state. */
export async function forgetApplies(repo: Repository, store: Store, dryRun: boolean): Promise<Forgotten> {
  const receipts = store.receipts.inForce();
  const { plan, spared } = await planForget(repo, receipts.map(planOf));
  if (!dryRun && receipts.length > 0) {
    await carryOut(repo, plan);
    const taken = await editsInWorkTree(repo, store);
    store.transaction(() => {
      for (const { id } of receipts) store.receipts.update(id, { forgottenAt: Date.now() });
      store.memos.takenEdits().set(taken);
    });
  }
  const forgotten = [...new Set(receipts.flatMap(({ edits }) => edits))];
  return { dryRun, forgotten, files: changesOf(plan), spared, diff: planDiff(plan) };
}

function planOf({ id, plan }: ReceiptRow): FilePlan {
  const parsed = planSchema.safeParse(plan);
  if (parsed.success) return parsed.data;
  throw new UsageError(
    `The store's record of apply ${id} is damaged, so nothing was changed. Undo it with git.`,
  );
}

async function editsInWorkTree(repo: Repository, store: Store): Promise<number[]> {
  const edits = liveEdits(store);
  const docs = await readEditedFiles(
    workTree(repo),
    edits.map(({ path }) => path),
  );
  return [...standings(rebased(store, docs, edits), docs)].flatMap(([id, standing]) =>
    standing === "taken" ? [id] : [],
  );
}
