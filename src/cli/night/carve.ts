import { resolve } from "node:path";
import { z } from "zod";
import type { CarveResult } from "../../commands/carve/carve.js";
import type { CarvePlan } from "../../commands/carve/dry-run.js";
import { text, wholeNumber } from "../../settings/values.js";
import { UsageError } from "../../support/errors.js";
import { count, kebabCase, oneLine, shellQuote } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { locationOptions, oneValue, settingOptions } from "../options.js";
import { endingSchema } from "./run.js";

const ownFlags = z.object({
  n: wholeNumber(200).default(20),
  out: text.optional(),
  buildCommand: text.optional(),
});

const resultSchema = endingSchema.extend({
  out: z.string().nullable(),
  features: z.array(z.object({ id: z.string(), prompt: z.string() })),
  dropped: z.array(z.object({ id: z.string(), reason: z.string() })),
  pending: z.array(z.string()),
  costUsd: z.number(),
  costEstimated: z.boolean(),
  report: z.string(),
  html: z.string(),
});

const planSchema = z.object({
  dryRun: z.literal(true),
  costUsd: z.literal(0),
  agent: z.string(),
  buildCommands: z.array(z.string()),
  done: z.int(),
  estimate: z.object({
    features: z.int(),
    reach: z.int(),
    costUsd: z.number(),
    basis: z.enum(["measured", "guessed"]),
  }),
});

export const carve = defineCommand<z.infer<typeof resultSchema | typeof planSchema>>({
  usage: "carve",
  summary: "Find features at HEAD and remove each, to make tasks. The same command resumes",
  options: {
    n: { ...oneValue, describe: "How many features to look for [20]" },
    out: { ...oneValue, value: "FILE", describe: "The features file to write [<home>/state/features.json]" },
    "build-command": {
      ...oneValue,
      describe: "Must pass at HEAD and after each removal [--test-command, else detected]",
    },
    "dry-run": { type: "boolean", describe: "Estimate the cost. Needs no agent and spends nothing" },
    ...locationOptions,
    ...settingOptions([
      "agent",
      "parallelism",
      "maxCost",
      "until",
      "agentTimeout",
      "reviewTimeout",
      "initCommand",
      "initTimeout",
      "testCommand",
      "sandbox",
      "writable",
      "passEnv",
      "cacheLimit",
      "minFreeDisk",
      "retryDelay",
      "logFormat",
    ]),
  },
  examples: [
    ["carve --n 20 --init-command 'npm ci'", "Carve up to 20 features"],
    [
      "carve --out features.json --build-command 'make check'",
      "Save them for 'run --features features.json'",
    ],
  ],
  writes: ["home", "cache", "file"],
  spends: true,
  output: z.union([resultSchema, planSchema]),
  async run(flags) {
    const own = ownFlags.safeParse(flags);
    if (!own.success) {
      const [issue] = own.error.issues;
      throw new UsageError(`--${kebabCase(String(issue?.path[0]))}: ${issue?.message}.`);
    }
    const { locationFlags, openProject } = await import("../../settings/project.js");
    const { carveFeatures, summarize } = await import("../../commands/carve/carve.js");
    const { defaultFeaturesFile } = await import("../../stages/tasks/features/file.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const project = await openProject(flags);
    const { n: wanted, buildCommand, out = defaultFeaturesFile(project.home) } = own.data;
    const options = { wanted, buildCommand, out: resolve(out) };
    if (flags.dryRun) {
      const plan = await (await import("../../commands/carve/dry-run.js")).planCarve(project, options);
      return {
        json: { dryRun: true, costUsd: 0, ...plan },
        text: describePlan(plan, project.settings.maxCost),
      };
    }
    const observer = observe(project.settings);
    const result = await carveFeatures(project, options, observer);
    return {
      json: result,
      text: describe(result, summarize(result), locationFlags(project)),
      exitCode: exitCodeFor(result, observer),
    };
  },
});

function describePlan({ agent, buildCommands, done, estimate }: CarvePlan, maxCost: number): string {
  const { features, reach, costUsd, basis } = estimate;
  const trust =
    basis === "measured" ? "going by earlier runs" : "a rough guess until this agent has carved here";
  return [
    `Removing up to ${count(features, "feature")} with ${oneLine(agent)} would cost about $${costUsd.toFixed(2)}, ${trust}.`,
    `The budget of $${maxCost} should reach ${reach < features ? `about ${reach} of them` : "them all"}.`,
    ...(done > 0 ? [`Earlier runs dealt with ${done} more.`] : []),
    buildCommands.length > 0
      ? `Each carve must pass: ${buildCommands.join("; ")}`
      : "No build command was found. Give one with --build-command.",
    "This was a dry run: nothing was spent.",
  ].join("\n");
}

function describe(
  result: CarveResult,
  { verdict, notes }: { verdict: string; notes: string[] },
  location: string,
): string {
  const { status, reason, features, pending, costUsd, costEstimated, out, report } = result;
  return [
    ...(status === "finished" ? [] : [reason]),
    `${verdict} Cost: $${costUsd.toFixed(2)}${costEstimated ? " (estimated)" : ""}.`,
    ...notes.map((note) => `  ${note}`),
    `Report: ${report}`,
    ...(pending.length > 0 ? [`Run the same command again for the other ${pending.length}.`] : []),
    ...(out && features.length > 0
      ? [`Next: nightschool run ${location} --features ${shellQuote(out)}`]
      : []),
  ].join("\n");
}
