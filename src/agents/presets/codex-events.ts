import { z } from "zod";
import { classifyErrorText } from "../http-failure.js";
import { asText, label, ToolCalls, text, tokenCount } from "./events.js";
import type { Reader } from "./preset.js";
import type { Progress, Spending } from "./progress.js";

const itemSchema = z.looseObject({ id: label, type: label, text, command: text, aggregated_output: text });
const eventSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal(["item.started", "item.completed"]), item: itemSchema }),
  z.object({ type: z.literal("error"), message: text }),
  z.object({ type: z.literal("turn.failed"), error: z.object({ message: text }).catch({ message: "" }) }),
  z.object({
    type: z.literal("turn.completed"),
    usage: z
      .object({
        input_tokens: tokenCount,
        cached_input_tokens: tokenCount,
        cache_write_input_tokens: tokenCount,
        output_tokens: tokenCount,
      })
      .optional()
      .catch(undefined),
  }),
]);

export function codexReader(progress: Progress, model: string | undefined): Reader {
  const tools = new ToolCalls(progress.trace);
  let reply = "";
  let total: Spending["tokens"] | undefined;

  function readItem(item: z.infer<typeof itemSchema>, completed: boolean): void {
    // An error item is a notice from Codex, not from the model.
    if (item.type === "error") return;
    progress.modelAnswered();
    if (item.type === "agent_message") {
      reply = item.text;
      if (completed) progress.trace.text(reply);
    } else if (item.type !== "reasoning") {
      const { id, type, text: _text, command, aggregated_output: output, ...details } = item;
      tools.start(id, type, command || details);
      if (completed)
        tools.finish(id, item.exit_code ? `${output}[exit code ${asText(item.exit_code)}]` : output);
    }
  }

  return {
    event(json) {
      const event = eventSchema.safeParse(json).data;
      if (event?.type === "error") progress.retry(classifyErrorText(event.message));
      else if (event?.type === "turn.failed") progress.fail(classifyErrorText(event.error.message));
      else if (event?.type === "turn.completed") {
        progress.ending = { kind: "replied", reply };
        total = event.usage && {
          input: event.usage.input_tokens,
          output: event.usage.output_tokens,
          cachedInput: event.usage.cached_input_tokens,
          cacheWrite: event.usage.cache_write_input_tokens,
        };
      } else if (event) readItem(event.item, event.type === "item.completed");
    },
    end({ stderr }) {
      tools.abandon();
      const requests = loggedRequests(stderr);
      progress.spentInAll(requests);
      // The log also counts sub-agents, but a very long one is cut short.
      if (total && total.input > progress.usage.inputTokens) {
        progress.spentInAll([{ model: requests[0]?.model ?? model, tokens: total }]);
      }
    },
  };
}

function loggedRequests(stderr: string): Spending[] {
  return stderr
    .split("\n")
    .filter((line) => line.includes(" input_token_count="))
    .map((line) => {
      const count = (name: string): number =>
        Number(new RegExp(` ${name}_token_count=(\\d{1,12})`).exec(line)?.[1] ?? 0);
      return {
        model: / model=(\S+)/.exec(line)?.[1],
        tokens: {
          input: count("input"),
          output: count("output"),
          cachedInput: count("cached"),
          cacheWrite: count("cache_write"),
        },
      };
    });
}
