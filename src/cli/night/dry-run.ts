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
    describe: "Estimate cost and hours, and list the tasks within reach. Spends nothing",
  },
} as const;

/** With the lines round them, this many tasks fit a screen. */
const MOST_SHOWN = 25;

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
  const { lacksAgent } = await import("../../commands/plan.js");
  const found = await dryRun(plan, source, workload);
  const [estimate = "", ...outlook] = workload
    ? [describeForecast(found.estimate, plan.settings.maxCost, workload.order)]
    : describeOutlook(plan, source, found.estimate);
  const unpriced = lacksAgent(plan.settings)
    ? [
        `No coding agent is installed, so this is priced for ${plan.roles.agent}. A run needs one, or --agent.`,
      ]
    : [];
  const setUp = [...unpriced, ...openingNotices(plan), ...source.notices];
  const lines = [
    estimate,
    ...outlook,
    "",
    ...taskLines(found),
    "",
    ...setUp,
    "This was a dry run: nothing was spent.",
  ];
  return {
    json: { dryRun: true, costUsd: 0, notices: [...setUp, ...outlook], ...found },
    text: lines.join("\n"),
  };
}

function taskLines({ tasks, skipped, done, estimate }: DryRun): string[] {
  const shown = tasks.slice(0, Math.min(estimate.reach, MOST_SHOWN));
  const rest = [
    [estimate.reach - shown.length, "more within reach"],
    [tasks.length - estimate.reach, "for later runs"],
    [skipped.length, "skipped"],
    [done, "that earlier runs dealt with"],
  ] as const;
  const others = rest.filter(([amount]) => amount > 0).map((parts) => parts.join(" "));
  // With nothing to do, the reasons are the news.
  const reasons = tasks.length === 0 ? skipped.slice(-MOST_SHOWN) : [];
  const name = ({ sha, title }: DryRun["tasks"][number]): string =>
    `  ${sha?.slice(0, 8) ?? " ".repeat(8)} ${oneLine(title, 68)}`;
  return [
    `It would reach ${count(estimate.reach, "task")}${shown.length > 0 ? ":" : "."}`,
    ...shown.map(name),
    ...(others.length > 0 ? [`Besides: ${others.join(", ")}. --json has the full lists.`] : []),
    ...reasons.map((skip) => `${name(skip)}: ${skip.reason}`),
  ];
}
