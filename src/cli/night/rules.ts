import { z } from "zod";
import { intervalSchema } from "../../model/experiment.js";
import { defineCommand } from "../command.js";
import { EXPERIMENT_SETTINGS, obeyedOptions } from "../options.js";
import { dryRunOption, dryRunSchema } from "./dry-run.js";
import { concludedSchema, openPlan, perform, rehearseStudy } from "./experiment.js";

const following = z.object({ followed: z.int(), broken: z.int() });
const ruleSchema = z.object({
  id: z.string(),
  file: z.string(),
  text: z.string(),
  tokens: z.int().describe("Estimated, for each conversation that loads its file"),
  counts: z.object({
    commits: following.describe("The maintainers' own changes"),
    with: following,
    without: following,
  }),
  verdict: z.enum(["needed", "followed-anyway", "ignored", "contradicted", "stale", "not-tested"]),
  settled: z.boolean().describe("More attempts would hardly change the verdict"),
  lift: intervalSchema
    .nullable()
    .describe("The share of tasks on which it is followed with the docs, less that without"),
  reason: z.string().nullable(),
});
const shorterSchema = z.object({
  without: z.array(z.string()).readonly(),
  tokensSaved: z.int(),
  state: z.enum(["offered", "worse", "undecided"]),
  difference: intervalSchema.nullable(),
  tasks: z.int(),
  edits: z.array(z.int()).readonly(),
});
const listed = { rules: z.array(ruleSchema).readonly(), shorter: shorterSchema.nullable() };
const outputSchema = z.union([concludedSchema.extend(listed), dryRunSchema.extend(listed)]);

export const rules = defineCommand<z.infer<typeof outputSchema>>({
  usage: "rules",
  summary: "Give each rule in the agent docs a verdict, and offer docs without the idle ones",
  options: {
    ...obeyedOptions([
      ...EXPERIMENT_SETTINGS.filter((name) => name !== "attemptsPerTask"),
      "scope",
      "locked",
    ]),
    ...dryRunOption,
  },
  examples: [["rules --max-cost 50", "Which rules earn their place?"]],
  writes: ["home", "branch", "cache"],
  spends: true,
  output: outputSchema,
  async run(flags) {
    const { planRules } = await import("../../commands/rules/rules.js");
    const { openProject } = await import("../../settings/project.js");
    const { plan, source } = await openPlan(await openProject(flags), flags);
    const study = await planRules(plan, source);
    if (!flags.dryRun) return perform(plan, source, study);
    const { json, text, findings, summary } = await rehearseStudy(plan, source, study);
    const isStale = findings.rules.some(({ verdict }) => verdict === "stale");
    const known = `${summary.verdict} --json lists them${isStale ? ", and 'nightschool check' shows what is stale" : ""}.`;
    return { json: { ...json, ...findings }, text: `${known}\n${text}` };
  },
});
