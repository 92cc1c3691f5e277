import { z } from "zod";
import type { RunRow } from "../../model/rows.js";
import { totalsSchema } from "../../stages/report/live/status.js";
import { totalCost } from "../../stages/report/read/costs.js";
import { totalsOf } from "../../store/totals.js";
import { defineCommand } from "../command.js";
import { locationOptions, oneValue } from "../options.js";
import { withStore } from "../with-store.js";

export const ofOption = {
  of: {
    ...oneValue,
    choices: ["run", "compare", "rules", "tune", "survey", "rejudge", "carve", "check"],
    describe: "The latest run of this command [of any]",
  },
};

export const reportCommand = defineCommand({
  usage: "report",
  summary: "Print the latest run's report, and write its Markdown and HTML files again",
  options: {
    ...locationOptions,
    ...ofOption,
    format: {
      ...oneValue,
      choices: ["markdown", "pr"],
      default: "markdown",
      describe: "What to print: the report, or a description for a pull request",
    },
  },
  examples: [
    ["report", "Read the latest night, comparison or other paid run"],
    ["report --of run", "Read the latest night, whatever ran after it"],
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
    withStore(flags, async (store, { repo }) => {
      const { readReport } = await import("../../commands/report.js");
      const { writeReports } = await import("../../stages/report/write.js");
      const { markdownReport } = await import("../../stages/report/markdown/report.js");
      // A pull request is of the kept edits, whatever has run since.
      const usual = flags.format === "pr" && store.runs.latestNight() ? "run" : undefined;
      const night = await readReport(store, repo.root, (flags.of as RunRow["command"] | undefined) ?? usual);
      const runs = night.runs.map(({ id }) => id);
      const { markdown, html } = await writeReports(store, night);
      const cost = totalCost(night.costs);
      const json = {
        status: night.last.status,
        report: markdown,
        html,
        runs,
        attempts: store.attempts.tallyIn(runs),
        edits: totalsOf(store, night.last.id).edits,
        costUsd: Number(cost.usd.toFixed(6)),
        costEstimated: cost.estimatedUsd > 0,
        lostCalls: cost.lost,
        simulated: night.runs.some(({ setup }) => setup.simulated),
      };
      if (flags.format !== "pr") return { json, text: markdownReport(night) };
      const { pullRequest } = await import("../../stages/report/pull-request.js");
      const text = pullRequest(store, night.edits.toTake, night.previews);
      return { json: { ...json, pullRequest: text }, text };
    }),
});
