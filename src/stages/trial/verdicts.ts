import { versionsOf } from "../../agent-docs/editing/revisions.js";
import type { EditRow, RunRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import type { Interval } from "../../support/stats.js";
import { mean } from "../../support/stats.js";
import type { Decider } from "./edit-states.js";
import { dropEdit, keepEdit, offerUndo } from "./edit-states.js";
import { evidenceOn, judgedEdits, standsAlone, trialOf } from "./evidence.js";
import type { Gate, Verdict } from "./gate/gate.js";
import { headlineGain } from "./gate/headline.js";
import { describeEvidence, describeGoal, whyDropped } from "./words.js";

const TYPICAL_TASKS = 200;

interface Judge extends Decider {
  readonly gate: Gate;
  /** The edits that the user's docs already hold. */
  readonly taken: ReadonlySet<number>;
}

/** Asks the gate about every live edit, and acts on its verdicts. Returns the edits whose state changed. */
export function settle(judge: Judge): EditRow[] {
  const { store, gate } = judge;
  const edits = judgedEdits(store);
  const verdicts = gate.verdicts(edits.map(trialOf), evidenceOn(store, edits));
  return store.transaction(() => verdicts.flatMap((verdict) => enact(judge, verdict, edits) ?? []));
}

/** Returns the edit if its state changed. */
function enact(
  judge: Judge,
  { edit: id, decision, estimate }: Verdict,
  all: readonly EditRow[],
): EditRow | null {
  const judged = all.find((edit) => edit.id === id);
  // The user may have rejected it from another terminal.
  if (estimate === null || !judged || judge.store.edits.get(id).state !== judged.state) return null;
  const edit = judge.store.edits.update(id, { estimate, gate: judge.gate.name });
  if (decision === "wait" || !standsAlone(judged, all)) return null;

  const where = judge.gate.triesLaterTasks ? "" : ", tested on its own task only";
  const evidence = `${describeEvidence(estimate)}${where}.${describeGoal(estimate, trialOf(edit))}`;
  if (decision === "keep") {
    for (const earlier of versionsOf(judge.store, edit.replaces).filter(({ state }) => state === "kept"))
      dropEdit(judge, earlier, "superseded", `A new version, edit ${id}, did better.`);
    return keepEdit(judge, edit, `Its effect is ${evidence}`);
  }
  const [cause, words] = (
    {
      drop: ["no-gain", whyDropped(edit, estimate)],
      harmful: ["harmful", "It did harm"],
      retire: ["stopped-helping", "It stopped helping when it was withheld again"],
    } as const
  )[decision];
  const reason = `${words}: ${evidence}`;
  dropEdit(judge, edit, cause, reason);
  if (decision !== "drop" && judge.taken.has(id)) offerUndo(judge, edit, reason);
  return judge.store.edits.get(id);
}

export function noteHeadline(store: Store, runId: number): void {
  const edits = judgedEdits(store);
  const recent = store.tasks.latestReady(TYPICAL_TASKS);
  const forward = headlineGain(
    edits.map(trialOf),
    evidenceOn(store, edits),
    recent.map(({ files }) => files),
  );
  // What another run kept on its own task says nothing of this run's.
  const ownTask = ownTaskGain(
    edits.filter(({ gate, decidedRunId }) => gate === "same-task" && decidedRunId === runId),
  );
  store.runs.update(runId, { headline: ownTask ?? forward });
}

/** Gains on different tasks do not add up, so this is what one kept edit gained, on average, on its own. */
function ownTaskGain(edits: readonly EditRow[]): RunRow["headline"] {
  const effects = edits.flatMap(({ state, keptOn }) => (state === "kept" && keptOn ? [keptOn.effect] : []));
  if (effects.length === 0) return null;
  const average = (part: keyof Interval): number => mean(effects.map((effect) => effect[part]));
  return { gain: { mean: average("mean"), low: average("low"), high: average("high") }, method: "same-task" };
}
