import { renderPrompt } from "../../support/prompts.js";
import { oneLine } from "../../support/text.js";
import type { AgentEnding, AgentRequest } from "../agent.js";
import { readReply } from "../reply.js";
import type { Trace } from "../trace.js";
import { Conversation, type ModelClient } from "./conversation.js";
import type { ToolCall, ToolResult, Turn, UserMessage } from "./model.js";
import { ROLES, type RoleRules, systemPrompt } from "./roles.js";
import { toStrictSchema } from "./strict-schema.js";
import { runTool, type ToolContext } from "./tools/tool.js";

/** The share of its time that a role which owes a reply keeps for giving it. */
const REPLY_SHARE = 0.15;
/** A call that lost this share of its time to the provider did not run out of time by its own doing. */
const STUCK_SHARE = 0.5;

export interface Call {
  readonly request: AgentRequest;
  readonly client: ModelClient;
  readonly toolContext: ToolContext;
  readonly trace: Trace;
  /** False where a schema would keep the model from calling tools: it is then sent only with the last ask. */
  readonly schemaWithTools: boolean;
}

export async function runLoop(call: Call): Promise<AgentEnding> {
  const { request, client, toolContext, trace } = call;
  const rules = ROLES[request.role];
  const strict = request.replySchema && toStrictSchema(request.replySchema);
  const fixed = { tools: rules.tools, needsTools: rules.changesFiles, signal: toolContext.signal };
  const conversation = new Conversation(client, { ...fixed, system: await systemPrompt(request) });
  let next: UserMessage = { role: "user", results: [], text: request.prompt };
  let mustAnswer = false;
  let askedAgain = false;

  while (conversation.turns < rules.maxSteps) {
    if (conversation.turns > 0) {
      if (Date.now() >= client.deadline) return outOfTime(request, conversation);
      if (client.meter.isSpent() && (mustAnswer || !rules.needsReply)) break;
      mustAnswer ||= rules.needsReply && nearLimit(call, conversation, next);
      if (mustAnswer) next = { ...next, text: `${next.text}\n\n${renderPrompt("builtin-finish")}`.trim() };
    }
    conversation.add(next);
    const schema = call.schemaWithTools || mustAnswer ? strict?.json : undefined;
    const turn = await conversation.nextTurn({ mustAnswer, schema });
    if (turn === undefined) return outOfTime(request, conversation);
    if ("class" in turn) return { kind: "failed", failure: turn };

    const { text, calls } = turn.message;
    const isBlank = text.trim() === "";
    trace.text(text);
    if (turn.stop === "refused") return refusal(rules, text);
    conversation.add(isBlank && calls.length === 0 ? { role: "assistant", text: "…", calls } : turn.message);
    if (turn.stop === "context-full" && !conversation.shortenHistory()) {
      return {
        kind: "failed",
        failure: { class: "context", detail: "The reply filled the context window." },
      };
    }
    if (calls.length > 0) {
      next = { role: "user", results: await useTools(call, conversation, turn, mustAnswer), text: "" };
      continue;
    }

    const reply = strict?.restore(text) ?? text;
    const reminder = followUp(request, turn, reply);
    if (reminder === undefined || askedAgain) {
      // A coding agent may end in silence once it has worked. Other silence is the provider's fault.
      if (!isBlank || (!rules.needsReply && trace.steps().length > 0)) return { kind: "replied", reply };
      return {
        kind: "failed",
        failure: { class: "transient", detail: "The model's reply was empty, twice." },
      };
    }
    askedAgain = true;
    mustAnswer ||= turn.stop === "done" && !isBlank;
    next = { role: "user", results: [], text: reminder };
  }
  return { kind: "timed-out" };
}

function nearLimit(call: Call, conversation: Conversation, next: UserMessage): boolean {
  const { tools, maxSteps } = ROLES[call.request.role];
  if (tools.length === 0) return false;
  // One step is spare, for a server that ignores the ban on tools.
  if (conversation.turns >= maxSteps - 2) return true;
  return (
    Date.now() >= toolDeadline(call, conversation) || !call.client.meter.affords(conversation.size(next), 3)
  );
}

function toolDeadline({ request, client }: Call, conversation: Conversation): number {
  if (!ROLES[request.role].needsReply) return client.deadline;
  return client.deadline - Math.max(request.timeoutMs * REPLY_SHARE, 2 * conversation.slowestTurnMs);
}

async function useTools(
  call: Call,
  conversation: Conversation,
  turn: Turn,
  banned: boolean,
): Promise<ToolResult[]> {
  const toolContext = { ...call.toolContext, deadline: toolDeadline(call, conversation) };
  const answer = async (toolCall: ToolCall): Promise<ToolResult> => {
    const notRun = (why: string): ToolResult => ({
      id: toolCall.id,
      output: `Not run: ${why}`,
      isError: true,
    });
    if (banned || toolContext.signal.aborted) return notRun("no time is left for tools.");
    // Half a call can still be valid, and would write half a file.
    if (turn.stop !== "done" && toolCall === turn.message.calls.at(-1)) {
      return notRun("the call was cut off at the output limit. Do it in smaller parts.");
    }
    return runTool(ROLES[call.request.role].tools, toolCall, toolContext);
  };
  const results: ToolResult[] = [];
  for (const toolCall of turn.message.calls) {
    const result = await answer(toolCall);
    call.trace.tool(toolCall.name, toolCall.input, result.output);
    results.push(result);
  }
  return results;
}

/** Why a turn without tool calls is not yet the reply. Asking within the conversation is cheaper than a new one. */
function followUp(request: AgentRequest, turn: Turn, reply: string): string | undefined {
  const reading = request.replySchema && readReply(reply, request.replySchema);
  const isBlank = reply.trim() === "";
  if (reading?.ok || (request.role === "probe" && !isBlank)) return undefined;
  const ask = (why: Record<string, string>): string =>
    renderPrompt("builtin-again", { cutOff: "", blank: "", invalid: "", ...why });
  if (turn.stop !== "done") return ask({ cutOff: "yes" });
  if (isBlank) return ask({ blank: "yes" });
  return reading && ROLES[request.role].tools.length > 0 ? ask({ invalid: reading.error }) : undefined;
}

/** A refusal is about one prompt, so it must not stop the night, nor be scored as an empty attempt. */
function refusal(rules: RoleRules, text: string): AgentEnding {
  const detail = `The model refused. ${oneLine(text)}`.trim();
  return rules.needsReply
    ? { kind: "replied", reply: detail }
    : { kind: "failed", failure: { class: "transient", detail } };
}

function outOfTime(request: AgentRequest, conversation: Conversation): AgentEnding {
  if (request.signal?.aborted) return { kind: "aborted" };
  if (conversation.turns > 0 && conversation.lostMs < request.timeoutMs * STUCK_SHARE)
    return { kind: "timed-out" };
  const detail = `The time ran out after ${Math.round(conversation.lostMs / 1000)} s without an answer from the provider.`;
  return { kind: "failed", failure: { class: "transient", detail } };
}
