import { shuffled } from "../../../support/random.js";
import type { Interval } from "../../../support/stats.js";
import { type Contrast, centreRounds, countEvidence, knownCosts } from "./contrasts.js";
import type { Gate, Trial, Verdict } from "./gate.js";
import { pooledDifference } from "./paired.js";
import { onlyRemoves } from "./trial.js";

const MIN_ATTEMPTS_A_SIDE = 2;
/** Less text is worth having unless it may cost this many points. */
const TOLERATED_LOSS = 0.5;
/** The variance that whole-point scores leave in the mean of two reviews. Ties do not show that there is no noise. */
const LEAST_NOISE = 1 / 24;
const ROUNDING = 1e-9;

/** Runs an edit's own task afresh, with it and without it. */
export const sameTaskGate: Gate = {
  name: "same-task",
  maxOpen: 1,
  assign: (_task, _trials, _evidence, attempts) => ({
    varied: [],
    arms: Array.from({ length: attempts }, () => []),
  }),
  // In pairs, so that a provider's bad hour or an early stop hits both sides alike.
  ownTrial: ({ id }, attempts, random) => ({
    varied: [id],
    arms: Array.from({ length: Math.max(MIN_ATTEMPTS_A_SIDE, attempts) }, () =>
      shuffled([[id], []], random),
    ).flat(),
  }),
  verdicts(trials, evidence) {
    const contrasts = centreRounds(evidence).flatMap((round) => round.contrasts);
    return trials.map((trial) =>
      judge(
        trial,
        contrasts.filter(({ edit, task }) => edit === trial.id && trial.sourceTasks.includes(task)),
      ),
    );
  },
};

function judge(trial: Trial, contrasts: readonly Contrast[]): Verdict {
  const effect = pooledDifference(
    contrasts.map(({ scores }) => scores),
    LEAST_NOISE,
  );
  if (effect === null) return { edit: trial.id, decision: "wait", estimate: null };
  const counts = countEvidence(contrasts);
  const missing =
    Math.max(0, MIN_ATTEMPTS_A_SIDE - counts.attemptsWith) +
    Math.max(0, MIN_ATTEMPTS_A_SIDE - counts.attemptsWithout);
  const open = trial.state === "open";
  return {
    edit: trial.id,
    decision: open && missing === 0 ? decide(trial, effect) : "wait",
    estimate: {
      effect,
      costEffect: pooledDifference(knownCosts(contrasts)),
      ...counts,
      attemptsNeeded: open && missing > 0 ? missing : null,
    },
  };
}

function decide(trial: Trial, effect: Interval): Verdict["decision"] {
  return effect.low > (onlyRemoves(trial) ? -TOLERATED_LOSS : ROUNDING) ? "keep" : "drop";
}
