import { resolve } from "node:path";
import { z } from "zod";
import type { CarveResult } from "../../commands/carve/carve.js";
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

export const carve = defineCommand({
  usage: "carve",
  summary: "Find features at HEAD and remove each, to make tasks. The same command resumes",
  options: {
    n: { ...oneValue, describe: "How many features to look for [20]" },
    out: { ...oneValue, describe: "The features file to write [<home>/state/features.json]" },
    "build-command": {
      ...oneValue,
      describe: "Must pass at HEAD and after each removal [--test-command, else detected]",
    },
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
  output: endingSchema.extend({
    out: z.string().nullable(),
    features: z.array(z.object({ id: z.string(), prompt: z.string() })),
    dropped: z.array(z.object({ id: z.string(), reason: z.string() })),
    pending: z.array(z.string()),
    costUsd: z.number(),
    costEstimated: z.boolean(),
  }),
  async run(flags) {
    const own = ownFlags.safeParse(flags);
    if (!own.success) {
      const [issue] = own.error.issues;
      throw new UsageError(`--${kebabCase(String(issue?.path[0]))}: ${issue?.message}.`);
    }
    const { locationFlags, openProject } = await import("../../settings/project.js");
    const { carveFeatures } = await import("../../commands/carve/carve.js");
    const { defaultFeaturesFile } = await import("../../stages/tasks/features/file.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const project = await openProject(flags);
    const { n: wanted, buildCommand, out = defaultFeaturesFile(project.home) } = own.data;
    const observer = observe(project.settings);
    const result = await carveFeatures(project, { wanted, buildCommand, out: resolve(out) }, observer);
    return {
      json: result,
      text: describe(result, locationFlags(project)),
      exitCode: exitCodeFor(result, observer),
    };
  },
});

function describe(result: CarveResult, location: string): string {
  const { status, reason, features, dropped, pending, costUsd, costEstimated, out } = result;
  return [
    ...(status === "finished" ? [] : [reason]),
    `Carved ${count(features.length, "feature")}, dropped ${dropped.length}. Cost: $${costUsd.toFixed(2)}${costEstimated ? " (estimated)" : ""}.`,
    ...features.map(({ id, prompt }) => `  ${id}: ${oneLine(prompt, 100)}`),
    ...dropped.map(({ id, reason }) => `  ${id} (dropped): ${oneLine(reason)}`),
    ...(pending.length > 0 ? [`Run the same command again for the other ${pending.length}.`] : []),
    ...(out && features.length > 0
      ? [`Next: nightschool run ${location} --features ${shellQuote(out)}`]
      : []),
  ].join("\n");
}
