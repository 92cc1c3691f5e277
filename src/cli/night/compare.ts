import { z } from "zod";
import { intervalSchema } from "../../model/experiment.js";
import { defineCommand } from "../command.js";
import { EXPERIMENT_SETTINGS, obeyedOptions, oneValue } from "../options.js";
import { dryRunOption, dryRunSchema } from "./dry-run.js";
import { concludedSchema, openPlan, perform, rehearseStudy } from "./experiment.js";

const side = z.object({
  docs: z.string(),
  agent: z.string(),
  attempts: z.int(),
  meanScore: z.number().nullable(),
});

const measured = z.object({
  a: z.number(),
  b: z.number(),
  effect: intervalSchema.nullable().describe("B minus A. For a size, B over A"),
  p: z.number().describe("Two-sided, by the sign test over tasks"),
  tasks: z.int(),
});
const measureName = z.enum([
  "score",
  "ownScore",
  "passRate",
  "fit",
  "size",
  "sourceSize",
  "testSize",
  "cost",
]);

const comparisonSchema = concludedSchema.partial({ report: true, html: true }).extend({
  difference: intervalSchema.nullable(),
  passRateDifference: intervalSchema.nullable(),
  costDifference: intervalSchema.nullable(),
  measures: z.record(measureName, measured.nullable()).describe("Sizes are against the real change"),
  regression: z.boolean(),
  a: side,
  b: side,
  tasks: z.int(),
  leftOut: z.int(),
  unchanged: z
    .literal(true)
    .optional()
    .describe("With --fail-on-regression: B left the docs alone, so nothing ran"),
});

export const compare = defineCommand<z.infer<typeof comparisonSchema> | z.infer<typeof dryRunSchema>>({
  usage: "compare [ref-a] [ref-b]",
  summary: "Measure the agent docs of two git refs, or two agents, on the same tasks",
  options: {
    against: {
      ...oneValue,
      value: "AGENT",
      describe: "Compare --agent (A) with this agent (B), on the same docs",
    },
    "fail-on-regression": { type: "boolean", describe: "Exit 1 if B is worse than A with 95% confidence" },
    ...obeyedOptions(EXPERIMENT_SETTINGS),
    ...dryRunOption,
  },
  examples: [
    ["compare none HEAD --commits 30", "Do my docs help at all?"],
    ["compare origin/main HEAD --fail-on-regression", "Check a pull request that changes docs"],
    ["compare --agent claude --against codex", "Compare two agents on today's docs"],
  ],
  writes: ["home", "cache"],
  spends: true,
  output: z.union([comparisonSchema, dryRunSchema]),
  async run(flags) {
    const { comparisonOf, planComparison } = await import("../../commands/compare/compare.js");
    const { leavesDocsAlone, readSides } = await import("../../commands/compare/sides.js");
    const { openProject } = await import("../../settings/project.js");
    const project = await openProject(flags);
    const refs = [flags.refA, flags.refB].filter((ref) => ref !== undefined).map(String);
    const against = flags.against as string | undefined;

    // This comes first, since a pull request's job may have no agent, key or history.
    const [base, head] = flags.failOnRegression && against === undefined ? refs : [];
    if (base && head && (await leavesDocsAlone(project.repo, base, head))) {
      const reason = `${head} leaves the agent docs of ${base} as they were, so nothing was compared or spent.`;
      const { agent = "" } = project.settings;
      const nothing = comparisonOf([], { a: { ref: base, agent }, b: { ref: head, agent } }, 0);
      const unspent = { attempts: { scored: 0, unscored: 0 }, costUsd: 0, costEstimated: false };
      return { json: { status: "finished", reason, ...unspent, ...nothing, unchanged: true }, text: reason };
    }

    const { plan, source } = await openPlan(project, flags);
    const study = planComparison(plan, source, await readSides(plan, refs, against));
    if (flags.dryRun) return rehearseStudy(plan, source, study);
    const outcome = await perform(plan, source, study);
    // A check that measured nothing must not pass.
    const checkCode = outcome.json.difference === null ? 3 : Number(outcome.json.regression);
    return { ...outcome, exitCode: outcome.exitCode || (flags.failOnRegression ? checkCode : 0) };
  },
});
