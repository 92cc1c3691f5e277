import { describeLift, describeOdds } from "../checklist/words.js";
import type { Interval, Verdict } from "../gate/gate.js";
import { headlineGain } from "../gate/headline.js";
import { mean } from "../gate/stats.js";
import type { EditRow, RunRow } from "../store/rows.js";
import { messageOf } from "../support/errors.js";
import { openRepository } from "../workspace/repository.js";
import { describeEvidence, updateBranch } from "./branch.js";
import { dropEdit, keepEdit, offerUndo } from "./edit-states.js";
import { runHook } from "./hooks.js";
import { evidenceOn, judgedEdits, type Learning, standsAlone, trialOf } from "./learning.js";

const TYPICAL_TASKS = 200;

/** Asks the gate about every live edit, and acts on its verdicts. */
export async function settle(night: Learning): Promise<void> {
  const { store, gate } = night;
  const edits = judgedEdits(store);
  const verdicts = gate.verdicts(edits.map(trialOf), evidenceOn(store, edits));
  const decided = store.db.transaction(() =>
    verdicts.flatMap((verdict) => enact(night, verdict, edits) ?? []),
  );
  if (decided.length === 0) return;
  noteHeadline(night);
  await publish(night);
  for (const edit of decided.filter(({ state }) => state === "kept")) {
    night.quietTasks = 0;
    const objection = await night.queues.publishing.add(() =>
      runHook(night, "afterKeep", { edit }, night.stop.aborting),
    );
    if (objection) night.warn(objection);
  }
}

/** Returns the edit if its state changed. */
function enact(
  night: Learning,
  { edit: id, decision, estimate }: Verdict,
  all: readonly EditRow[],
): EditRow | null {
  const judged = all.find((edit) => edit.id === id);
  // The user may have rejected it from another terminal.
  if (estimate === null || !judged || night.store.edits.get(id).state !== judged.state) return null;
  const edit = night.store.edits.update(id, { estimate, gate: night.gate.name });
  if (decision === "wait" || !standsAlone(judged, all)) return null;

  const where = night.gate.name === "same-task" ? ", tested on its own task only" : "";
  const { items } = estimate;
  const onItems = items ? ` What it teaches was ${describeLift(items)}. ${describeOdds(items)}` : "";
  const evidence = `${describeEvidence(estimate)}${where}.${onItems}`;
  if (decision === "keep") return keepEdit(night, edit, `Its effect is ${evidence}`);
  const [cause, words] = (
    {
      drop: [
        "no-gain",
        edit.content === null ? "Deleting the page was not shown to be harmless" : "It showed no gain",
      ],
      harmful: ["harmful", "It did harm"],
      retire: ["stopped-helping", "It stopped helping when it was withheld again"],
    } as const
  )[decision];
  const reason = `${words}: ${evidence}`;
  dropEdit(night, edit, cause, reason);
  if (decision !== "drop" && night.docs.taken.has(id)) offerUndo(night, edit, reason);
  return night.store.edits.get(id);
}

/** Brings the branch up to date. Failing to is no reason to stop: the store has the edits, and `apply` reads that. */
export async function publish(night: Learning): Promise<void> {
  const warning = await night.queues.publishing
    .add(async () =>
      updateBranch(await openRepository(night.project.repo.root), night.store, night.run.setup.entryFiles),
    )
    .catch((error) => `The branch nightschool/docs could not be updated: ${messageOf(error)}`);
  if (warning) night.warn(warning);
}

export function noteHeadline({ store, run }: Learning): void {
  const edits = judgedEdits(store);
  const recent = store.tasks.where(`state = 'ready' ORDER BY id DESC LIMIT ${TYPICAL_TASKS}`);
  const forward = headlineGain(
    edits.map(trialOf),
    evidenceOn(store, edits),
    recent.map(({ files }) => files),
  );
  store.runs.update(run.id, { headline: forward ?? ownTaskGain(edits) });
}

/** Gains on different tasks do not add up, so this is what one kept edit gained, on average, on its own. */
function ownTaskGain(edits: readonly EditRow[]): RunRow["headline"] {
  const effects = edits.flatMap(({ state, keptOn }) => (state === "kept" && keptOn ? [keptOn.effect] : []));
  if (effects.length === 0) return null;
  const average = (part: keyof Interval): number => mean(effects.map((effect) => effect[part]));
  return { gain: { mean: average("mean"), low: average("low"), high: average("high") }, method: "same-task" };
}
