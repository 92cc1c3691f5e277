import { z } from "zod";
import { INTERRUPTED, inside, type Part, parts, replied, type Step, said, textOf } from "./step.js";

/** In the result as JSON, where a line ends in `\n`. */
const FAILED = /(?:\\n|")Exit Code: -?[1-9]/;
const FROM_THE_PROGRAM =
  /^(I ran the following shell command:|System: |Here is (the user's|a summary of changes in the user's) editor context)/;
const ATTACHED_FILES = "--- Content from referenced files ---";

const call = z.object({
  id: z.string(),
  status: z.string().default("success"),
  args: z.unknown().optional(),
  result: z.unknown().optional(),
});

export const geminiMessage = z
  .object({
    id: z.string(),
    timestamp: z.string().catch(""),
    type: z.string(),
    content: parts,
    /** What was typed, where `content` has files or a command's template as well. */
    displayContent: parts.nullish(),
    toolCalls: z.array(call).default([]),
  })
  .transform(({ id, timestamp, type, content, displayContent, toolCalls }): readonly Step[] => {
    // Only a restored chat has the program's opening and the first message as one.
    if (content.length > 1 && content[0]?.text.startsWith("<session_context>")) return [{ kind: "replayed" }];
    if (type === "user")
      return said(typedIn(displayContent?.length ? displayContent : content), id + timestamp, id);
    if (type === "gemini") return [...replied(textOf(content)), ...toolCalls.flatMap(stepsOfCall)];
    return textOf(content).startsWith("Request cancelled") ? INTERRUPTED : [];
  });

function typedIn(content: readonly Part[]): string {
  const text = textOf(content).trim();
  if (text.startsWith("User steering update:")) return inside("user_input", text) ?? "";
  if (FROM_THE_PROGRAM.test(text) || content.some((part) => "functionResponse" in part)) return "";
  return text.split(ATTACHED_FILES, 1)[0] ?? "";
}

function stepsOfCall({ id, args, status, result }: z.infer<typeof call>): Step[] {
  const called: Step = { kind: "called", id, input: args };
  if (status === "cancelled") return [called, ...INTERRUPTED];
  if (status !== "success" && status !== "error") return [called];
  return [
    called,
    { kind: "returned", id, failed: status === "error" || FAILED.test(JSON.stringify(result ?? "")) },
  ];
}

export const geminiSession = z
  .object({ kind: z.string().optional() })
  .transform(({ kind }): Step[] => (kind === "subagent" ? [{ kind: "delegated" }] : []));
