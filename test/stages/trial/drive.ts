import { gaussian } from "../../../scripts/bench/gate/world.js";
import type { RoundEvidence, Trial, Verdict } from "../../../src/stages/trial/gate/gate.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { seededRandom } from "../../../src/support/random.js";

export function trial(id: number, rest: Partial<Trial> = {}): Trial {
  return { id, state: "open", change: "add", appliesTo: [], sourceTasks: [0], keptAfterRound: null, ...rest };
}

interface Script {
  trials: Trial[];
  /** The score before noise and clipping. */
  score: (has: (edit: number) => boolean, task: number) => number;
  tasks: number;
  attempts?: number;
  noise?: number;
  seed?: number;
  /** Whether verdicts take effect. Without it, all edits ride to the end. */
  settle?: boolean;
}

/** Runs the forward gate over scripted tasks. */
export function drive({
  trials: first,
  score,
  tasks,
  attempts = 5,
  noise = 0,
  seed = 0,
  settle = true,
}: Script) {
  const gate = createGate("forward");
  const random = seededRandom("drive", seed);
  const evidence: RoundEvidence[] = [];
  const decided: (Verdict & { task: number })[] = [];
  let trials = first;
  for (let task = 1; task <= tasks; task++) {
    const { varied, arms } = gate.assign({ id: task, files: ["a.js"] }, trials, evidence, attempts, random);
    const results = arms.map((edits) => {
      const has = (id: number) =>
        varied.includes(id) ? edits.includes(id) : trials.some((t) => t.id === id && t.state === "kept");
      const points = score(has, task) + noise * gaussian(random);
      return { edits, scores: { one: Math.max(0, Math.min(10, points)) }, costUsd: has(1) ? 1.5 : 1 };
    });
    if (varied.length > 0) evidence.push({ round: task, task, varied, attempts: results });
    for (const verdict of settle ? gate.verdicts(trials, evidence) : []) {
      if (verdict.decision === "wait") continue;
      decided.push({ ...verdict, task });
      trials = trials.flatMap((t): Trial[] => {
        if (t.id !== verdict.edit) return [t];
        return verdict.decision === "keep" ? [{ ...t, state: "kept", keptAfterRound: task }] : [];
      });
    }
  }
  const decisions = (edit: number) => decided.filter((v) => v.edit === edit).map((v) => v.decision);
  return { trials, evidence, decided, decisions, verdicts: gate.verdicts(trials, evidence) };
}

/** A round from the scores of attempts without and with edit 1. */
export function round(task: number, without: number[], withIt: number[]): RoundEvidence {
  const side = (scores: number[], edits: number[]) =>
    scores.map((one) => ({ edits, scores: { one }, costUsd: 0 }));
  return { round: task + 1, task, varied: [1], attempts: [...side(without, []), ...side(withIt, [1])] };
}
