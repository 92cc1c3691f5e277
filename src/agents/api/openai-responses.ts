import type OpenAI from "openai";
import { z } from "zod";
import { fingerprint } from "../../support/hash.js";
import { withoutDeepNesting } from "../json-depth.js";
import {
  type Adapter,
  type AssistantMessage,
  argumentsOf,
  type Feature,
  type Message,
  type ModelRequest,
  NotTheApiError,
  type Turn,
  tokenCount,
  wellFormed,
} from "./model.js";

type Item = OpenAI.Responses.ResponseInputItem;

const partSchema = z.looseObject({ text: z.string().optional(), refusal: z.string().optional() });
const callSchema = z.object({
  type: z.literal("function_call"),
  call_id: z.string(),
  name: z.string(),
  arguments: z.string(),
});
const responseSchema = z.object({
  error: z.null().optional(),
  incomplete_details: z.object({ reason: z.string().nullish() }).nullish(),
  output: z.array(
    z.looseObject({
      type: z.string(),
      content: z.array(partSchema).nullish(),
      phase: z.enum(["commentary", "final_answer"]).optional().catch(undefined),
    }),
  ),
  usage: z
    .object({
      input_tokens: tokenCount,
      output_tokens: tokenCount,
      input_tokens_details: z
        .object({ cached_tokens: tokenCount.nullish(), cache_write_tokens: tokenCount.nullish() })
        .nullish(),
    })
    .optional()
    .catch(undefined),
});

const STOPS: Readonly<Record<string, Turn["stop"]>> = {
  max_output_tokens: "cut-off",
  content_filter: "refused",
};

export function responsesAdapter(client: OpenAI, model: string): Adapter {
  return async (request, dropped) =>
    // The SDK's own method fails on a body that is not the API's, before it can be shown.
    readTurn(
      await client.post("/responses", {
        body: { model, ...toBody(request, dropped) },
        signal: request.signal,
      }),
    );
}

function toBody(
  request: ModelRequest,
  dropped: ReadonlySet<Feature>,
): OpenAI.Responses.ResponseCreateParamsNonStreaming {
  const { schema, system } = request;
  const tools = dropped.has("tools") ? [] : request.tools;
  return {
    ...(system !== "" && { instructions: wellFormed(system) }),
    input: request.messages.flatMap(toItems),
    max_output_tokens: request.maxOutputTokens,
    // The provider keeps nothing, so the model's reasoning travels with the conversation.
    store: false,
    ...(!dropped.has("encrypted-reasoning") && { include: ["reasoning.encrypted_content"] }),
    ...(tools.length > 0 && {
      tools: tools.map((tool) => ({
        type: "function",
        name: tool.name,
        description: tool.description,
        parameters: tool.parameters,
        strict: false,
      })),
      ...(request.mustAnswer && !dropped.has("tool-choice") && { tool_choice: "none" }),
      ...(!dropped.has("caching") && { prompt_cache_key: fingerprint([system, request.messages[0]]) }),
    }),
    ...(schema &&
      !dropped.has("schema") && {
        text: { format: { type: "json_schema", name: "reply", strict: true, schema } },
      }),
  };
}

function toItems(message: Message): Item[] {
  const said = textItem(message);
  if (message.role === "user") {
    const results = message.results.map(
      ({ id, output }): Item => ({ type: "function_call_output", call_id: id, output: wellFormed(output) }),
    );
    return [...results, ...said];
  }
  const calls = message.calls.map(
    (call): Item => ({
      type: "function_call",
      call_id: call.id,
      name: call.name,
      arguments: JSON.stringify(argumentsOf(call)),
    }),
  );
  const before: Item[] = Array.isArray(message.native) ? message.native : said;
  // The API refuses reasoning that led to nothing.
  return said.length + calls.length === 0 ? [] : [...before, ...calls];
}

function textItem({
  role,
  text,
  phase,
}: Pick<Message, "role" | "text"> & Pick<AssistantMessage, "phase">): Item[] {
  return text === "" ? [] : [{ role, content: wellFormed(text), ...(phase && { phase }) }];
}

function textOf(parts: readonly z.infer<typeof partSchema>[]): string {
  return parts.map((part) => part.refusal ?? part.text ?? "").join("");
}

function readTurn(response: unknown): Turn {
  const parsed = responseSchema.safeParse(withoutDeepNesting(response));
  if (!parsed.success) throw new NotTheApiError(JSON.stringify(response));
  const { output, usage, incomplete_details } = parsed.data;
  const messages = output.filter((item) => item.type === "message");
  const parts = messages.flatMap((item) => item.content ?? []);
  const calls = output.flatMap((item) => callSchema.safeParse(item).data ?? []);
  return {
    message: {
      role: "assistant",
      text: textOf(parts),
      phase: messages.at(-1)?.phase,
      calls: calls.map((call) => ({ id: call.call_id, name: call.name, input: call.arguments })),
      native: output.flatMap((item): unknown[] => {
        if (item.type === "reasoning") return item.encrypted_content ? [item] : [];
        const text = item.type === "message" ? textOf(item.content ?? []) : "";
        return textItem({ role: "assistant", text, phase: item.phase });
      }),
    },
    stop: parts.some((part) => part.refusal)
      ? "refused"
      : (STOPS[incomplete_details?.reason ?? ""] ?? "done"),
    tokens: usage && {
      input: usage.input_tokens,
      cachedInput: usage.input_tokens_details?.cached_tokens ?? 0,
      cacheWrite: usage.input_tokens_details?.cache_write_tokens ?? 0,
      output: usage.output_tokens,
    },
  };
}
