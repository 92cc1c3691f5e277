import { z } from "zod";
import type { Comparison } from "../../commands/compare/compare.js";
import { count } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { oneValue, RUN_ONLY, settingOptionsExcept } from "../options.js";
import { dryRunOption, dryRunSchema, rehearse } from "./dry-run.js";
import { describeInterval, describeSpending, intervalSchema } from "./figures.js";
import { endingSchema, runResultSchema } from "./run.js";

const side = z.object({
  docs: z.string(),
  agent: z.string(),
  attempts: z.int(),
  meanScore: z.number().nullable(),
});

const comparisonSchema = endingSchema.extend({
  difference: intervalSchema.nullable(),
  passRateDifference: intervalSchema.nullable(),
  costDifference: intervalSchema.nullable(),
  regression: z.boolean(),
  a: side,
  b: side,
  tasks: z.int(),
  leftOut: z.int(),
  ...runResultSchema.pick({ attempts: true, costUsd: true, costEstimated: true }).shape,
});

export const compare = defineCommand<z.infer<typeof comparisonSchema> | z.infer<typeof dryRunSchema>>({
  usage: "compare [ref-a] [ref-b]",
  summary: "Measure the agent docs of two git refs, or two agents, on the same tasks",
  options: {
    against: { ...oneValue, describe: "Compare --agent (A) with this agent (B), on the same docs" },
    "fail-on-regression": { type: "boolean", describe: "Exit 1 if B is worse than A with 95% confidence" },
    ...settingOptionsExcept(RUN_ONLY),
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
    const { openProject } = await import("../../settings/project.js");
    const { makePlan } = await import("../../commands/plan.js");
    const { openSource } = await import("../../commands/sources.js");
    const { readSides } = await import("../../commands/compare/sides.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const plan = makePlan(await openProject(flags));
    const refs = [flags.refA, flags.refB].filter((ref) => ref !== undefined).map(String);
    const sides = await readSides(plan, refs, flags.against as string | undefined);
    const source = await openSource(plan.project, { dryRun: flags.dryRun === true });
    const { compare: compareSides, workloadOf } = await import("../../commands/compare/compare.js");
    if (flags.dryRun) return rehearse(plan, source, workloadOf(plan, source, sides));

    const observer = observe(plan.settings);
    const result = await compareSides(plan, source, sides, observer);

    const regression = result.difference !== null && result.difference.high < 0;
    // A check that measured nothing must not pass.
    const checkCode = result.difference === null ? 3 : Number(regression);
    const exitCode = exitCodeFor(result, observer) || (flags.failOnRegression ? checkCode : 0);
    return { json: { ...result, regression }, text: describe(result), exitCode };
  },
});

function describe(result: Comparison): string {
  const { difference, a, b } = result;
  const verdict =
    difference === null
      ? "Too few attempts were scored to compare."
      : difference.low > 0
        ? "B scores higher than A."
        : difference.high < 0
          ? "B scores lower than A."
          : "No difference in score was shown.";
  return [
    verdict,
    ...Object.entries({ A: a, B: b }).map(
      ([name, it]) =>
        `${name}: docs of ${it.docs}, agent ${it.agent}: mean ${it.meanScore?.toFixed(2) ?? "unknown"} over ${count(it.attempts, "attempt")}`,
    ),
    `B minus A, over ${count(result.tasks, "task")}:`,
    `  score, in points:          ${describeInterval(difference)}`,
    `  pass rate, in % points:    ${describeInterval(result.passRateDifference, 100)}`,
    `  agent's cost, $ an attempt: ${describeInterval(result.costDifference)}`,
    `${count(result.leftOut, "task")} left out because the docs were learned there; ${count(result.attempts.unscored, "attempt")} unscored.`,
    describeSpending(result),
  ].join("\n");
}
