import { z } from "zod";
import type { DryRun, Workload } from "../../commands/dry-run.js";
import type { Plan } from "../../commands/plan.js";
import type { TaskSource } from "../../stages/tasks/source.js";
import { count, oneLine } from "../../support/text.js";
import type { Outcome } from "../command.js";

export const dryRunOption = {
  "dry-run": {
    type: "boolean",
    group: "Common:",
    describe: "List the tasks and estimate cost and hours. Spends nothing",
  },
} as const;

const listed = z.object({ title: z.string(), sha: z.string().nullable() });
export const dryRunSchema = z.object({
  dryRun: z.literal(true),
  costUsd: z.literal(0),
  notices: z.array(z.string()),
  tasks: z.array(listed),
  skipped: z.array(listed.extend({ reason: z.string() })),
  done: z.int(),
  estimate: z.object({
    tasks: z.int(),
    costUsd: z.number(),
    hours: z.number(),
    reach: z.int(),
    limitedBy: z.enum(["budget", "attempts", "tasks", "time"]).nullable(),
    basis: z.enum(["measured", "guessed"]),
  }),
});

export async function rehearse(
  plan: Plan,
  source: TaskSource,
  workload?: Workload,
): Promise<Outcome<z.infer<typeof dryRunSchema>>> {
  const { dryRun } = await import("../../commands/dry-run.js");
  const { describeForecast, describeOutlook } = await import("../../commands/forecast.js");
  const { openingNotices } = await import("../../machinery/notices.js");
  const found = await dryRun(plan, source, workload);
  const [estimate = "", ...outlook] = workload
    ? [describeForecast(found.estimate, plan.settings.maxCost, workload.order)]
    : describeOutlook(plan, source, found.estimate);
  const notices = [...openingNotices(plan), ...source.notices, ...outlook];
  const name = ({ sha, title }: DryRun["tasks"][number]): string =>
    `${sha?.slice(0, 8) ?? "        "} ${oneLine(title, 80)}`;
  const { reach, limitedBy } = found.estimate;
  const lines = [
    `${count(found.tasks.length, "task")}${found.done > 0 ? `, besides ${found.done} that earlier runs dealt with` : ""}:`,
    ...found.tasks.flatMap((task, at) => [
      ...(limitedBy && at === reach ? ["  -- the run would stop about here --"] : []),
      `  ${name(task)}`,
    ]),
    ...(found.skipped.length > 0 ? ["", `${found.skipped.length} skipped:`] : []),
    ...found.skipped.map((skip) => `  ${name(skip)}: ${skip.reason}`),
    "",
    ...notices,
    estimate,
    "This was a dry run: nothing was spent.",
  ];
  return { json: { dryRun: true, costUsd: 0, notices, ...found }, text: lines.join("\n") };
}
