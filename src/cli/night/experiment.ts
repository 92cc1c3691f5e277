// What `compare`, `rules` and `tune` share on the command line.
import type { Concluded, Study, StudyPlan, Summary } from "../../commands/experiment/runner.js";
import type { Plan } from "../../commands/plan.js";
import type { Project } from "../../settings/project.js";
import type { TaskSource } from "../../stages/tasks/source.js";
import { oneLine } from "../../support/text.js";
import type { Flags, Outcome } from "../command.js";
import { rehearse } from "./dry-run.js";
import { runResultSchema } from "./run.js";

export const concludedSchema = runResultSchema.pick({
  status: true,
  reason: true,
  attempts: true,
  costUsd: true,
  costEstimated: true,
  report: true,
  html: true,
});

export async function openPlan(project: Project, flags: Flags): Promise<{ plan: Plan; source: TaskSource }> {
  const { makePlan } = await import("../../commands/plan.js");
  const { openSource } = await import("../../commands/sources.js");
  const options = { dryRun: flags.dryRun === true };
  return { plan: makePlan(project, options), source: await openSource(project, options) };
}

/** The dry run, and what earlier runs have found. */
export async function rehearseStudy<Findings>(
  plan: Plan,
  source: TaskSource,
  { open }: StudyPlan<Findings>,
): Promise<Awaited<ReturnType<typeof rehearse>> & ReturnType<Study<Findings>["read"]>> {
  const { workloadOf } = await import("../../commands/experiment/runner.js");
  const { peekStore } = await import("../../store/store.js");
  const store = peekStore(plan.project.home);
  try {
    const study = await open(store);
    return { ...(await rehearse(plan, source, workloadOf(plan, source, study))), ...study.read() };
  } finally {
    store.close();
  }
}

export async function perform<Findings>(
  plan: Plan,
  source: TaskSource,
  study: StudyPlan<Findings>,
): Promise<Outcome<Concluded<Findings>["json"]>> {
  const { runStudy } = await import("../../commands/experiment/runner.js");
  const { exitCodeFor, observe } = await import("../observer.js");
  const observer = observe(plan.settings);
  const { json, result } = await runStudy(plan, source, study, observer);
  const lines = [
    ...[`${result.title}:`, result.verdict, ...result.notes].map((line) => oneLine(line, 2000)),
    ...result.tables.flatMap(tableLines),
    "",
    `This run cost $${json.costUsd.toFixed(2)}${json.costEstimated ? " (estimated)" : ""}. ${json.reason}`,
    `Report: ${json.html}`,
  ];
  return { json, text: lines.join("\n"), exitCode: exitCodeFor(json, observer) };
}

function tableLines({ title, columns, rows }: Summary["tables"][number]): string[] {
  const cells = [columns.map((name) => name.replace(/:$/, "")), ...rows].map((row) =>
    row.map((cell) => oneLine(cell, 400)),
  );
  const widths = columns.map((_, at) => cells.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  const padded = (cell: string, at: number): string =>
    cell[columns[at]?.endsWith(":") ? "padStart" : "padEnd"](widths[at] ?? 0);
  return ["", title, ...cells.map((row) => `  ${row.map(padded).join("  ")}`.trimEnd())];
}
