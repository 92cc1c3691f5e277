import { MARGINS, noWorseThan } from "../../../statistics/margins.js";
import { withinTaskEffect } from "../../../statistics/paired.js";
import { type Random, shuffled } from "../../../support/random.js";
import { isAsRight } from "./correctness.js";
import {
  type Assignment,
  type Gate,
  onlyRemoves,
  type RoundEvidence,
  type Trial,
  type Verdict,
} from "./gate.js";
import { estimateOf } from "./measures.js";

const FEWEST_A_SIDE = 2;

/** Judges an edit on its own task, run afresh with it and without it. */
export const sameTaskGate: Gate = {
  name: "same-task",
  triesLaterTasks: false,
  maxOpen: 1,
  assign: (_task, _trials, _evidence, attempts) => ({
    varied: [],
    arms: Array.from({ length: attempts }, () => []),
  }),
  verdicts: (trials, evidence) =>
    trials.map((trial) =>
      judge(
        trial,
        evidence.filter(({ varied, task }) => varied.includes(trial.id) && trial.sourceTasks.includes(task)),
      ),
    ),
};

/** Fresh attempts at the edit's own task. In pairs, so that a provider's bad hour or an early stop hits both sides alike. */
export function assignOwnTrial(edit: number, attempts: number, random: Random): Assignment {
  const pairs = Array.from({ length: Math.max(FEWEST_A_SIDE, attempts) }, () =>
    shuffled([[edit], []], random),
  );
  return { varied: [edit], arms: pairs.flat() };
}

function judge(trial: Trial, rounds: readonly RoundEvidence[]): Verdict {
  const edit = trial.id;
  const estimate = estimateOf(edit, rounds, withinTaskEffect);
  if (estimate === null || trial.state === "kept") return { edit, decision: "wait", estimate };
  const { effect, attemptsWith, attemptsWithout } = estimate;
  const missing = Math.max(0, FEWEST_A_SIDE - attemptsWith) + Math.max(0, FEWEST_A_SIDE - attemptsWithout);
  if (missing > 0) return { edit, decision: "wait", estimate: { ...estimate, attemptsNeeded: missing } };
  const earnsKeep = onlyRemoves(trial) ? noWorseThan(effect, MARGINS.score) : effect.low > 0;
  return { edit, decision: earnsKeep && isAsRight(estimate) ? "keep" : "drop", estimate };
}
