// What an edit does to an attempt's cost, steps and time, and the verdicts where cost is the objective.

import type { AttemptEvidence, Estimate, Objective } from "../../../model/evidence.js";
import type { Interval } from "../../../support/stats.js";
import { mean } from "../../../support/stats.js";
import type { Gate, RoundEvidence, Trial, Verdict } from "./gate.js";
import type { Pair } from "./paired.js";
import { holdsWithin, pairedDifference } from "./paired.js";

/** Points of score that a saving may cost. */
const SCORE_MARGIN = 0.75;
const FEWEST_TASKS = 8;
const MOST_TASKS = 60;
/** A smaller share is not worth a page. */
const LEAST_SAVING = 0.05;
/** The evidence is looked at after every task, so a keep needs a wider interval than 95%. */
const WIDER = 1.5;

/** The gate, with each edit's effect on effort, and with cost deciding where that is the objective. */
export function withObjective(gate: Gate, objective: Objective): Gate {
  return {
    ...gate,
    verdicts: (trials, evidence) =>
      gate.verdicts(trials, evidence).map((verdict) => {
        const trial = trials.find(({ id }) => id === verdict.edit);
        if (!trial || !verdict.estimate) return verdict;
        const rounds = evidence.filter(({ varied }) => varied.includes(trial.id));
        const effectOn: EffectOn = (read) =>
          pairedDifference(rounds.map((round) => sidesOf(round, trial.id, read)));
        const estimate = {
          ...verdict.estimate,
          stepsEffect: effectOn(({ effort }) => effort?.steps),
          secondsEffect: effectOn(({ effort }) => effort?.durationMs && effort.durationMs / 1000),
        };
        const judgedOn = trial.state === "kept" ? trial.keptFor : objective;
        if (judgedOn !== "cost") return { ...verdict, estimate };
        // The gate's own estimate learns nothing of the noise from tasks where every attempt has full marks.
        const effect = effectOn(({ scores }) => mean(Object.values(scores))) ?? estimate.effect;
        return judgeOnCost(trial, { ...verdict, estimate: { ...estimate, effect } }, effectOn(logSpending));
      }),
  };
}

type Read = (attempt: AttemptEvidence) => number | null | undefined;
type EffectOn = (read: Read) => Interval | null;

function sidesOf({ attempts }: RoundEvidence, edit: number, read: Read): Pair {
  const side = (has: boolean): number[] =>
    attempts.flatMap((attempt) => (attempt.edits.includes(edit) === has ? (read(attempt) ?? []) : []));
  return { a: side(false), b: side(true) };
}

/** In logarithms, a dear task counts no more than a cheap one. */
function logSpending({ costUsd, effort }: AttemptEvidence): number | null {
  const spent = costUsd || effort?.tokens;
  return spent ? Math.log(spent) : null;
}

function judgeOnCost(
  trial: Trial,
  verdict: Verdict & { readonly estimate: Estimate },
  logRatio: Interval | null,
): Verdict {
  const { effect, tasks } = verdict.estimate;
  if (logRatio === null)
    return { ...verdict, decision: tasks >= MOST_TASKS && trial.state === "open" ? "drop" : "wait" };
  const share = (log: number): number => 1 - Math.exp(log);
  const saving = { mean: share(logRatio.mean), low: share(logRatio.high), high: share(logRatio.low) };
  const isSure = logRatio.mean + WIDER * (logRatio.high - logRatio.mean) < 0 && saving.mean >= LEAST_SAVING;
  // An agent that saves by doing less loses score.
  const costsScore = effect.high < 0 && effect.mean < -SCORE_MARGIN;

  const decide = (): Verdict["decision"] => {
    if (trial.state === "kept") return costsScore || saving.mean <= 0 ? "retire" : "wait";
    if (verdict.decision === "harmful") return "harmful";
    if (tasks < FEWEST_TASKS) return "wait";
    if (isSure && holdsWithin(effect, SCORE_MARGIN)) return "keep";
    return costsScore || saving.high < LEAST_SAVING || tasks >= MOST_TASKS ? "drop" : "wait";
  };
  const decision = decide();
  // Holding the score takes longest, and the interval narrows with the root of the tasks.
  const tasksNeeded = Math.min(
    MOST_TASKS,
    Math.max(FEWEST_TASKS, tasks * ((effect.mean - effect.low) / SCORE_MARGIN) ** 2),
  );
  const attemptsNeeded =
    trial.state === "open" && decision === "wait" ? 2 * Math.max(1, Math.ceil(tasksNeeded - tasks)) : null;
  return { edit: trial.id, decision, estimate: { ...verdict.estimate, saving, attemptsNeeded } };
}
