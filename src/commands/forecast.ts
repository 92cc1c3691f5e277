import type { CallKind, CostBook } from "../machinery/money/cost-book.js";
import { nextTimeOfDay } from "../machinery/pace/stop.js";
import { reviewKinds } from "../machinery/roles.js";
import type { TaskSource } from "../stages/tasks/source.js";
import { ATTEMPTS_TO_SHOW } from "../stages/trial/gate/items.js";
import { CASES, TASKS_TO_TRY_A_PAGE } from "../stages/writer/misfit.js";
import { sum } from "../support/stats.js";
import { count } from "../support/text.js";
import type { Plan } from "./plan.js";
import { choosesTasks } from "./plan.js";

/** Until an attempt has been timed. */
const GUESSED_ATTEMPT_MS = 180_000;
/** Assumed: the spread of scores among attempts at one task, in points. */
const SPREAD = 1.3;
/** Standard errors that an effect needs, to be seen four times in five. */
const SEEN_AT = 2.8;
const HOUR_MS = 3_600_000;

export interface Forecast {
  readonly tasks: number;
  /** For all the tasks, whatever the limits. */
  readonly costUsd: number;
  readonly hours: number;
  /** How many of them the limits allow. */
  readonly reach: number;
  readonly limitedBy: "budget" | "attempts" | "tasks" | "time" | null;
  /** `measured` when these agents have run in this home before. */
  readonly basis: "measured" | "guessed";
}

/** `agents` share a task's attempts evenly. */
export function forecast(
  plan: Plan,
  costs: CostBook,
  tasks: number,
  attemptsPerTask: number,
  agents: readonly string[] = [plan.roles.agent],
): Forecast {
  const { settings, roles } = plan;
  const usd = (kinds: readonly CallKind[]): number => sum(kinds.map((kind) => costs.expect(kind).typicalUsd));
  const attempts = agents.map((agent) => ({ role: "agent", agent }) as const);
  const writing = (["task", "checklist", "write"] as const).map((role) => ({ role, agent: roles.writer }));
  const taskUsd =
    attemptsPerTask * (usd(attempts) / agents.length + usd(reviewKinds(roles.reviewers))) + usd(writing);
  const guessedMs = Math.min(GUESSED_ATTEMPT_MS, settings.agentTimeout);
  const attemptMs = sum(attempts.map((kind) => costs.expect(kind).typicalMs ?? guessedMs)) / agents.length;
  const taskMs = (attemptsPerTask * attemptMs) / settings.parallelism;

  const now = new Date();
  const none = Number.POSITIVE_INFINITY;
  const limits = [
    [null, tasks],
    ["budget", settings.maxCost / taskUsd],
    ["attempts", (settings.maxAttempts ?? none) / attemptsPerTask],
    ["tasks", settings.maxIterations ?? none],
    ["time", settings.until ? (nextTimeOfDay(settings.until, now) - now.getTime()) / taskMs : none],
  ] as const;
  const [limitedBy, reach] = limits.reduce((tightest, limit) => (limit[1] < tightest[1] ? limit : tightest));
  return {
    tasks,
    costUsd: tasks * taskUsd,
    hours: (tasks * taskMs) / HOUR_MS,
    reach: Math.floor(reach),
    limitedBy,
    basis: attempts.every((kind) => costs.expect(kind).seen) ? "measured" : "guessed",
  };
}

export function describeForecast(
  { tasks, costUsd, hours, reach, limitedBy, basis }: Forecast,
  maxCost: number,
  which = "oldest first",
): string {
  const limit = {
    budget: `The budget of $${maxCost}`,
    attempts: "--max-attempts",
    tasks: "--max-iterations",
    time: "--until",
  };
  // What the run would spend comes first, and not what all tasks would cost.
  const share = tasks === 0 ? 0 : reach / tasks;
  const time =
    hours * share < 1
      ? count(Math.ceil(hours * share * 60), "minute")
      : `${(hours * share).toFixed(1)} hours`;
  return [
    `Estimate: up to ${count(reach, "task")} would cost about $${(costUsd * share).toFixed(2)} and take about ${time}`,
    basis === "measured" ? ", going by earlier runs. " : ", a rough guess until these agents have run here. ",
    limitedBy === null
      ? `The budget of $${maxCost} should reach them all.`
      : `${limit[limitedBy]} should reach about ${reach} of the ${tasks}, ${which}.`,
  ].join("");
}

/** What a night is likely to cost, and what its limits can and cannot show. */
export function describeOutlook(plan: Plan, source: Pick<TaskSource, "name">, outlook: Forecast): string[] {
  const { maxCost, attemptsPerTask } = plan.settings;
  const which = choosesTasks(plan, source) ? "chosen among the recent commits" : undefined;
  const estimate = describeForecast(outlook, maxCost, which);
  if (!plan.gate.triesLaterTasks || outlook.tasks === 0) return [estimate];

  const attempts = outlook.reach * attemptsPerTask;
  const needed = `about ${ATTEMPTS_TO_SHOW} attempts on tasks that call for it`;
  const lesson = "a lesson that lifts one checklist item from 20% to 90%";
  const usd = Math.ceil((outlook.costUsd / outlook.tasks) * Math.ceil(ATTEMPTS_TO_SHOW / attemptsPerTask));
  const smallest = ((SEEN_AT * 2 * SPREAD) / Math.sqrt(attempts)).toFixed(1);
  const power =
    attemptsPerTask < 2
      ? "With one attempt a task nothing is compared, so this run cannot show that any lesson helps."
      : attempts < ATTEMPTS_TO_SHOW
        ? `About ${count(attempts, "attempt")} cannot show that a lesson helps. Even ${lesson} takes ${needed}, or some $${usd}. Lessons stay on trial for the next run.`
        : `About ${attempts} attempts can show ${lesson}, which takes ${needed}. They cannot show a change of under ${smallest} points in the whole score.`;
  const wasteful =
    attemptsPerTask > 2 &&
    (plan.project.fromFlags.attemptsPerTask ?? plan.project.fromFile.attemptsPerTask) === undefined
      ? [
          `--parallelism also buys ${attemptsPerTask} attempts at each task. With --attempts-per-task 2 the same money reaches more tasks.`,
        ]
      : [];
  const onFit =
    source.name === "history" &&
    plan.settings.fitWeight > 0 &&
    attempts >= ATTEMPTS_TO_SHOW &&
    attemptsPerTask > 1
      ? [
          `The first ${CASES.fewest} tasks show how the agent's changes differ from yours. About ${TASKS_TO_TRY_A_PAGE} more can show that a page mends that${outlook.reach < CASES.fewest + TASKS_TO_TRY_A_PAGE ? ", which may take a second night" : ""}.`,
        ]
      : [];
  return [estimate, power, ...onFit, ...wasteful];
}
