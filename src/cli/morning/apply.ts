import { z } from "zod";
import type { Applied } from "../../commands/morning/apply.js";
import { describeChanges, fileChangesSchema } from "../../commands/morning/changes.js";
import { count } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { locationOptions } from "../options.js";
import { withStore } from "../with-store.js";

export const applyCommand = defineCommand({
  usage: "apply [ids..]",
  summary: "Write the kept edits, or the named ones, to the work tree",
  options: {
    ...locationOptions,
    "dry-run": { type: "boolean", describe: "Show the diff and write nothing" },
    untested: { type: "boolean", describe: "Also take the edits that are still on trial" },
  },
  examples: [
    ["apply --dry-run", "See what would change"],
    ["apply", "Take all kept edits"],
    ["apply --untested", "Take those on trial too, though no gain is shown for them"],
    ["apply 3 7", "Take these two, even if they are still on trial"],
  ],
  writes: ["work-tree", "home"],
  spends: false,
  output: z.object({
    dryRun: z.boolean(),
    applied: z.array(z.int()).describe("The edits that were written, or would be"),
    untested: z.array(z.int()).describe("Those of them that are still on trial"),
    alreadyApplied: z.array(z.int()),
    changedSince: z
      .array(z.object({ edit: z.int(), path: z.string() }))
      .describe("Taken earlier and edited since, so left alone"),
    files: fileChangesSchema,
    diff: z.string(),
    warnings: z.array(z.string()).describe("Entry files that could not be given their import"),
  }),
  run: (flags) =>
    withStore(flags, async (store, { repo }) => {
      const { applyEdits } = await import("../../commands/morning/apply.js");
      const ids = [flags.ids ?? []].flat().map(String);
      const json = await applyEdits(repo, store, {
        ids,
        dryRun: flags.dryRun === true,
        untested: flags.untested === true,
      });
      const left = json.changedSince.map(
        ({ edit, path }) => `${path} has changed since you took edit ${edit}, and stays as it is.`,
      );
      return {
        json,
        text: [...describe(json, store.edits.countIn("open")), ...left, ...json.warnings].join("\n"),
      };
    }),
});

function describe(
  { dryRun, applied, untested, alreadyApplied, changedSince, files, diff }: Applied,
  open: number,
): string[] {
  if (files.length === 0) {
    if (alreadyApplied.length + changedSince.length > 0) return ["Nothing to do: already applied."];
    const hint = `${count(open, "edit")} on trial can be taken untested: by number (see 'nightschool status'), or all with --untested.`;
    return ["No edit is kept, so there is nothing to apply.", ...(open > 0 ? [hint] : [])];
  }
  const caveat =
    untested.length > 0 ? [`No gain has been shown yet for the untested ones: ${untested.join(", ")}.`] : [];
  if (dryRun) return [diff, ...caveat, "This was a dry run: nothing was written."];
  return [
    applied.length > 0
      ? `Applied ${count(applied.length, "edit")} (${applied.join(", ")}):`
      : "Brought the index up to date:",
    ...describeChanges(files),
    ...caveat,
    "Nothing is staged or committed. 'nightschool forget' takes it back.",
  ];
}
