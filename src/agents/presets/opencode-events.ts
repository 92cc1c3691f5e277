import { z } from "zod";
import type { Failure } from "../agent.js";
import { classifyErrorText, classifyHttpFailure } from "../http-failure.js";
import { asText, maybeNumber, text, tokenCount } from "./events.js";
import type { Reader } from "./preset.js";
import type { Progress } from "./progress.js";

const stepSchema = z.object({
  reason: text,
  cost: maybeNumber,
  tokens: z.object({
    input: tokenCount,
    output: tokenCount,
    reasoning: tokenCount,
    cache: z.object({ read: tokenCount, write: tokenCount }).catch({ read: 0, write: 0 }),
  }),
});
const errorSchema = z.object({
  name: text,
  // Version 2 has these three in place of the others.
  type: text,
  message: text,
  status: maybeNumber,
  data: z
    .object({
      message: text,
      statusCode: maybeNumber,
      responseHeaders: z.record(z.string(), z.string()).optional().catch(undefined),
    })
    .optional()
    .catch(undefined),
});
const eventSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("step_start") }),
  z.object({ type: z.literal("text"), part: z.object({ text }) }),
  z.object({
    type: z.literal("tool_use"),
    part: z.object({
      tool: text,
      state: z.object({ input: z.unknown().optional(), output: text, error: text }),
    }),
  }),
  z.object({ type: z.literal("step_finish"), part: stepSchema }),
  z.object({ type: z.literal("error"), error: errorSchema }),
]);

const STATUS_OF = new Map([
  ["ProviderAuthError", 401],
  ["provider.auth", 401],
  ["ContextOverflowError", 413],
]);
const LOGGED_KIND = /\bmessage=("stream error"|failed) /;
const LOGGED_ERROR = /\berror="((?:[^"\\]|\\.)*)/;

const RETRYING: Failure = {
  class: "transient",
  detail: "opencode keeps repeating a request to its provider.",
};

/** Version 2 starts a step before the model answers, and shows a retry only by starting the step again. */
export function opencodeReader(progress: Progress, model: string | undefined, isVersion2 = false): Reader {
  let isWaiting = false;
  let said = "";
  let logged: string | undefined;

  function readStep({ reason, cost, tokens }: z.infer<typeof stepSchema>): void {
    const { read: cachedInput, write: cacheWrite } = tokens.cache;
    const input = tokens.input + cachedInput + cacheWrite;
    // It reports 0 for a model whose price it does not know.
    const costUsd = cost || undefined;
    progress.spend({
      model,
      costUsd,
      tokens: { input, output: tokens.output + tokens.reasoning, cachedInput, cacheWrite },
    });
    // There is no closing event: the last step is one that calls no tool.
    if (["stop", "length"].includes(reason)) progress.ending = { kind: "replied", reply: said };
  }

  function failureOf({ name, data, ...flat }: z.infer<typeof errorSchema>): Failure {
    if (isVersion2) {
      return classifyHttpFailure({
        status: flat.status ?? STATUS_OF.get(flat.type),
        message: `${flat.message} (${flat.type})`,
      });
    }
    if (logged?.startsWith("ProviderModelNotFoundError")) {
      // A provider without a login has no models, so the two cannot be told apart.
      return classifyHttpFailure({
        status: 401,
        message: `${logged} The name is wrong, or its provider has no login`,
      });
    }
    const message = (name === "UnknownError" && logged) || data?.message || name;
    return classifyHttpFailure({
      status: data?.statusCode ?? STATUS_OF.get(name),
      message,
      headers: data?.responseHeaders,
    });
  }

  return {
    event(json) {
      const event = eventSchema.safeParse(json).data;
      if (event === undefined) return;
      if (event.type === "error") {
        progress.fail(failureOf(event.error));
        return;
      }
      const startsStep = isVersion2 && event.type === "step_start";
      if (!startsStep) progress.modelAnswered();
      else if (isWaiting) progress.retry(RETRYING);
      isWaiting = startsStep;
      if (event.type === "step_finish") readStep(event.part);
      else if (event.type === "text") {
        said = event.part.text;
        progress.trace.text(said);
      } else if (event.type === "tool_use") {
        const { input, output, error } = event.part.state;
        progress.trace.tool(event.part.tool, asText(input), output || error);
      } else if (isVersion2) {
        // It may print a step's start after that step's error.
        said = "";
        if (progress.ending?.kind === "replied") progress.ending = undefined;
      } else [said, logged, progress.ending] = ["", undefined, undefined];
    },
    log(line) {
      if (!line.includes(" level=ERROR ")) return;
      const [kind, message] = [LOGGED_KIND, LOGGED_ERROR].map((pattern) => pattern.exec(line)?.[1]);
      if (kind === undefined || message === undefined) return;
      logged = message;
      if (kind !== "failed") progress.retry(classifyErrorText(message));
    },
  };
}
