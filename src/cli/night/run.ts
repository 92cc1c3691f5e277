import { z } from "zod";
import type { RunResult } from "../../commands/run/run.js";
import type { Project } from "../../settings/project.js";
import { totalsOf } from "../../store/totals.js";
import { CannotWorkError } from "../../support/errors.js";
import { count } from "../../support/text.js";
import { defineCommand, type Outcome } from "../command.js";
import { settingOptionsExcept } from "../options.js";
import { dryRunOption, dryRunSchema, rehearse } from "./dry-run.js";

export const endingSchema = z.object({
  status: z.enum(["finished", "budget", "failed", "interrupted"]),
  reason: z.string(),
});

export const runResultSchema = endingSchema.extend({
  attempts: z.object({ scored: z.int(), unscored: z.int() }),
  edits: z.object({ kept: z.int(), rejected: z.int(), open: z.int() }),
  costUsd: z.number(),
  costEstimated: z.boolean(),
  report: z.string(),
  html: z.string(),
  simulated: z.boolean(),
  outcome: z.object({
    kind: z.enum(["kept", "already-good", "budget-too-small", "too-few-tasks", "no-help", "unfinished"]),
    why: z.string().describe("Why nothing was kept. Empty if something was"),
    next: z.string().nullable().describe("The command to run next"),
  }),
  apply: z
    .object({ applied: z.array(z.int()), refused: z.string().nullable() })
    .optional()
    .describe("With --apply: the edits written to the work tree, or why none was"),
});

type Output = z.infer<typeof runResultSchema> | z.infer<typeof dryRunSchema>;

const NO_RUN = 0;

export const run = defineCommand<Output>({
  usage: "run",
  summary: "Replay tasks, try doc edits and keep those that help. The same command resumes",
  options: {
    ...settingOptionsExcept([]),
    ...dryRunOption,
  },
  examples: [
    ["run --agent claude --reviewers claude,codex --max-cost 50", "Learn from the history"],
    ["run --dry-run --commits 100", "See what a night would do"],
    ["run --prompt 'Add a dark mode toggle'", "Learn from one task at HEAD"],
  ],
  writes: ["home", "branch", "cache", "work-tree"],
  spends: true,
  output: z.union([runResultSchema, dryRunSchema]),
  async run(flags) {
    const { openProject } = await import("../../settings/project.js");
    const project = await openProject(flags);
    return runIn(project, flags.dryRun === true).catch(async (error: unknown) => {
      if (error instanceof CannotWorkError) error.facts = await factsOfNoRun(project);
      throw error;
    });
  },
});

async function runIn(project: Project, dryRun: boolean): Promise<Outcome<Output>> {
  const { makePlan } = await import("../../commands/plan.js");
  const { openSource } = await import("../../commands/sources.js");
  const plan = makePlan(project, { dryRun });
  const source = await openSource(project, { dryRun });
  if (dryRun) return rehearse(plan, source);

  const { exitCodeFor, observe } = await import("../observer.js");
  const { runNight } = await import("../../commands/run/run.js");
  const observer = observe(plan.settings);
  const result = await runNight(plan, source, observer);
  const outcome = { json: result, text: describeResult(result), exitCode: exitCodeFor(result, observer) };
  if (!plan.settings.apply || result.status === "interrupted") return outcome;
  const { applyAfterRun } = await import("../../commands/morning/after-run.js");
  return { ...outcome, json: { ...result, apply: await applyAfterRun(project, observer.onEvent) } };
}

/** A script finds the usual fields also when the run could not begin. */
async function factsOfNoRun({ home }: Project): Promise<object> {
  const store = (await import("../../store/store.js")).peekStore(home);
  try {
    return { ...totalsOf(store, NO_RUN), report: null };
  } finally {
    store.close();
  }
}

export function describeResult({
  reason,
  attempts,
  edits,
  costUsd,
  costEstimated,
  report,
  outcome,
}: RunResult): string {
  return [
    reason,
    `${count(attempts.scored, "attempt")} scored, ${attempts.unscored} unscored. Cost: $${costUsd.toFixed(2)}${costEstimated ? " (estimated)" : ""}.`,
    `Edits: ${edits.kept} kept, ${edits.open} on trial, ${edits.rejected} rejected.`,
    outcome.why,
    `Report: ${report}`,
    outcome.next && `Next: ${outcome.next}`,
  ]
    .filter(Boolean)
    .join("\n");
}
