// What a line of each agent's transcript means. The line itself tells whose it is, since agents run each other's hooks.
import { z } from "zod";

export type Step =
  /** Gemini CLI saves a message again each time that it changes, under the same `id`. */
  | { readonly kind: "said" | "replied"; readonly text: string; readonly id?: string }
  | { readonly kind: "called"; readonly id: string; readonly input: unknown }
  | { readonly kind: "returned"; readonly id: string; readonly failed: boolean }
  | { readonly kind: "interrupted" };

const INTERRUPTED: Step[] = [{ kind: "interrupted" }];
const FAILED = /(?:exit(?:ed)?(?: with)?[ _]code)\W{0,4}[1-9]/i;
/** What a program put in the person's mouth. */
const NOT_TYPED =
  /<(local-command-\w+|command-\w+|bash-\w+|ide_\w+|system-reminder|task-notification|session_context|hook_context)>.*?(<\/\1>|$)/gs;

const part = z.looseObject({
  type: z.string().optional(),
  text: z.string().optional(),
  id: z.string().default(""),
  tool_use_id: z.string().default(""),
  is_error: z.boolean().nullish(),
});
const parts = z.union([z.string().transform((text) => [part.parse({ text })]), z.array(part)]);
const failedIn = (output: unknown): boolean => FAILED.test(JSON.stringify(output) ?? "");

function spoken(isPerson: boolean, whole: string, id?: string): Step[] {
  const text = (isPerson ? whole.replace(NOT_TYPED, "") : whole).trim();
  if (text === "") return [];
  if (isPerson && text.startsWith("[Request interrupted by user")) return INTERRUPTED;
  const typed = /<user_query>(.*)<\/user_query>/s.exec(text)?.[1] ?? text;
  return [{ kind: isPerson ? "said" : "replied", text: typed.trim(), id }];
}

const speaker = z.enum(["user", "assistant"]);
const claudeOrCursor = z
  .looseObject({ message: z.object({ content: parts }) })
  .and(z.union([z.object({ type: speaker }), z.object({ role: speaker })]))
  .transform((line): Step[] => {
    if (line.isMeta || line.isSidechain || line.isCompactSummary) return [];
    return line.message.content.flatMap((one): Step[] => {
      if (one.type === "tool_use") return [{ kind: "called", id: one.id, input: one.input }];
      if (one.type === "tool_result")
        return [{ kind: "returned", id: one.tool_use_id, failed: one.is_error === true }];
      return spoken((line.type ?? line.role) === "user", one.text ?? "");
    });
  });

const codex = z
  .object({
    type: z.enum(["event_msg", "response_item"]),
    payload: z.looseObject({
      type: z.string(),
      message: z.string().catch(""),
      call_id: z.string().catch(""),
      item: z.object({ type: z.string(), content: parts }).optional().catch(undefined),
    }),
  })
  .transform(({ payload }): Step[] => {
    const { type, message, call_id: id, item } = payload;
    if (type === "user_message" || type === "agent_message") return spoken(type === "user_message", message);
    if (type === "item_completed" && item && /^(User|Agent)Message$/.test(item.type))
      return item.content.flatMap(({ text }) => spoken(item.type === "UserMessage", text ?? ""));
    if (type === "turn_aborted") return INTERRUPTED;
    if (type.endsWith("_call_output")) return [{ kind: "returned", id, failed: failedIn(payload.output) }];
    return type.endsWith("_call") ? [{ kind: "called", id, input: payload.arguments ?? payload.input }] : [];
  });

const gemini = z
  .object({
    id: z.string(),
    type: z.enum(["user", "gemini", "info", "error", "warning"]),
    content: parts,
    toolCalls: z.array(z.looseObject({ id: z.string(), status: z.string().optional() })).default([]),
  })
  .transform(({ id, type, content, toolCalls }): Step[] => {
    const text = content.map((one) => one.text ?? "").join("\n");
    if (type !== "user" && type !== "gemini") return text.startsWith("Request cancelled") ? INTERRUPTED : [];
    return [
      ...spoken(type === "user", text, id),
      ...toolCalls.flatMap(({ id, args, status, result }): Step[] => [
        { kind: "called", id, input: args },
        { kind: "returned", id, failed: status === "error" || failedIn(result) },
      ]),
    ];
  });

const copilot = z
  .object({
    type: z.string().regex(/^(abort$|(user|assistant|tool|session|hook|system|subagent|model|permission)\.)/),
    data: z.looseObject({ content: z.string().catch(""), toolCallId: z.string().catch("") }),
  })
  .transform(({ type, data }): Step[] => {
    const id = data.toolCallId;
    if (type === "user.message" || type === "assistant.message")
      return spoken(type === "user.message", data.content);
    if (type === "tool.execution_start") return [{ kind: "called", id, input: data.arguments }];
    if (type === "tool.execution_complete")
      return [{ kind: "returned", id, failed: data.success === false || failedIn(data.result) }];
    return type === "abort" ? INTERRUPTED : [];
  });

const BOOKKEEPING =
  /^(summary|system|attachment|progress|queue-operation|last-prompt|file-history-snapshot|\w+-title|(permission-)?mode|session_meta|turn_context|compacted|world_state|api-request[\w-]*|call-started|atis-latch|tools-used|cost-state|token_usage_record)$/;
const bookkeeping = z
  .union([
    z.object({ type: z.string().regex(BOOKKEEPING) }),
    z.object({ $patch: z.object({}) }),
    z.object({ $set: z.object({}) }),
    z.object({ sessionId: z.string(), projectHash: z.string() }),
  ])
  .transform((): Step[] => []);

/** Undefined for a line that no agent is known to write. */
export function stepsOf(line: unknown): Step[] | undefined {
  for (const format of [claudeOrCursor, codex, gemini, copilot, bookkeeping]) {
    const { data } = format.safeParse(line);
    if (data) return data;
  }
  return undefined;
}
