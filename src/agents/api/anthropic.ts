import Anthropic from "@anthropic-ai/sdk";
import { z } from "zod";
import { withoutDeepNesting } from "../json-depth.js";
import { clientOptions } from "./client-options.js";
import type { Endpoint } from "./endpoint.js";
import {
  type Adapter,
  argumentsOf,
  type Feature,
  type Message,
  type ModelRequest,
  NotTheApiError,
  type Turn,
  tokenCount,
  wellFormed,
} from "./model.js";
import { withBoundsInWords } from "./strict-schema.js";

const responseSchema = z.object({
  content: z.array(
    z.looseObject({
      type: z.string(),
      text: z.string().optional(),
      id: z.string().optional(),
      name: z.string().optional(),
      input: z.unknown().optional(),
    }),
  ),
  stop_reason: z.string().nullish(),
  usage: z
    .object({
      input_tokens: tokenCount,
      output_tokens: tokenCount,
      cache_read_input_tokens: tokenCount.nullish(),
      cache_creation_input_tokens: tokenCount.nullish(),
    })
    .optional()
    .catch(undefined),
});

const STOPS: Readonly<Record<string, Turn["stop"]>> = {
  max_tokens: "cut-off",
  model_context_window_exceeded: "context-full",
  refusal: "refused",
};

const CACHE_MARK = { cache_control: { type: "ephemeral" } } as const;

export function anthropicAdapter(model: string, endpoint: Endpoint, env: NodeJS.ProcessEnv): Adapter {
  const isToken = endpoint.keyVariable === "ANTHROPIC_AUTH_TOKEN";
  const client = new Anthropic({
    ...clientOptions(env),
    baseURL: endpoint.baseUrl,
    apiKey: isToken ? null : endpoint.key,
    authToken: isToken ? endpoint.key : null,
  });
  return async (request, dropped) =>
    readTurn(
      await client.messages.create({ model, ...toBody(request, dropped) }, { signal: request.signal }),
    );
}

function toBody(
  request: ModelRequest,
  dropped: ReadonlySet<Feature>,
): Omit<Anthropic.MessageCreateParamsNonStreaming, "model"> {
  const { system, messages, schema } = request;
  const tools = dropped.has("tools") ? [] : request.tools;
  // Writing to the cache costs extra, and a single call never reads it back.
  const mark = tools.length > 0 && !dropped.has("caching") ? CACHE_MARK : {};
  return {
    max_tokens: request.maxOutputTokens,
    ...(system !== "" && { system: [{ type: "text", text: wellFormed(system), ...mark }] }),
    messages: messages.map((message, index) => {
      // The previous request's mark stays, because the cache looks back only 20 blocks from a new one.
      const isMarked = message.role === "user" && index >= messages.length - 3;
      const content = toBlocks(message).map((block, at, all) =>
        isMarked && at === all.length - 1 ? { ...block, ...mark } : block,
      );
      return { role: message.role, content };
    }),
    ...(tools.length > 0 && {
      tools: tools.map(({ name, description, parameters }) => ({
        name,
        description,
        input_schema: { ...parameters, type: "object" },
      })),
      ...(request.mustAnswer && !dropped.has("tool-choice") && { tool_choice: { type: "none" } }),
    }),
    ...(schema &&
      !dropped.has("schema") && {
        output_config: { format: { type: "json_schema", schema: withBoundsInWords(schema) } },
      }),
  };
}

function toBlocks(message: Message): Anthropic.ContentBlockParam[] {
  const text = message.text.trim() === "" ? [] : [{ type: "text" as const, text: wellFormed(message.text) }];
  if (message.role === "user") {
    const results = message.results.map(({ id, output, isError }) => ({
      type: "tool_result" as const,
      tool_use_id: id,
      content: wellFormed(output),
      is_error: isError,
    }));
    return [...results, ...text];
  }
  if (message.native) return message.native as Anthropic.ContentBlockParam[];
  const calls = message.calls.map((call) => ({
    type: "tool_use" as const,
    id: call.id,
    name: call.name,
    input: argumentsOf(call),
  }));
  return [...text, ...calls];
}

function readTurn(response: unknown): Turn {
  const parsed = responseSchema.safeParse(withoutDeepNesting(response));
  if (!parsed.success) throw new NotTheApiError(JSON.stringify(response));
  const { content, stop_reason, usage } = parsed.data;
  const cachedInput = usage?.cache_read_input_tokens ?? 0;
  const cacheWrite = usage?.cache_creation_input_tokens ?? 0;
  const blocks = content.filter((block) => block.type !== "text" || block.text?.trim());
  return {
    message: {
      role: "assistant",
      text: blocks.map((block) => block.text ?? "").join(""),
      calls: blocks
        .filter((block) => block.type === "tool_use")
        .map(({ id = "", name = "", input = {} }) => ({ id, name, input: JSON.stringify(input) })),
      native: blocks.some((block) => block.type.endsWith("thinking")) ? blocks : undefined,
    },
    stop: STOPS[stop_reason ?? ""] ?? "done",
    tokens: usage && {
      input: usage.input_tokens + cachedInput + cacheWrite,
      cachedInput,
      cacheWrite,
      output: usage.output_tokens,
    },
  };
}
