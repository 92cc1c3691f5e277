import { z } from "zod";
import { defineCommand } from "../command.js";
import { RUN_ONLY, settingOptionsExcept } from "../options.js";
import { describeSpending, intervalSchema } from "./figures.js";
import { endingSchema, runResultSchema } from "./run.js";

const measured = intervalSchema.nullable();
const keptDocs = z.boolean().nullable().describe("Null where no edit has been kept");

export const tune = defineCommand({
  usage: "tune",
  summary: "Race models and settings on the same tasks, and recommend the cheapest that is as good",
  options: {
    try: {
      type: "string",
      requiresArg: true,
      group: "Common:",
      describe: "A set-up to race against --agent; repeatable [its cheaper neighbours]",
    },
    ...settingOptionsExcept(RUN_ONLY),
  },
  examples: [
    ["tune --agent claude:opus --max-cost 60", "Is a cheaper model enough here?"],
    ["tune --agent codex --try codex+effort=low", "Is less reasoning enough?"],
  ],
  writes: ["home", "cache"],
  spends: true,
  output: endingSchema.extend({
    ...runResultSchema.pick({ attempts: true, costUsd: true, costEstimated: true, report: true }).shape,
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
  }),
  async run(flags) {
    const { openProject } = await import("../../settings/project.js");
    const { makePlan } = await import("../../commands/plan.js");
    const { openSource } = await import("../../commands/sources.js");
    const { specsToRace, tune: race } = await import("../../commands/tune/tune.js");
    const { adviceOn, cellsOf } = await import("../../commands/tune/words.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const plan = makePlan(await openProject(flags));
    const specs = specsToRace(plan, [flags.try ?? []].flat().map(String));
    const observer = observe(plan.settings);
    const result = await race(plan, await openSource(plan.project), specs, observer);

    const winner = result.candidates.find(
      (one) => one.spec === result.recommended && one.keptDocs === result.recommendedKeptDocs,
    );
    const { advice, setting } = adviceOn(winner);
    const lines = result.candidates
      .map(cellsOf)
      .map(([name, state, tasks, score, against, spending]) =>
        score
          ? `- ${name}: ${state}. Score ${score} on ${tasks} tasks${against && `, ${against} against yours`}${spending && `, at ${spending} an attempt`}.`
          : `- ${name}: too few scores.`,
      );
    const text = [
      advice,
      ...(setting ? [`For nightschool.toml: ${setting}`] : []),
      ...lines,
      `Report: ${result.report}`,
      describeSpending(result),
    ].join("\n");
    return { json: result, text, exitCode: exitCodeFor(result, observer) };
  },
});
