import { z } from "zod";
import { withoutDeepNesting } from "../json-depth.js";
import type { Tokens } from "../prices.js";

export const tokenCount = z.number().nonnegative();

export type JsonSchema = Readonly<Record<string, unknown>>;

export interface ToolDefinition {
  readonly name: string;
  readonly description: string;
  readonly parameters: JsonSchema;
}

export interface ToolCall {
  readonly id: string;
  readonly name: string;
  /** The arguments as the model wrote them, which need not be valid JSON. */
  readonly input: string;
  /** What the API attached to the call, and refuses the conversation without. */
  readonly native?: unknown;
}

export interface ToolResult {
  readonly id: string;
  readonly output: string;
  readonly isError: boolean;
}

export interface UserMessage {
  readonly role: "user";
  /** One for each call in the message before. */
  readonly results: readonly ToolResult[];
  readonly text: string;
}

export interface AssistantMessage {
  readonly role: "assistant";
  readonly text: string;
  readonly calls: readonly ToolCall[];
  /** The API's own form, with reasoning that must go back unchanged. Only its adapter reads it. */
  readonly native?: unknown;
  /** Whether the text is a remark on the way or the answer, where the model labels it. */
  readonly phase?: "commentary" | "final_answer" | undefined;
}

/** A conversation in a form that both APIs can be given. */
export type Message = UserMessage | AssistantMessage;

/** What a request asks for that some servers and models reject. */
export type Feature =
  | "schema"
  | "caching"
  | "tools"
  | "tool-choice"
  | "system-role"
  | "max-completion-tokens"
  | "encrypted-reasoning"
  | "reasoning-with-tools";

export interface ModelRequest {
  readonly system: string;
  readonly messages: readonly Message[];
  readonly tools: readonly ToolDefinition[];
  /** The work is to change files, so a reply without tools is worth nothing. */
  readonly needsTools: boolean;
  /** The tools stay listed, since the history names them, but may not be called. */
  readonly mustAnswer: boolean;
  readonly schema: JsonSchema | undefined;
  readonly maxOutputTokens: number;
  readonly signal: AbortSignal;
}

export interface Turn {
  readonly message: AssistantMessage;
  readonly stop: "done" | "cut-off" | "context-full" | "refused";
  /** Undefined when the server counts none. */
  readonly tokens: Tokens | undefined;
}

/** Sends one request without the `dropped` features. Throws what the SDK throws. */
export type Adapter = (request: ModelRequest, dropped: ReadonlySet<Feature>) => Promise<Turn>;

/** The server answered with success, but not in the API's form. */
export class NotTheApiError extends Error {
  override readonly name = "NotTheApiError";
}

/** Shortened output can end in half a surrogate pair, which the APIs reject as invalid JSON. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "\ufffd");
}

/** A call's arguments for the history, where servers accept only an object. */
export function argumentsOf(call: ToolCall): object {
  try {
    const input: unknown = withoutDeepNesting(JSON.parse(call.input));
    return typeof input === "object" && input !== null && !Array.isArray(input) ? input : {};
  } catch {
    return {};
  }
}
