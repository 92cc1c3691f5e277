import { z } from "zod";
import type { Rejudgement, RejudgePlan } from "../../commands/rejudge/rejudge.js";
import { describeAgreement } from "../../commands/rejudge/words.js";
import { intervalSchema } from "../../model/experiment.js";
import { count } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { locationOptions, settingOptions } from "../options.js";
import { endingSchema, runResultSchema } from "./run.js";

const figure = z.number().nullable();

const resultSchema = endingSchema.extend({
  ...runResultSchema.pick({ attempts: true, costUsd: true, costEstimated: true, report: true, html: true })
    .shape,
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
});

const planSchema = z.object({
  dryRun: z.literal(true),
  costUsd: z.literal(0),
  attempts: z.int(),
  reviewers: z.array(z.string()),
  estimate: z.object({ costUsd: z.number(), basis: z.enum(["measured", "guessed"]) }),
});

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
    "dry-run": { type: "boolean", describe: "Estimate the cost. Needs no agent and spends nothing" },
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
  output: z.union([resultSchema, planSchema]),
  async run(flags) {
    const { openProject } = await import("../../settings/project.js");
    const { makePlan } = await import("../../commands/plan.js");
    const { splitSpecList } = await import("../../agents/spec.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const project = await openProject(flags);
    // Only reviewers run here, so no other agent has to be installed.
    const [reviewer] = splitSpecList(project.settings.reviewers ?? []);
    const agent = project.settings.redis ? project.settings.agent : (reviewer ?? project.settings.agent);
    const plan = makePlan(
      {
        ...project,
        settings: { ...project.settings, agent, writer: undefined, writerFallback: undefined },
      },
      { dryRun: flags.dryRun === true },
    );
    const { planRejudge, rejudge } = await import("../../commands/rejudge/rejudge.js");
    if (flags.dryRun) {
      const planned = planRejudge(plan);
      return {
        json: { dryRun: true as const, costUsd: 0 as const, ...planned },
        text: describePlan(planned),
      };
    }
    const observer = observe(plan.settings);
    const result = await rejudge(plan, observer);
    return { json: result, text: describe(result), exitCode: exitCodeFor(result, observer) };
  },
});

function describe(result: Rejudgement): string {
  return [
    ...describeAgreement(result),
    `This cost $${result.costUsd.toFixed(2)}${result.costEstimated ? " (estimated)" : ""}. ${result.reason}`,
    `Report: ${result.report}`,
  ].join("\n");
}

function describePlan({ attempts, reviewers, estimate }: RejudgePlan): string {
  const basis = estimate.basis === "measured" ? "going by earlier runs" : "a rough guess";
  return [
    `Reviewing ${count(attempts, "attempt")} again with ${count(reviewers.length, "reviewer")} would cost about $${estimate.costUsd.toFixed(2)}, ${basis}.`,
    "This was a dry run: nothing was spent.",
  ].join("\n");
}
