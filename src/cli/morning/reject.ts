import { z } from "zod";
import type { Rejected } from "../../commands/morning/reject.js";
import { UsageError } from "../../support/errors.js";
import { defineCommand } from "../command.js";
import { locationOptions, oneValue } from "../options.js";
import { withStore } from "../with-store.js";

const LONGEST_REASON = 2000;

export const rejectCommand = defineCommand({
  usage: "reject <id>",
  summary: "Turn an edit down for good, and tell the writer why",
  options: {
    ...locationOptions,
    why: {
      ...oneValue,
      demandOption: "Give your reason with --why, so that the writer can learn from it",
      describe: "Your reason. The writer reads it on later nights",
    },
  },
  examples: [["reject 3 --why 'We are moving away from that helper'", "Drop edit 3"]],
  writes: ["home", "branch"],
  spends: false,
  output: z.object({
    edit: z.int(),
    path: z.string(),
    state: z.enum(["rejected", "retired"]).describe("It is retired if it was once kept"),
    alsoDropped: z.array(z.int()).describe("The edits that were built on it"),
    undoEdits: z.array(z.int()).describe("If you had taken it: kept edits that take it back out"),
    warning: z.string().nullable().describe("Why the branch was not updated"),
  }),
  run: (flags) =>
    withStore(flags, async (store, { repo }) => {
      const why = String(flags.why).trim();
      if (why === "" || why.length > LONGEST_REASON) {
        throw new UsageError(`--why: give your reason, in at most ${LONGEST_REASON} characters.`);
      }
      const { rejectEdit } = await import("../../commands/morning/reject.js");
      const json = await rejectEdit(repo, store, String(flags.id), why);
      return { json, text: describe(json) };
    }),
});

function describe({ edit, path, state, alsoDropped, undoEdits, warning }: Rejected): string {
  return [
    `Edit ${edit} (${path}) is ${state}. The writer will read your reason.`,
    alsoDropped.length > 0 && `The edits built on it go too: ${alsoDropped.join(", ")}.`,
    undoEdits.length > 0 &&
      `It is still in your work tree. 'nightschool apply ${undoEdits.join(" ")}' takes it out.`,
    warning && `Warning: ${warning}`,
  ]
    .filter(Boolean)
    .join("\n");
}
