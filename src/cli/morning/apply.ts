import { z } from "zod";
import type { Applied } from "../../commands/morning/apply.js";
import { describeChanges, fileChangesSchema } from "../../commands/morning/changes.js";
import type { Store } from "../../store/store.js";
import { count, shellQuote } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { locationOptions, oneValue } from "../options.js";
import { withStore } from "../with-store.js";

export const applyCommand = defineCommand({
  usage: "apply [ids..]",
  summary: "Write the kept edits, or the named ones, to the work tree or a new branch",
  options: {
    ...locationOptions,
    "dry-run": { type: "boolean", describe: "Show the diff and write nothing" },
    branch: { ...oneValue, describe: "Commit the edits to this new branch, and leave the work tree alone" },
    untested: { type: "boolean", describe: "Also take the edits that are still on trial" },
  },
  examples: [
    ["apply --dry-run", "See what would change"],
    ["apply", "Take all kept edits"],
    ["apply --untested", "Take those on trial too, though no gain is shown for them"],
    ["apply 3 7", "Take these two, even if they are still on trial"],
    ["apply 3 7 --branch agent-docs", "Commit them to a new branch, and print the pull request's text"],
  ],
  writes: ["work-tree", "branch", "home"],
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
    branch: z.string().nullable().describe("The branch that --branch made, or would"),
    pullRequest: z.string().nullable().describe("With --branch, the pull request's text in Markdown"),
  }),
  run: (flags) =>
    withStore(flags, async (store, { repo }) => {
      const { applyEdits, describeEdits } = await import("../../commands/morning/apply.js");
      const { applyToBranch } = await import("../../commands/morning/apply-branch.js");
      const ids = [flags.ids ?? []].flat().map(String);
      const choice = { ids, dryRun: flags.dryRun === true, untested: flags.untested === true };
      const name = typeof flags.branch === "string" ? flags.branch : null;
      const done = await (name === null
        ? applyEdits(repo, store, choice).then((applied) => ({ ...applied, pullRequest: null }))
        : applyToBranch(repo, store, choice, name));
      const json = { ...done, branch: done.applied.length > 0 ? name : null };
      const left = json.changedSince.map(
        ({ edit, path }) => `${path} has changed since you took edit ${edit}, and stays as it is.`,
      );
      const lines =
        json.files.length === 0
          ? whyNothing(json, store)
          : describe(json, describeEdits(store, json.applied));
      const text =
        json.pullRequest === null || json.dryRun
          ? []
          : ["", "The pull request's text:", "", json.pullRequest];
      return { json, text: [...lines, ...left, ...json.warnings, ...text].join("\n") };
    }),
});

function whyNothing({ alreadyApplied, changedSince }: Applied, store: Store): string[] {
  if (alreadyApplied.length + changedSince.length > 0) return ["Nothing to do: already applied."];
  const open = store.edits.countIn("open");
  const hint = `${count(open, "edit")} on trial can be taken untested: by number (see 'nightschool status'), or all with --untested.`;
  return ["No edit is kept, so there is nothing to apply.", ...(open > 0 ? [hint] : [])];
}

function describe(
  { dryRun, applied, untested, files, diff, branch }: Applied & { branch: string | null },
  edits: readonly string[],
): string[] {
  const caveat =
    untested.length > 0 ? [`No gain has been shown yet for the untested ones: ${untested.join(", ")}.`] : [];
  if (dryRun) return [diff, ...edits, ...caveat, "This was a dry run: nothing was written."];
  const which = `${count(applied.length, "edit")} (${applied.join(", ")})`;
  const details = [...describeChanges(files), ...edits, ...caveat];
  if (branch !== null) {
    const next = `Your work tree is as it was. For a pull request: git push -u origin ${shellQuote(branch)}`;
    return [`Committed ${which} to ${branch}:`, ...details, next];
  }
  return [
    applied.length > 0 ? `Applied ${which}:` : "Brought the index up to date:",
    ...details,
    "Nothing is staged or committed. 'nightschool forget' takes it back.",
  ];
}
