import { z } from "zod";
import type { Launcher, Place } from "../../../process/launcher.js";
import { messageOf } from "../../../support/errors.js";
import { clip } from "../../../support/text.js";
import type { ToolCall, ToolDefinition, ToolResult } from "../model.js";

export const MAX_OUTPUT_CHARS = 30_000;

/** What the tools of one call work with. */
export interface ToolContext {
  readonly place: Place;
  /** The folders that file tools may reach. Relative paths start at the first. */
  readonly roots: readonly [string, ...string[]];
  readonly launcher: Launcher;
  readonly env: Readonly<Record<string, string>>;
  readonly signal: AbortSignal;
  /** When commands must have ended, in epoch milliseconds. */
  readonly deadline: number;
}

export interface Tool extends ToolDefinition {
  /** Throws what the model should be told. */
  run(input: unknown, toolContext: ToolContext): Promise<string>;
}

export function defineTool<Input extends z.ZodObject>(tool: {
  name: string;
  description: string;
  input: Input;
  run(input: z.output<Input>, toolContext: ToolContext): Promise<string>;
}): Tool {
  const { $schema: _dialect, ...parameters } = z.toJSONSchema(tool.input, { io: "input" });
  return {
    name: tool.name,
    description: tool.description,
    parameters,
    async run(input, toolContext) {
      const parsed = tool.input.safeParse(withoutNulls(input));
      if (!parsed.success) throw new Error(`Wrong arguments.\n${z.prettifyError(parsed.error)}`);
      return tool.run(parsed.data, toolContext);
    },
  };
}

/** Models write null for an argument that they mean to leave out. */
function withoutNulls(input: unknown): unknown {
  if (typeof input !== "object" || input === null) return input;
  return Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null));
}

export async function runTool(
  tools: readonly Tool[],
  call: ToolCall,
  toolContext: ToolContext,
): Promise<ToolResult> {
  const result = (output: string, isError: boolean): ToolResult => ({
    id: call.id,
    output: clip(output, MAX_OUTPUT_CHARS),
    isError,
  });
  try {
    const tool = tools.find(({ name }) => name === call.name);
    if (!tool) throw new Error(`No such tool. The tools are: ${tools.map(({ name }) => name).join(", ")}.`);
    return result((await tool.run(parseArguments(call.input), toolContext)).trimEnd() || "(empty)", false);
  } catch (error) {
    return result(`Error: ${messageOf(error)}`, true);
  }
}

function parseArguments(json: string): unknown {
  try {
    return JSON.parse(json.trim() || "{}");
  } catch (error) {
    throw new Error(`The arguments are not valid JSON: ${messageOf(error)}`);
  }
}
