import { z } from "zod";
import type { Failure } from "../agent.js";
import { classifyHttpFailure } from "../http-failure.js";
import { label, maybeNumber, maybeText, ToolCalls, text, tokenCount } from "./events.js";
import type { Reader } from "./preset.js";
import type { Progress, Spending } from "./progress.js";

const usageSchema = z.object({
  input_tokens: tokenCount,
  output_tokens: tokenCount,
  cache_read_input_tokens: tokenCount,
  cache_creation_input_tokens: tokenCount,
});
const blockSchema = z.object({
  type: text,
  text,
  id: label,
  name: label,
  input: z.unknown().optional(),
  tool_use_id: label,
  content: z.union([z.string(), z.array(z.object({ text }))]).catch(""),
});
const messageSchema = z.object({ content: z.array(blockSchema).catch([]) });
const resultSchema = z.object({
  type: z.literal("result"),
  subtype: text,
  is_error: z.boolean(),
  result: text,
  errors: z.array(z.string()).catch([]),
  terminal_reason: text,
  stop_reason: text,
  api_error_status: maybeNumber,
  total_cost_usd: maybeNumber,
  usage: usageSchema.optional().catch(undefined),
});
const eventSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal(["assistant", "user"]), message: messageSchema, error: maybeText }),
  z.object({
    type: z.literal("stream_event"),
    event: z.object({
      type: text,
      message: z.object({ model: maybeText, usage: usageSchema }).optional().catch(undefined),
      usage: usageSchema.optional().catch(undefined),
    }),
  }),
  z.object({
    type: z.literal("system"),
    subtype: z.literal("api_retry"),
    error: text,
    error_status: maybeNumber,
    retry_delay_ms: tokenCount,
  }),
  z.object({
    type: z.literal("rate_limit_event"),
    rate_limit_info: z.object({ status: text, resetsAt: maybeNumber }),
  }),
  resultSchema,
]);

/** The status that Claude Code's own name for an error stands for. */
const STATUS_OF = new Map([
  ["authentication_failed", 401],
  ["billing_error", 402],
  ["model_not_found", 404],
  ["rate_limit", 429],
]);

export function claudeReader(progress: Progress): Reader {
  const tools = new ToolCalls(progress.trace);
  let model: string | undefined;
  let said = "";
  let errorName = "";
  let limitLifts: number | undefined;

  function readResult(result: z.infer<typeof resultSchema>): void {
    if (result.usage && result.total_cost_usd) {
      progress.spentInAll([{ ...spending(model, result.usage), costUsd: result.total_cost_usd }]);
    }
    if (result.terminal_reason.startsWith("aborted")) return;
    if (result.subtype.startsWith("error_max_")) {
      // The answer that crosses a cap may be the last one, and is then left out of the result.
      progress.ending =
        result.stop_reason === "end_turn" ? { kind: "replied", reply: said } : { kind: "timed-out" };
    } else if (!result.is_error) progress.ending = { kind: "replied", reply: result.result };
    else progress.fail(failureOf(result));
  }

  function failureOf(result: z.infer<typeof resultSchema>): Failure {
    const failure = classifyHttpFailure({
      status: STATUS_OF.get(errorName) ?? result.api_error_status,
      message: result.result || result.errors.join(" ") || result.subtype,
    });
    if (result.terminal_reason === "prompt_too_long") return { ...failure, class: "context" };
    return failure.class === "rate-limit" && limitLifts ? { ...failure, resetAt: limitLifts } : failure;
  }

  function readBlock(from: "assistant" | "user", block: z.infer<typeof blockSchema>): void {
    if (block.type === "text" && from === "assistant") {
      said = block.text;
      progress.trace.text(said);
    }
    if (block.type === "tool_use") tools.start(block.id, block.name, block.input);
    if (block.type === "tool_result") {
      const { content } = block;
      tools.finish(
        block.tool_use_id,
        typeof content === "string" ? content : content.map((part) => part.text).join("\n"),
      );
    }
  }

  return {
    event(json) {
      const event = eventSchema.safeParse(json).data;
      if (event?.type === "result") readResult(event);
      else if (event?.type === "stream_event") {
        // These add up to the cost of a call that is killed before its result.
        const { message, usage } = event.event;
        progress.modelAnswered();
        model = message?.model ?? model;
        if (message) progress.spend(spending(model, { ...message.usage, output_tokens: 0 }));
        if (usage) progress.spend({ model, tokens: { input: 0, output: usage.output_tokens } });
      } else if (event?.type === "system") {
        const headers = { "retry-after-ms": `${event.retry_delay_ms}` };
        progress.retry(
          classifyHttpFailure({ status: event.error_status, message: `API error (${event.error})`, headers }),
        );
      } else if (event?.type === "rate_limit_event") {
        const { status, resetsAt } = event.rate_limit_info;
        limitLifts = status === "rejected" && resetsAt ? resetsAt * 1000 : undefined;
      } else if (event?.error !== undefined) errorName = event.error;
      else if (event) {
        if (event.type === "assistant") progress.modelAnswered();
        for (const block of event.message.content) readBlock(event.type, block);
      }
    },
    end: () => tools.abandon(),
  };
}

function spending(model: string | undefined, usage: z.infer<typeof usageSchema>): Spending {
  const { cache_read_input_tokens: cachedInput, cache_creation_input_tokens: cacheWrite } = usage;
  const input = usage.input_tokens + cachedInput + cacheWrite;
  return { model, tokens: { input, output: usage.output_tokens, cachedInput, cacheWrite } };
}
