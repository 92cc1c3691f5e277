import { readerOf } from "../../agent-docs/doc-sets.js";
import { describeChange, removedText } from "../../agent-docs/editing/change.js";
import { rebased } from "../../agent-docs/editing/revisions.js";
import { chainsOf, standings } from "../../agent-docs/editing/standing.js";
import { workTree } from "../../agent-docs/files/tree.js";
import { readEditedFiles } from "../../agent-docs/loading/agent-docs.js";
import type { EditRow } from "../../model/rows.js";
import { offerTrials } from "../../stages/day/evidence.js";
import { wasCommittedOnce } from "../../stages/trial/committed.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import type { Repository } from "../../workspace/repository.js";
import { changesOf, type FileChanges } from "./changes.js";
import { entryFilesOf, findEdit, isBuiltOn, liveEdits } from "./edits.js";
import { planApply, planDiff } from "./files/apply.js";
import { carryOutWithReceipt } from "./files/carry-out.js";

export interface Applied {
  readonly dryRun: boolean;
  readonly applied: number[];
  readonly untested: number[];
  readonly alreadyApplied: number[];
  readonly changedSince: { edit: number; path: string }[];
  readonly files: FileChanges;
  readonly diff: string;
  readonly warnings: string[];
}

export interface Choice {
  readonly ids: readonly string[];
  readonly dryRun: boolean;
  /** Also takes every edit that is on trial. */
  readonly untested?: boolean;
}

/** The named edits, or all kept ones if none is named. */
export function chosenEdits(store: Store, { ids, untested }: Choice): EditRow[] {
  const named = ids.length > 0 ? namedEdits(store, ids) : store.edits.kept();
  return untested
    ? liveEdits(store).filter(({ id, state }) => state === "open" || named.some((edit) => edit.id === id))
    : named;
}

/** Writes the chosen edits to the work tree. */
export async function applyEdits(repo: Repository, store: Store, choice: Choice): Promise<Applied> {
  const { dryRun } = choice;
  const wanted = chosenEdits(store, choice);
  const docs = await readEditedFiles(
    workTree(repo),
    wanted.map(({ path }) => path),
  );
  const chosen = rebased(store, docs, wanted);
  const taken = store.takenEdits();
  const standing = standings(chosen, docs, taken);
  for (const edit of chosen)
    if (standing.get(edit.id) === "changed" && (await wasCommittedOnce(repo, store, edit)))
      taken.add(edit.id);
  // A page that was taken and then edited is the user's own. It stays, and holds up no other edit.
  const theirs = chainsOf(chosen, docs)
    .filter((chain) => chain.slice(-1).some(({ id }) => standing.get(id) === "changed" && taken.has(id)))
    .flat();
  const edits = chosen.filter((edit) => !theirs.includes(edit));
  const options = { entryFiles: entryFilesOf(store), reader: readerOf(store) };
  const { warnings, ...plan } = await planApply(repo, edits, options);

  const writes = plan.files.length > 0;
  const applied = edits.map(({ id }) => id).filter((id) => writes && standing.get(id) === "pending");
  if (writes && !dryRun) {
    await carryOutWithReceipt(repo, store, plan, applied);
    await offerTrials(store);
  }
  return {
    dryRun,
    applied,
    untested: edits.filter(({ id, state }) => state === "open" && applied.includes(id)).map(({ id }) => id),
    alreadyApplied: edits.map(({ id }) => id).filter((id) => !applied.includes(id)),
    changedSince: theirs.map(({ id, path }) => ({ edit: id, path })),
    files: changesOf(plan),
    diff: planDiff(plan),
    warnings,
  };
}

/** A sentence for each edit that takes lines away, so that no deletion goes unseen. */
export function describeEdits(store: Store, ids: readonly number[]): string[] {
  return ids
    .map((id) => store.edits.get(id))
    .filter((edit) => removedText(edit).trim() !== "")
    .map((edit) => `Edit ${edit.id} (${edit.path}) ${describeChange(edit)}.`);
}

/** An edit holds the whole page, so it brings along the edits that it was built on. */
function namedEdits(store: Store, ids: readonly string[]): EditRow[] {
  const wanted = ids.flatMap((typed) => typed.split(",")).map((typed) => findEdit(store, typed));
  const dropped = wanted.find(({ state }) => state !== "kept" && state !== "open");
  if (dropped) {
    const why = dropped.reason ? ` (${oneLine(dropped.reason)})` : "";
    throw new UsageError(
      `Edit ${dropped.id} was ${dropped.state}${why}, so nothing was applied. Name only edits that are kept or on trial.`,
    );
  }
  const live = liveEdits(store);
  for (const edit of live.toReversed()) {
    if (wanted.some((later) => isBuiltOn(later, edit))) wanted.push(edit);
  }
  return live.filter((edit) => wanted.some(({ id }) => id === edit.id));
}
