import { resolve } from "node:path";
import { z } from "zod";
import { count } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { conversationsOption, locationOptions, oneValue } from "../options.js";
import { withStore } from "../with-store.js";

const formatSchema = z.enum(["jsonl", "tsv", "audit"]);
const optionalText = z.string().optional();
const flagsSchema = z.object({
  format: formatSchema.optional(),
  edit: optionalText,
  run: optionalText,
  out: optionalText,
  conversations: z.boolean().optional(),
});

export const exportCommand = defineCommand({
  usage: "export",
  summary: "Write events as JSONL, attempts' results as TSV, or one edit's audit as JSON",
  options: {
    ...locationOptions,
    ...conversationsOption,
    format: {
      ...oneValue,
      choices: formatSchema.options,
      describe: "Events, results or an audit [jsonl; audit with --edit]",
    },
    edit: { ...oneValue, describe: "The edit to audit" },
    run: { ...oneValue, describe: "Only this run: its number, or 'latest' [all]" },
    out: { ...oneValue, describe: "The file to write [standard output]" },
  },
  examples: [
    ["export --run latest", "The latest run's events"],
    ["export --format tsv --out results.tsv", "Every attempt, for a spreadsheet"],
    ["export --format audit --edit 3", "Why edit 3 was kept"],
  ],
  writes: ["file"],
  spends: false,
  output: z.object({
    format: formatSchema,
    records: z.int(),
    out: z.string().nullable(),
    content: z.string().optional().describe("Without --out: the export itself"),
  }),
  run: (flags) =>
    withStore(flags, async (store) => {
      const { openExport, writeToFile, writeToOutput } = await import("../../commands/export/export.js");
      const given = flagsSchema.parse(flags);
      const format = given.format ?? (given.edit === undefined ? "jsonl" : "audit");
      const exported = openExport(store, { ...given, format });
      const out = given.out === undefined || given.out === "-" ? null : resolve(given.out);
      let content: string | undefined;
      if (out !== null) await writeToFile(store, exported, out);
      else if (flags.json) content = [...exported.chunks()].join("");
      else await writeToOutput(exported);
      const { records } = exported;
      return {
        json: { format, records, out, content },
        text: out ? `Wrote ${count(records, "record")} to ${out}` : "",
      };
    }),
});
