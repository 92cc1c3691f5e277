import { z } from "zod";
import { CappedBytes, leftOutLine, MAX_STDOUT_BYTES } from "../../process/output.js";
import { classifyErrorText, classifyHttpFailure } from "../http-failure.js";
import { label, ToolCalls, text, tokenCount } from "./events.js";
import type { Reader } from "./preset.js";
import type { Progress } from "./progress.js";

const EXIT_NOT_LOGGED_IN = 41;

const errorSchema = z.object({ type: text, message: text }).optional().catch(undefined);
const modelsSchema = z.record(
  z.string(),
  z.object({
    total_tokens: tokenCount,
    input_tokens: tokenCount,
    output_tokens: tokenCount,
    cached: tokenCount,
  }),
);
const resultSchema = z.object({
  type: z.literal("result"),
  status: text,
  error: errorSchema,
  stats: z.object({ models: modelsSchema }).catch({ models: {} }),
});
const eventSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("message"), role: z.literal("assistant"), content: text }),
  z.object({
    type: z.literal("tool_use"),
    tool_id: label,
    tool_name: label,
    parameters: z.unknown().optional(),
  }),
  z.object({ type: z.literal("tool_result"), tool_id: label, output: text, error: errorSchema }),
  resultSchema,
]);

export function geminiReader(progress: Progress): Reader {
  const tools = new ToolCalls(progress.trace);
  const said = new CappedBytes(MAX_STDOUT_BYTES);
  const endMessage = (): string => {
    const message = said.take(leftOutLine);
    progress.trace.text(message);
    return message;
  };
  let error: string | undefined;

  function readResult(result: z.infer<typeof resultSchema>): void {
    progress.spentInAll(
      Object.entries(result.stats.models).map(([model, used]) => ({
        model,
        // Thinking is billed as output, but shows only in the total.
        tokens: {
          input: used.input_tokens,
          cachedInput: used.cached,
          output: Math.max(used.output_tokens, used.total_tokens - used.input_tokens),
        },
      })),
    );
    if (result.status === "success") progress.ending = { kind: "replied", reply: endMessage() };
    else if (result.error?.type === "FatalTurnLimitedError") progress.ending = { kind: "timed-out" };
    else if (result.error?.type !== "FatalCancellationError")
      error = result.error?.message || "Unknown error";
  }

  return {
    event(json) {
      const event = eventSchema.safeParse(json).data;
      if (event?.type === "result") readResult(event);
      else if (event?.type === "tool_result")
        tools.finish(event.tool_id, event.output || (event.error?.message ?? ""));
      else if (event?.type === "message") {
        progress.modelAnswered();
        said.add(Buffer.from(event.content));
      } else if (event) {
        progress.modelAnswered();
        endMessage();
        tools.start(event.tool_id, event.tool_name, event.parameters);
      }
    },
    log(line) {
      if (/^Attempt \d+ failed/.test(line)) progress.retry(classifyErrorText(line));
    },
    end({ exitCode, stderr }) {
      tools.abandon();
      endMessage();
      if (exitCode === EXIT_NOT_LOGGED_IN) {
        progress.fail(classifyHttpFailure({ status: 401, message: stderr.slice(-400) }));
      } else if (error !== undefined) {
        // The exit code is the HTTP status modulo 256.
        const status = exitCode !== null && exitCode >= 400 - 256 ? exitCode + 256 : undefined;
        progress.fail(status ? classifyHttpFailure({ status, message: error }) : classifyErrorText(error));
      }
    },
  };
}
