import { z } from "zod";
import type { Failure } from "../agent.js";
import { classifyHttpFailure, MAX_ERROR_CHARS } from "../http-failure.js";
import { label, maybeNumber, maybeText, ToolCalls, text, tokenCount } from "./events.js";
import type { Reader } from "./preset.js";
import type { Progress, Spending } from "./progress.js";

const EXIT_NOT_LOGGED_IN = /^Error: (No authentication information found|Authentication (token|failed))/m;

const eventSchema = z.object({
  type: z.string(),
  /** Set on a sub-agent's events. */
  agentId: maybeText,
  exitCode: maybeNumber,
  data: z
    .object({
      content: text,
      toolCallId: label,
      toolName: label,
      arguments: z.unknown().optional(),
      result: z.object({ content: text }).optional().catch(undefined),
      error: z.object({ message: text }).optional().catch(undefined),
      statusCode: maybeNumber,
      errorType: text,
      errorMessage: text,
      message: text,
    })
    .optional()
    .catch(undefined),
});
type Data = NonNullable<z.infer<typeof eventSchema>["data"]>;

const usageSchema = z.object({
  modelMetrics: z.record(
    z.string(),
    z.object({
      usage: z.object({
        inputTokens: tokenCount,
        outputTokens: tokenCount,
        cacheReadTokens: tokenCount,
        cacheWriteTokens: tokenCount,
      }),
    }),
  ),
});

/** The status that Copilot's own name for an error stands for. */
const STATUS_OF = new Map([
  ["authentication", 401],
  ["quota", 402],
  ["context_limit", 413],
  ["rate_limit", 429],
]);

export function copilotReader(progress: Progress): Reader {
  const tools = new ToolCalls(progress.trace);
  let reply = "";
  let wasStopped = false;
  /** The provider's own words, which the closing error leaves out. */
  let refusal = "";

  function failureOf({ statusCode, errorType, message }: Data): Failure {
    return classifyHttpFailure({
      status: statusCode ?? STATUS_OF.get(errorType),
      message: `${message} ${refusal}`,
    });
  }

  function read(type: string, data: Data, isMain: boolean): void {
    if (type === "assistant.message") {
      progress.modelAnswered();
      progress.trace.text(data.content);
      refusal = "";
      if (isMain) [reply, progress.ending] = [data.content, undefined];
    } else if (type === "tool.execution_start") tools.start(data.toolCallId, data.toolName, data.arguments);
    else if (type === "tool.execution_complete") {
      tools.finish(data.toolCallId, data.result?.content ?? data.error?.message ?? "");
    } else if (type === "model.call_failure") {
      refusal = data.errorMessage.slice(0, MAX_ERROR_CHARS);
      progress.retry(failureOf(data));
    } else if (type === "session.error" && isMain) progress.fail(failureOf(data));
    else if (type === "abort") wasStopped = true;
  }

  return {
    event(json) {
      const event = eventSchema.safeParse(json).data;
      if (event?.data) read(event.type, event.data, event.agentId === undefined);
      else if (event?.type === "result" && event.exitCode === 0 && !wasStopped) {
        progress.ending ??= { kind: "replied", reply };
      }
    },
    end({ stderr }) {
      tools.abandon();
      const complaint = EXIT_NOT_LOGGED_IN.exec(stderr)?.[0];
      if (complaint && !progress.ending)
        progress.fail(classifyHttpFailure({ status: 401, message: complaint }));
    },
  };
}

/** Copilot's events count no tokens. It writes them to a file as it ends. */
export function spendingInUsage(file: unknown): Spending[] {
  return Object.entries(usageSchema.safeParse(file).data?.modelMetrics ?? {}).map(([model, { usage }]) => ({
    model,
    tokens: {
      input: usage.inputTokens,
      output: usage.outputTokens,
      cachedInput: usage.cacheReadTokens,
      cacheWrite: usage.cacheWriteTokens,
    },
  }));
}
