import { randomUUID } from "node:crypto";
import OpenAI, { type APIError } from "openai";
import { z } from "zod";
import { fingerprint } from "../../support/hash.js";
import { withoutDeepNesting } from "../json-depth.js";
import { clientOptions } from "./client-options.js";
import type { Endpoint } from "./endpoint.js";
import { httpFailureOf } from "./failure.js";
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
import { responsesAdapter } from "./openai-responses.js";

const usageSchema = z.object({
  prompt_tokens: tokenCount,
  completion_tokens: tokenCount,
  total_tokens: tokenCount.catch(0),
  prompt_tokens_details: z
    .object({ cached_tokens: tokenCount.nullish(), cache_write_tokens: tokenCount.nullish() })
    .nullish(),
});

// Local servers leave out ids, and send content as parts or arguments as an object.
const choiceSchema = z.object({
  finish_reason: z.string().nullish(),
  message: z.object({
    content: z.union([z.string(), z.array(z.object({ text: z.string().optional() }))]).nullish(),
    refusal: z.string().nullish(),
    reasoning_content: z.string().nullish(),
    reasoning_details: z.unknown().optional(),
    extra_content: z.unknown().optional(),
    tool_calls: z
      .array(
        z.object({
          id: z.string().nullish(),
          function: z.object({ name: z.string(), arguments: z.unknown().optional() }),
          extra_content: z.unknown().optional(),
        }),
      )
      .nullish(),
  }),
});

const responseSchema = z.object({
  choices: z.tuple([choiceSchema], z.unknown()),
  usage: usageSchema.optional().catch(undefined),
});

const POINTS_TO_RESPONSES = /v1\/responses|responses API|not a chat model/i;
const STOPS: Readonly<Record<string, Turn["stop"]>> = { length: "cut-off", content_filter: "refused" };

/** The SDK shows only a body's `error` field. Gemini sends a list of such bodies, and other servers have none. */
class Client extends OpenAI {
  protected override makeStatusError(
    status: number,
    body: object,
    message: string | undefined,
    headers: Headers,
  ): APIError {
    const first: unknown = withoutDeepNesting(Array.isArray(body) ? body[0] : body);
    const hasError = typeof first === "object" && first !== null && "error" in first;
    return super.makeStatusError(status, hasError ? first : { error: first }, message, headers);
  }
}

export function openaiAdapter(model: string, endpoint: Endpoint, env: NodeJS.ProcessEnv): Adapter {
  const client = new Client({
    ...clientOptions(env),
    baseURL: endpoint.baseUrl,
    apiKey: endpoint.key,
    adminAPIKey: null,
    organization: env.OPENAI_ORG_ID?.trim() || null,
    project: env.OPENAI_PROJECT_ID?.trim() || null,
  });
  const chat: Adapter = async (request, dropped) =>
    readTurn(
      await client.chat.completions.create(
        { model, ...toBody(request, dropped) },
        { signal: request.signal },
      ),
    );
  return whicheverWorks(chat, responsesAdapter(client, model));
}

/** Every server has Chat Completions. The Responses API takes over once a refusal points to it. */
function whicheverWorks(chat: Adapter, responses: Adapter): Adapter {
  let usesResponses = false;
  return async (request, dropped) => {
    if (usesResponses) return responses(request, dropped);
    try {
      return await chat(request, dropped);
    } catch (refusal) {
      if (!POINTS_TO_RESPONSES.test(httpFailureOf(refusal).message)) throw refusal;
      try {
        const turn = await responses(request, dropped);
        usesResponses = true;
        return turn;
      } catch (error) {
        // A gateway may pass on the refusal and lack the API.
        if ([404, 405, 501].includes(httpFailureOf(error).status ?? 0)) throw refusal;
        usesResponses = true;
        throw error;
      }
    }
  };
}

function toBody(
  request: ModelRequest,
  dropped: ReadonlySet<Feature>,
): Omit<OpenAI.ChatCompletionCreateParamsNonStreaming, "model"> {
  const { schema } = request;
  const tools = dropped.has("tools") ? [] : request.tools;
  return {
    messages: withSystem(request, dropped.has("system-role")),
    [dropped.has("max-completion-tokens") ? "max_tokens" : "max_completion_tokens"]: request.maxOutputTokens,
    ...(tools.length > 0 && {
      tools: tools.map(({ name, description, parameters }) => ({
        type: "function",
        function: { name, description, parameters },
      })),
      ...(request.mustAnswer && !dropped.has("tool-choice") && { tool_choice: "none" }),
      ...(dropped.has("reasoning-with-tools") && { reasoning_effort: "none" }),
      // Caching is automatic. The key sends a conversation's requests to the machine that holds its start.
      ...(!dropped.has("caching") && {
        prompt_cache_key: fingerprint([request.system, request.messages[0]]),
      }),
    }),
    ...(schema &&
      !dropped.has("schema") && {
        response_format: { type: "json_schema", json_schema: { name: "reply", strict: true, schema } },
      }),
  };
}

function withSystem(
  { system, messages }: ModelRequest,
  asUser: boolean,
): OpenAI.ChatCompletionMessageParam[] {
  if (system === "") return messages.flatMap(toMessages);
  if (!asUser) return [{ role: "system", content: wellFormed(system) }, ...messages.flatMap(toMessages)];
  return messages.flatMap((message, index) =>
    toMessages(index === 0 ? { ...message, text: `${system}\n\n${message.text}` } : message),
  );
}

function toMessages(message: Message): OpenAI.ChatCompletionMessageParam[] {
  const content = wellFormed(message.text);
  if (message.role === "user") {
    const results = message.results.map(({ id, output }) => ({
      role: "tool" as const,
      tool_call_id: id,
      content: wellFormed(output),
    }));
    return content === "" ? results : [...results, { role: "user", content }];
  }
  const calls = message.calls.map((call) => ({
    type: "function" as const,
    id: call.id,
    function: { name: call.name, arguments: JSON.stringify(argumentsOf(call)) },
    ...(call.native !== undefined && { extra_content: call.native }),
  }));
  const reasoning = typeof message.native === "object" && message.native;
  return [
    {
      role: "assistant",
      content: content || null,
      ...(calls.length > 0 && { tool_calls: calls }),
      ...reasoning,
    },
  ];
}

function readTurn(response: unknown): Turn {
  const parsed = responseSchema.safeParse(withoutDeepNesting(response));
  if (!parsed.success) throw new NotTheApiError(JSON.stringify(response));
  const { choices, usage } = parsed.data;
  const { content, refusal, tool_calls, ...reasoning } = choices[0].message;
  const text = Array.isArray(content) ? content.map((part) => part.text ?? "").join("") : content;
  const calls = (tool_calls ?? []).map(({ id, function: { name, arguments: input }, extra_content }) => ({
    id: id || `call_${randomUUID().slice(0, 8)}`,
    name,
    input: typeof input === "string" ? input : JSON.stringify(input ?? {}),
    native: extra_content ?? undefined,
  }));
  return {
    message: {
      role: "assistant",
      text: refusal || text || "",
      calls,
      native: Object.fromEntries(Object.entries(reasoning).filter(([, value]) => value)),
    },
    stop: refusal ? "refused" : (STOPS[choices[0].finish_reason ?? ""] ?? "done"),
    tokens: usage && {
      input: usage.prompt_tokens,
      cachedInput: usage.prompt_tokens_details?.cached_tokens ?? 0,
      cacheWrite: usage.prompt_tokens_details?.cache_write_tokens ?? 0,
      // Gemini's thinking is billed as output, but shows only in the total.
      output: Math.max(usage.completion_tokens, usage.total_tokens - usage.prompt_tokens),
    },
  };
}
