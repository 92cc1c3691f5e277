import type { Estimate, Objective } from "../../../model/evidence.js";
import { beliefFrom, priorFor } from "../../../statistics/belief.js";
import { assignHalves } from "./assign.js";
import { isAsRight, isLessRight, overshoots, thinsTests } from "./correctness.js";
import { type Gate, type RoundEvidence, roundsFor, type Trial, type Verdict } from "./gate.js";
import { type Goal, goalOf } from "./goals.js";
import { estimateItems, itemPairs } from "./items.js";
import { estimateOf, scorePairs } from "./measures.js";

const MOST_OPEN = 32;
/** One task can mislead however clear its scores are. */
const FEWEST_TASKS = 2;
/** A good page is not needed on every task, so its first blanks do not end it. */
const FEWEST_TO_DROP = 3;
const SURE_HARM = 0.95;
/** An effect that is still unclear by then is too small to be worth its place. */
const MOST_TASKS = 40;

/** Tests each edit on other tasks, with attempts that the night buys anyway. */
export function forwardGate(objective: Objective = "score"): Gate {
  return {
    name: "forward",
    triesLaterTasks: true,
    maxOpen: MOST_OPEN,
    assign: assignHalves,
    verdicts(trials, evidence) {
      const tested = new Set(evidence.flatMap(({ varied }) => varied)).size;
      return trials.map((trial) => judge(trial, roundsFor(trial, evidence), tested, objective));
    },
  };
}

function judge(
  trial: Trial,
  rounds: readonly RoundEvidence[],
  tested: number,
  objective: Objective,
): Verdict {
  const estimate = estimateOf(trial.id, rounds);
  if (estimate === null) return { edit: trial.id, decision: "wait", estimate };
  const goal = goalOf({ trial, rounds, estimate, tested }, objective);
  const { helps, harms } = beliefFrom(scorePairs(trial.id, rounds), priorFor(trial.repeats));
  const decision = decide(trial, estimate, goal, harms > SURE_HARM);
  const pairs = itemPairs(trial, rounds);
  const mostAttempts = (MOST_TASKS / estimate.tasks - 1) * (estimate.attemptsWith + estimate.attemptsWithout);
  const isWaiting = trial.state === "open" && decision === "wait";
  return {
    edit: trial.id,
    decision,
    estimate: {
      ...estimate,
      ...goal.figures,
      ...(pairs.length > 0 && { items: estimateItems(pairs) }),
      chances: { helps, harms },
      attemptsNeeded: isWaiting ? Math.min(goal.attemptsNeeded(), Math.ceil(mostAttempts)) : null,
    },
  };
}

function decide({ state }: Trial, estimate: Estimate, goal: Goal, harms: boolean): Verdict["decision"] {
  const { tasks } = estimate;
  if (tasks < FEWEST_TASKS) return "wait";
  if (state === "kept") return harms || isLessRight(estimate) || goal.isLost() ? "retire" : "wait";
  if (harms) return "harmful";
  if (goal.isReached() && isAsRight(estimate) && !thinsTests(estimate)) return "keep";
  if (tasks < FEWEST_TO_DROP) return "wait";
  return isLessRight(estimate) || overshoots(estimate) || goal.isOutOfReach() || tasks >= MOST_TASKS
    ? "drop"
    : "wait";
}
