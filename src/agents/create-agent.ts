import type { Agent } from "./agent.js";
import { createCommandAgent } from "./command-agent.js";
import type { AgentContext } from "./context.js";
import { createPresetAgent } from "./presets/preset-agent.js";
import { parseSpec } from "./spec.js";
import { withStyle } from "./tuning.js";

/** Throws `UsageError` for a spec that cannot be read, and `CannotWorkError` for a program that is missing. */
export async function createAgent(spec: string, context: AgentContext): Promise<Agent> {
  const parsed = parseSpec(spec);
  if (parsed.kind === "command") return createCommandAgent(spec, parsed.argv, context);
  if (parsed.kind === "preset") return withStyle(createPresetAgent(spec, parsed, context), parsed.tuning);
  const { createApiAgent } = await import("./api/api-agent.js");
  return withStyle(
    await createApiAgent({ provider: parsed.provider, model: parsed.model }, context),
    parsed.tuning,
  );
}
