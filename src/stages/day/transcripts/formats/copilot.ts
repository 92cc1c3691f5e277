import { z } from "zod";
import { INTERRUPTED, replied, type Step, said } from "./step.js";

const EXIT_CODE = /exit code (-?\d+)>\s{0,9}$/;

const text = z.string().catch("");
const data = z.object({
  content: text,
  /** Who sent a `user.message` that the person did not type. */
  source: z.string().catch("user"),
  isAutopilotContinuation: z.boolean().catch(false),
  toolCallId: text,
  arguments: z.unknown().optional(),
  shellExecution: z.object({ exitCode: z.int() }).optional().catch(undefined),
  result: z
    .object({ content: text, kind: text, feedback: text })
    .catch({ content: "", kind: "", feedback: "" }),
});

export const copilotEvent = z
  .object({ type: z.string(), id: z.string().optional(), agentId: z.string().nullish(), data })
  .transform(({ type, id, agentId, data }): readonly Step[] => {
    const { toolCallId, result } = data;
    if (type === "tool.execution_start") return [{ kind: "called", id: toolCallId, input: data.arguments }];
    if (type === "tool.execution_complete") {
      // A command that was refused or goes on in the background has no exit code.
      const code = data.shellExecution?.exitCode ?? EXIT_CODE.exec(result.content.slice(-100))?.[1];
      return code === undefined ? [] : [{ kind: "returned", id: toolCallId, failed: Number(code) !== 0 }];
    }
    if (type === "permission.completed" && result.kind === "denied-interactively-by-user")
      return [...INTERRUPTED, ...said(result.feedback, id)];
    // A sub-agent's brief and answers are saved among the person's.
    if (agentId) return [];
    if (type === "user.message")
      return data.source === "user" && !data.isAutopilotContinuation ? said(data.content, id) : [];
    if (type === "assistant.message") return replied(data.content);
    return type === "abort" ? INTERRUPTED : [];
  });
