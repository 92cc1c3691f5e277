import { z } from "zod";
import { INTERRUPTED, parts, replied, type Step, said, textOf } from "./step.js";

const EXIT_CODE = /exit(?:ed)?(?: with)?[ _]code[^\w-]{0,4}(-?\d+)/i;
/** Its editor extension puts open files and the selection before this. */
const REQUEST = "## My request for Codex:";

const fields = z.object({
  type: z.string(),
  id: z.string().optional().catch(undefined),
  source: z.unknown().optional(),
  command: z.union([z.string(), z.array(z.string()).transform((words) => words.at(-1) ?? "")]).catch(""),
  exit_code: z.int().nullish().catch(null),
  status: z.string().catch(""),
});

const payload = fields.extend({
  message: z.string().catch(""),
  call_id: z.string().catch(""),
  reason: z.string().catch("interrupted"),
  arguments: z.unknown().optional(),
  input: z.unknown().optional(),
  output: z.unknown().optional(),
  item: fields
    .extend({ content: parts.catch([]) })
    .optional()
    .catch(undefined),
});

export const codexEvent = z.object({ payload }).transform(({ payload }): readonly Step[] => {
  const { type, message, call_id: id } = payload;
  const item = type === "item_completed" ? payload.item : undefined;
  if (type === "user_message") return typed(message);
  if (item?.type === "UserMessage") return typed(textOf(item.content), item.id);
  if (type === "agent_message") return replied(message);
  if (item?.type === "AgentMessage") return replied(textOf(item.content));
  if (type === "exec_command_end" || item?.type === "CommandExecution") return commandOf(item ?? payload);
  if (type === "turn_aborted") return payload.reason === "interrupted" ? INTERRUPTED : [];
  if (type.endsWith("_call")) return [{ kind: "called", id, input: payload.arguments ?? payload.input }];
  // A script prints what it likes, so an output with no exit code says nothing.
  const code = type.endsWith("_call_output") && EXIT_CODE.exec(JSON.stringify(payload.output ?? ""))?.[1];
  return code ? [{ kind: "returned", id, failed: code !== "0" }] : [];
});

function typed(text: string, id?: string): Step[] {
  const at = text.trimStart().startsWith("# ") ? text.lastIndexOf(REQUEST) : -1;
  return said(at === -1 ? text : text.slice(at + REQUEST.length), id);
}

function commandOf({ command, exit_code, status, source }: z.infer<typeof fields>): readonly Step[] {
  if (status === "declined") return INTERRUPTED;
  if (source === "user_shell" || (typeof exit_code !== "number" && status !== "failed")) return [];
  return [{ kind: "ran", command, failed: exit_code !== 0 }];
}

export const codexSession = z
  .object({ payload: z.object({ source: z.unknown().optional(), forked_from_id: z.string().nullish() }) })
  .transform(({ payload: { source, forked_from_id } }): Step[] => {
    if (source instanceof Object && "subagent" in source) return [{ kind: "delegated" }];
    return forked_from_id ? [{ kind: "forked" }] : [];
  });
