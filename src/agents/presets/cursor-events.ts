import { z } from "zod";
import { classifyErrorText } from "../http-failure.js";
import { tokensIn } from "../prices.js";
import { asText, label, ToolCalls, text, tokenCount } from "./events.js";
import type { Reader } from "./preset.js";
import type { Progress } from "./progress.js";
import { section } from "./settings.js";

const resultSchema = z.object({
  type: z.literal("result"),
  is_error: z.boolean(),
  result: text,
  usage: z
    .object({
      inputTokens: tokenCount,
      outputTokens: tokenCount,
      cacheReadTokens: tokenCount,
      cacheWriteTokens: tokenCount,
    })
    .optional()
    .catch(undefined),
});
const eventSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("assistant"), message: z.object({ content: z.array(z.object({ text })) }) }),
  z.object({ type: z.literal("tool_call"), subtype: text, call_id: label, tool_call: z.looseObject({}) }),
  resultSchema,
]);

export function cursorReader(progress: Progress, model: string | undefined): Reader {
  const tools = new ToolCalls(progress.trace);
  let said = "";

  function readResult({ is_error, result, usage }: z.infer<typeof resultSchema>): void {
    if (is_error) progress.fail(classifyErrorText(result));
    // The result joins all that was said on the way.
    else progress.ending = { kind: "replied", reply: said || result };
    if (!usage) return;
    const { cacheReadTokens: cachedInput, cacheWriteTokens: cacheWrite } = usage;
    const input = usage.inputTokens + cachedInput + cacheWrite;
    progress.spend({ model, tokens: { input, output: usage.outputTokens, cachedInput, cacheWrite } });
  }

  return {
    event(json) {
      const event = eventSchema.safeParse(json).data;
      if (event === undefined) return;
      if (event.type === "result") return readResult(event);
      progress.modelAnswered();
      if (event.type === "assistant") {
        said = event.message.content.map((part) => part.text).join("");
        return progress.trace.text(said);
      }
      // The tool's name is a key, such as readToolCall.
      const name = Object.keys(event.tool_call).find((key) => key.endsWith("ToolCall")) ?? "function";
      const call = section(event.tool_call, name);
      if (event.subtype === "started")
        tools.start(event.call_id, name.replace(/ToolCall$/, ""), call.args ?? call);
      else tools.finish(event.call_id, asText(call.result));
    },
    end({ stdout }) {
      tools.abandon();
      // Older versions and stopped calls count no tokens. The events hold what the model read and wrote.
      if (progress.hasAnswered && progress.usage.inputTokens === 0) {
        progress.spend({ model, tokens: { input: tokensIn(stdout.length), output: tokensIn(said.length) } });
      }
    },
  };
}
