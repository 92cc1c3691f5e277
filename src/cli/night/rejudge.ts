import { z } from "zod";
import type { Rejudgement } from "../../commands/rejudge/rejudge.js";
import { count } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { locationOptions, settingOptions } from "../options.js";
import { describeInterval, intervalSchema } from "./figures.js";
import { endingSchema, runResultSchema } from "./run.js";

const figure = z.number().nullable();

export const rejudge = defineCommand({
  usage: "rejudge",
  summary: "Review stored attempts again, and report drift and how well reviewers agree",
  options: {
    ...locationOptions,
    ...settingOptions([
      "agent",
      "reviewers",
      "criteria",
      "policy",
      "parallelism",
      "maxCost",
      "until",
      "agentTimeout",
    ]),
    ...settingOptions([
      "reviewTimeout",
      "initCommand",
      "initTimeout",
      "sandbox",
      "writable",
      "passEnv",
      "retryDelay",
      "redis",
      "logFormat",
    ]),
    "max-attempts": {
      ...settingOptions(["maxAttempts"])["max-attempts"],
      describe: "Only the newest so many attempts",
    },
    "max-iterations": {
      ...settingOptions(["maxIterations"])["max-iterations"],
      describe: "Only the newest so many tasks",
    },
  },
  examples: [
    ["rejudge --reviewers claude,codex --max-attempts 40", "Check two reviewers on the newest 40 attempts"],
  ],
  writes: ["home", "cache"],
  spends: true,
  output: endingSchema.extend({
    ...runResultSchema.pick({ attempts: true, costUsd: true, costEstimated: true }).shape,
    drift: intervalSchema.nullable(),
    meanAbsoluteChange: figure,
    betweenReviewers: z.array(
      z.object({
        reviewers: z.array(z.string()),
        attempts: z.int(),
        meanAbsoluteDifference: z.number(),
        correlation: figure,
      }),
    ),
    withTests: z.array(
      z.object({ reviewer: z.string(), passing: z.int(), failing: z.int(), passingRanksHigher: figure }),
    ),
  }),
  async run(flags) {
    const { openProject } = await import("../../settings/project.js");
    const { makePlan } = await import("../../commands/plan.js");
    const { splitSpecList } = await import("../../agents/spec.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const project = await openProject(flags);
    // Only reviewers run here, so no other agent has to be installed.
    const [reviewer] = splitSpecList(project.settings.reviewers ?? []);
    const agent = project.settings.redis ? project.settings.agent : (reviewer ?? project.settings.agent);
    const plan = makePlan({
      ...project,
      settings: { ...project.settings, agent, writer: undefined, writerFallback: undefined },
    });
    const observer = observe(plan.settings);
    const result = await (await import("../../commands/rejudge/rejudge.js")).rejudge(plan, observer);
    return { json: result, text: describe(result), exitCode: exitCodeFor(result, observer) };
  },
});

function describe(result: Rejudgement): string {
  const shown = (value: number | null): string => value?.toFixed(2) ?? "not measured";
  return [
    `${count(result.attempts.scored, "attempt")} reviewed again, ${result.attempts.unscored} not. Stored scores are unchanged.`,
    `Drift, in points: ${describeInterval(result.drift)}. Mean change either way: ${shown(result.meanAbsoluteChange)}.`,
    ...result.betweenReviewers.map(
      (pair) =>
        `${pair.reviewers.join(" and ")} differ by ${shown(pair.meanAbsoluteDifference)} points on average over ${count(pair.attempts, "attempt")}. Correlation: ${shown(pair.correlation)}.`,
    ),
    ...result.withTests.map(
      (it) =>
        `${it.reviewer} against the hidden tests (${it.passing} passing, ${it.failing} failing). Share of pairs with the passing attempt higher: ${shown(it.passingRanksHigher)}; 0.50 is chance.`,
    ),
    `This cost $${result.costUsd.toFixed(2)}${result.costEstimated ? " (estimated)" : ""}. ${result.reason}`,
  ].join("\n");
}
