import { z } from "zod";
import { describeChanges, fileChangesSchema } from "../../commands/morning/changes.js";
import type { Forgotten } from "../../commands/morning/forget.js";
import { defineCommand } from "../command.js";
import { locationOptions } from "../options.js";
import { withStore } from "../with-store.js";

export const forgetCommand = defineCommand({
  usage: "forget",
  summary: "Take back what 'apply' and 'check --fix' wrote. Your own later changes stay",
  options: {
    ...locationOptions,
    "dry-run": { type: "boolean", describe: "Show the diff and write nothing" },
  },
  examples: [
    ["forget --dry-run", "See what would change"],
    ["forget", "Undo every apply"],
  ],
  writes: ["work-tree", "home"],
  spends: false,
  output: z.object({
    dryRun: z.boolean(),
    forgotten: z.array(z.int()).describe("The edits of the applies that were taken back, or would be"),
    files: fileChangesSchema,
    spared: z
      .array(z.object({ path: z.string(), reason: z.string() }))
      .describe("Files with changes of yours"),
    diff: z.string(),
  }),
  run: (flags) =>
    withStore(flags, async (store, { repo }) => {
      const { forgetApplies } = await import("../../commands/morning/forget.js");
      const json = await forgetApplies(repo, store, flags.dryRun === true);
      const spared = json.spared.map(({ path, reason }) => `Spared ${path}: ${reason}`);
      return { json, text: [...describe(json), ...spared].join("\n") };
    }),
});

function describe({ dryRun, files, diff }: Forgotten): string[] {
  if (files.length === 0) return ["There is nothing to take back."];
  if (dryRun) return [diff, "This was a dry run: nothing was written."];
  return ["Took back what nightschool wrote:", ...describeChanges(files)];
}
