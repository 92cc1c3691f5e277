import { Matrix } from "ml-matrix";
import { centreRounds } from "../../../src/stages/trial/gate/contrasts.js";
import { forwardGate } from "../../../src/stages/trial/gate/forward.js";
import type { Gate, RoundEvidence, Verdict } from "../../../src/stages/trial/gate/gate.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { marginals } from "../../../src/stages/trial/gate/linear.js";
import { FORWARD_SETTINGS } from "../../../src/stages/trial/gate/settings.js";
import { dot, mean, type Normal, sum } from "../../../src/support/stats.js";

const MIN_NOISE = 0.25;

/** The baseline: random halves, a Normal(0, 1) prior, keep at 2 standard deviations, never look again. */
export function plainForward(): Gate {
  const halves = forwardGate({ ...FORWARD_SETTINGS, splitsTried: 1, probationRounds: 0, watchShare: 0 });
  return {
    ...halves,
    maxOpen: 16,
    verdicts(trials, evidence) {
      const rounds = centreRounds(evidence);
      const ids = [...new Set(rounds.flatMap(({ contrasts }) => contrasts.map(({ edit }) => edit)))];
      if (ids.length === 0) return [];
      const gram = Matrix.zeros(ids.length, ids.length);
      const sums = ids.map(() => 0);
      for (const { scores, contrasts } of rounds) {
        for (const a of contrasts) {
          const row = ids.indexOf(a.edit);
          sums[row] = (sums[row] ?? 0) + dot(a.exposure, scores);
          for (const b of contrasts) {
            const column = ids.indexOf(b.edit);
            gram.set(row, column, gram.get(row, column) + dot(a.exposure, b.exposure));
          }
        }
      }
      const solve = (noise: number): Normal[] =>
        marginals(
          Matrix.eye(ids.length).add(Matrix.div(gram, Math.max(MIN_NOISE, noise))),
          sums.map((total) => total / Math.max(MIN_NOISE, noise)),
        );
      const squares = sum(rounds.map(({ scores }) => dot(scores, scores)));
      const freedom = sum(rounds.map(({ scores }) => scores.length - 1));
      const explained = dot(
        sums,
        solve(squares / freedom).map((effect) => effect.mean),
      );
      const effects = solve((squares - explained) / freedom);
      return trials.map(({ id, state }): Verdict => {
        const { mean, variance } = effects[ids.indexOf(id)] ?? { mean: 0, variance: 1 };
        const deviation = Math.sqrt(variance);
        const open = mean > 2 * deviation ? "keep" : mean + deviation < 0.55 ? "drop" : "wait";
        return { edit: id, decision: state === "open" ? open : "wait", estimate: null };
      });
    },
  };
}

/** The obvious rule: run the task again with the edit, and keep it if the mean beats the last one kept. */
export function meanRose(margin: number): Gate {
  const meanOf = (attempts: RoundEvidence["attempts"]): number =>
    mean(attempts.flatMap(({ scores }) => Object.values(scores)));
  return {
    ...createGate("same-task"),
    ownTrial: ({ id }, attempts) => ({ varied: [id], arms: Array.from({ length: attempts }, () => [id]) }),
    verdicts: (trials, evidence) =>
      trials.flatMap(({ id, state, sourceTasks }): Verdict[] => {
        const [before, after] = evidence.filter(({ task }) => task === sourceTasks[0]).slice(-2);
        if (state !== "open" || !before || !after) return [];
        const rose = meanOf(after.attempts) > meanOf(before.attempts) + margin;
        return [{ edit: id, decision: rose ? "keep" : "drop", estimate: null }];
      }),
  };
}
