import { z } from "zod";
import { intervalSchema } from "../../model/experiment.js";
import { defineCommand } from "../command.js";
import { EXPERIMENT_SETTINGS, obeyedOptions } from "../options.js";
import { dryRunOption, dryRunSchema } from "./dry-run.js";
import { concludedSchema, openPlan, perform, rehearseStudy } from "./experiment.js";

const measured = intervalSchema.nullable();
const keptDocs = z.boolean().nullable().describe("Null where no edit has been kept");
const tunedSchema = concludedSchema.extend({
  report: z.string().describe("The HTML report's path"),
  recommended: z
    .string()
    .nullable()
    .describe("As it would be given to --agent. Null if the budget could not tell"),
  recommendedKeptDocs: keptDocs,
  candidates: z
    .array(
      z.object({
        spec: z.string(),
        keptDocs,
        state: z.enum(["reference", "as-good", "worse", "dearer", "undecided"]),
        tasks: z.int(),
        score: measured,
        cost: measured.describe("Dollars for an attempt, without its reviews"),
        tokens: measured,
        difference: measured.describe("Its score less that of --agent, on the same tasks"),
      }),
    )
    .readonly(),
});

export const tune = defineCommand<z.infer<typeof tunedSchema> | z.infer<typeof dryRunSchema>>({
  usage: "tune",
  summary: "Race models and settings on the same tasks, and recommend the cheapest that is as good",
  options: {
    try: {
      type: "string",
      requiresArg: true,
      value: "AGENT",
      group: "Common:",
      describe: "A set-up to race against --agent; repeatable [its cheaper neighbours]",
    },
    ...obeyedOptions(EXPERIMENT_SETTINGS.filter((name) => !["attemptsPerTask", "redis"].includes(name))),
    ...dryRunOption,
  },
  examples: [
    ["tune --agent claude:opus --max-cost 60", "Is a cheaper model enough here?"],
    ["tune --agent codex --try codex+effort=low", "Is less reasoning enough?"],
  ],
  writes: ["home", "cache"],
  spends: true,
  output: z.union([tunedSchema, dryRunSchema]),
  async run(flags) {
    const { planRace } = await import("../../commands/tune/tune.js");
    const { openProject } = await import("../../settings/project.js");
    const { plan, source } = await openPlan(await openProject(flags), flags);
    const study = planRace(plan, source, [flags.try ?? []].flat().map(String));
    if (flags.dryRun) return rehearseStudy(plan, source, study);
    const outcome = await perform(plan, source, study);
    return { ...outcome, json: { ...outcome.json, report: outcome.json.html } };
  },
});
