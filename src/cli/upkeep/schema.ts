import { z } from "zod";
import { packageVersion } from "../../support/package.js";
import { defineCommand, nameOf } from "../command.js";

const jsonSchema = z.record(z.string(), z.unknown());

export const schemaCommand = defineCommand({
  usage: "schema",
  summary: "Print JSON Schemas of settings, agents' replies and commands' output",
  options: {},
  examples: [
    ["schema | jq .settings", "The schema of nightschool.toml"],
    ["schema | jq '.commands | map_values(.spends)'", "Which commands spend money"],
  ],
  writes: [],
  spends: false,
  output: z.object({
    version: z.string(),
    settings: jsonSchema,
    criteria: jsonSchema,
    replies: z.record(z.string(), jsonSchema).describe("By role"),
    error: jsonSchema.describe("What any command prints with --json when it cannot do its work"),
    commands: z.record(
      z.string(),
      z.object({
        usage: z.string(),
        summary: z.string(),
        flags: z.array(z.string()),
        writes: z.array(z.string()).describe("What it may change"),
        spends: z.boolean().describe("Whether it may call models"),
        output: jsonSchema,
      }),
    ),
  }),
  async run(_flags, allCommands) {
    const { inputSchemas, jsonSchemaOf } = await import("../../commands/export/schemas.js");
    const commands = allCommands.map((command) => {
      const { usage, summary, options, writes, spends, output } = command;
      const flags = [...Object.keys(options), "json"].map((name) => `--${name}`);
      const facts = { usage, summary, flags, writes: [...writes], spends, output: jsonSchemaOf(output) };
      return [nameOf(command), facts] as const;
    });
    const json = {
      version: packageVersion(),
      ...inputSchemas(),
      error: jsonSchemaOf(
        z.object({
          error: z.string(),
          status: z.literal("failed").optional(),
          reason: z.string().optional(),
        }),
      ),
      commands: Object.fromEntries(commands),
    };
    return { json, text: JSON.stringify(json, null, 2) };
  },
});
