import { z } from "zod";
import { UsageError } from "../support/errors.js";
import { renderPrompt } from "../support/prompts.js";
import { oneLine } from "../support/text.js";
import type { Agent } from "./agent.js";

const tuningSchema = z
  .strictObject({
    effort: z.enum(["minimal", "low", "medium", "high", "xhigh", "max"]),
    /** No web and no sub-agents. */
    tools: z.literal("lean"),
    style: z.literal("terse"),
  })
  .partial();

/** What may follow a preset or an API spec, as in `claude:sonnet+effort=low`. */
export type Tuning = Readonly<z.infer<typeof tuningSchema>>;

export const TUNING_SUFFIX = /(\+\w+=\w*){1,10}$/;

/** Any agent can be told its style. The others need the program's help, which `supported` lists. */
export function readTuning(spec: string, supported: readonly string[]): Tuning | undefined {
  const pairs = TUNING_SUFFIX.exec(spec.trim())?.[0].slice(1).split("+");
  if (!pairs) return undefined;
  const tuning = tuningSchema.safeParse(Object.fromEntries(pairs.map((pair) => pair.split("=")))).data;
  if (!tuning)
    throw new UsageError(
      `The agent "${oneLine(spec)}" has an unknown option. There are +effort=low (or medium, high), +tools=lean and +style=terse.`,
    );
  const lacking = Object.keys(tuning).find((name) => name !== "style" && !supported.includes(name));
  if (lacking)
    throw new UsageError(
      `The agent "${oneLine(spec)}" cannot take +${lacking}. Give a whole command with the program's own flag.`,
    );
  return tuning;
}

export function withStyle(agent: Agent, { style }: Tuning = {}): Agent {
  if (style === undefined) return agent;
  const styled = (prompt: string): string => renderPrompt(`style-${style}`, { prompt });
  return {
    spec: agent.spec,
    run: (request) =>
      agent.run(request.role === "agent" ? { ...request, prompt: styled(request.prompt) } : request),
  };
}
