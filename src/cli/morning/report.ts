import { z } from "zod";
import { totalsSchema } from "../../stages/report/live/status.js";
import { totalCost } from "../../stages/report/read/costs.js";
import { isSimulated } from "../../stages/report/words/opening.js";
import { totalsOf } from "../../store/totals.js";
import { defineCommand } from "../command.js";
import { locationOptions, oneValue } from "../options.js";
import { withStore } from "../with-store.js";

export const reportCommand = defineCommand({
  usage: "report",
  summary: "Write the latest night's Markdown and HTML reports again, and print the Markdown",
  options: {
    ...locationOptions,
    format: {
      ...oneValue,
      choices: ["markdown", "pr"],
      default: "markdown",
      describe: "What to print: the report, or a description for a pull request",
    },
  },
  examples: [
    ["report", "Read the latest night"],
    [
      "report --format pr | gh pr create --head nightschool/docs --title 'Update agent docs' --body-file -",
      "Open a pull request",
    ],
  ],
  writes: ["home"],
  spends: false,
  output: z.object({
    status: z.enum(["running", "finished", "budget", "failed", "interrupted"]),
    report: z.string().describe("The Markdown report's path"),
    html: z.string().describe("The HTML report's path"),
    runs: z.array(z.number()).describe("The runs of the night. Attempts and cost count all of them"),
    ...totalsSchema.shape,
    pullRequest: z.string().optional().describe("With --format pr"),
  }),
  run: (flags) =>
    withStore(flags, async (store) => {
      const { requireNight, writeReports } = await import("../../stages/report/write.js");
      const { markdownReport, pullRequest } = await import("../../stages/report/markdown/report.js");
      const night = requireNight(store);
      const { markdown, html } = await writeReports(store, night);
      const cost = totalCost(night.costs);
      const json = {
        status: night.last.status,
        report: markdown,
        html,
        runs: night.runs.map(({ id }) => id),
        attempts: night.attempts,
        edits: totalsOf(store, night.last.id).edits,
        costUsd: Number(cost.usd.toFixed(6)),
        costEstimated: cost.estimatedUsd > 0,
        lostCalls: cost.lost,
        simulated: isSimulated(night),
      };
      if (flags.format !== "pr") return { json, text: markdownReport(night) };
      const text = pullRequest(night);
      return { json: { ...json, pullRequest: text }, text };
    }),
});
