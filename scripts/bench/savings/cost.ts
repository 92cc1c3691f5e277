import type { RoundEvidence, Trial } from "../../../src/stages/trial/gate/gate.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { seededRandom } from "../../../src/support/random.js";
import { gaussian } from "../gate/world.js";

/** $100, less the survey, at $1 an attempt and $0.30 for a task's prompt and checklist and $0.50 for the writer. */
const TASKS = 35;

/** One night with the page on trial beside two that do nothing. */
export function keepsPage({ saves, loses }: { saves: number; loses: number }, seed: string): boolean {
  const random = seededRandom(seed, "cost");
  const gate = createGate("forward", "cost");
  let trials: Trial[] = [1, 2, 3].map((id) => ({
    id,
    state: "open",
    change: "add",
    appliesTo: [],
    sourceTasks: [],
    keptAfterRound: null,
  }));
  const evidence: RoundEvidence[] = [];
  for (let round = 1; round <= TASKS; round++) {
    const { varied, arms } = gate.assign({ id: round, files: [] }, trials, evidence, 2, random);
    const [level, size] = [8 + 1.5 * random(), Math.exp(0.5 * gaussian(random))];
    const attempts = arms.map((edits) => {
      const has = Number(varied.includes(1) ? edits.includes(1) : trials.some(({ id }) => id === 1));
      const score = Math.min(10, level - has * loses + gaussian(random));
      return {
        edits,
        scores: { reviewer: score },
        costUsd: size * (1 - has * saves) * Math.exp(0.3 * gaussian(random)),
      };
    });
    evidence.push({ round, task: round, varied, attempts });
    const verdicts = gate.verdicts(trials, evidence);
    trials = trials.flatMap((trial, at): Trial[] => {
      const decision = verdicts[at]?.decision;
      if (decision === "keep") return [{ ...trial, state: "kept", keptFor: "cost", keptAfterRound: round }];
      return decision === "wait" ? [trial] : [];
    });
  }
  return trials.some(({ id, state }) => id === 1 && state === "kept");
}
