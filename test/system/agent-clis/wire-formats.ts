import { randomUUID } from "node:crypto";

/** An `input` that is text goes to a tool that takes no JSON, such as Codex's `exec`. */
export type Answer = { text: string } | { tool: string; namespace?: string; input: object | string };

/** Every answer of the mock counts these tokens. `input` includes `cached`. */
export const TOKENS = { input: 12_000, cached: 10_000, output: 500 };

const named = (events: { type: string; [key: string]: unknown }[]) =>
  events.map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`).join("");
const newId = (prefix: string) => `${prefix}_${randomUUID().slice(0, 8)}`;

export function anthropicStream(answer: Answer, model: string) {
  const usage = { input_tokens: TOKENS.input - TOKENS.cached, cache_read_input_tokens: TOKENS.cached };
  const message = { id: newId("msg"), type: "message", role: "assistant", model, content: [] };
  const [block, delta] =
    "text" in answer
      ? [
          { type: "text", text: "" },
          { type: "text_delta", text: answer.text },
        ]
      : [
          { type: "tool_use", id: newId("toolu"), name: answer.tool, input: {} },
          { type: "input_json_delta", partial_json: JSON.stringify(answer.input) },
        ];
  return named([
    { type: "message_start", message: { ...message, usage: { ...usage, output_tokens: 1 } } },
    { type: "content_block_start", index: 0, content_block: block },
    { type: "content_block_delta", index: 0, delta },
    { type: "content_block_stop", index: 0 },
    {
      type: "message_delta",
      delta: { stop_reason: "text" in answer ? "end_turn" : "tool_use" },
      usage: { output_tokens: TOKENS.output },
    },
    { type: "message_stop" },
  ]);
}

export function openaiStream(answer: Answer) {
  const id = newId("resp");
  const item =
    "text" in answer
      ? { type: "message", role: "assistant", content: [{ type: "output_text", text: answer.text }] }
      : typeof answer.input === "string"
        ? { type: "custom_tool_call", call_id: newId("call"), name: answer.tool, input: answer.input }
        : {
            type: "function_call",
            call_id: newId("call"),
            name: answer.tool,
            namespace: answer.namespace,
            arguments: JSON.stringify(answer.input),
          };
  const usage = {
    input_tokens: TOKENS.input,
    input_tokens_details: { cached_tokens: TOKENS.cached },
    output_tokens: TOKENS.output,
    total_tokens: TOKENS.input + TOKENS.output,
  };
  return named([
    { type: "response.created", response: { id } },
    { type: "response.output_item.done", output_index: 0, item: { id: newId("item"), ...item } },
    { type: "response.completed", response: { id, usage } },
  ]);
}

export function geminiResponse(answer: Answer) {
  const part = "text" in answer ? answer : { functionCall: { name: answer.tool, args: answer.input } };
  return JSON.stringify({
    candidates: [{ content: { role: "model", parts: [part] }, finishReason: "STOP" }],
    usageMetadata: {
      promptTokenCount: TOKENS.input,
      cachedContentTokenCount: TOKENS.cached,
      candidatesTokenCount: TOKENS.output,
      totalTokenCount: TOKENS.input + TOKENS.output,
    },
  });
}
