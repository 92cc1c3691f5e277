// Which agent wrote a line. The line itself tells, since agents run each other's hooks.
import { z } from "zod";
import { claudeMessage, claudeQueued } from "./formats/claude.js";
import { codexEvent, codexSession } from "./formats/codex.js";
import { copilotEvent } from "./formats/copilot.js";
import { cursorMessage, cursorTurnEnd } from "./formats/cursor.js";
import { geminiMessage, geminiSession } from "./formats/gemini.js";
import type { Step } from "./formats/step.js";

const BOOKKEEPING =
  /^(summary|system|attachment|progress|queue-operation|last-prompt|file-history-\w+|\w+-title|(permission-)?mode|agent-(name|color|setting)|pr-link|worktree-state|turn_context|compacted|world_state|api-request[\w-]*|call-started|declined-call|atis-latch|tools-used|cost-state|token_usage_record|inter_agent_\w+)$/;

const envelope = z.looseObject({
  type: z.string().max(100).default(""),
  attachment: z.object({ type: z.string() }).optional().catch(undefined),
});
const nothing = z.unknown().transform((): Step[] => []);

function formatOf(line: z.infer<typeof envelope>): z.ZodType<readonly Step[]> | undefined {
  const { type } = line;
  if (line.attachment?.type === "queued_command") return claudeQueued;
  if (BOOKKEEPING.test(type) || "$set" in line || "$patch" in line || "$rewindTo" in line) return nothing;
  if (type === "turn_ended") return cursorTurnEnd;
  if ("message" in line) return type === "" ? cursorMessage : claudeMessage;
  if (type === "session_meta") return codexSession;
  if (type === "event_msg" || type === "response_item") return codexEvent;
  if (/^(user|gemini|info|error|warning)$/.test(type)) return geminiMessage;
  if ("projectHash" in line) return geminiSession;
  return type === "abort" || type.includes(".") ? copilotEvent : undefined;
}

/** Undefined for a line that no agent is known to write. */
export function stepsOf(line: unknown): readonly Step[] | undefined {
  const { data } = envelope.safeParse(line);
  return data && formatOf(data)?.safeParse(line).data;
}
