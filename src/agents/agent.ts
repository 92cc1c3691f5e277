import type { z } from "zod";
import type { Role, TraceStep } from "../model/agent.js";
import type { Place } from "../process/launcher.js";

export interface AgentRequest {
  readonly role: Role;
  readonly prompt: string;
  readonly place: Place;
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
  /** Passed on to agents that take a cap for one call. */
  readonly maxCostUsd?: number;
  /** The reply's shape, for agents with structured output. The caller still validates the reply. */
  readonly replySchema?: z.ZodType;
  /** Added to the agent's environment. */
  readonly env?: Readonly<Record<string, string>>;
}

/** A call that ends `timed-out` having spent this share of its `maxCostUsd` was ended by the cap. */
export const CAP_REACHED = 0.95;

export interface Usage {
  /** All input, cached or not. */
  readonly inputTokens: number;
  readonly outputTokens: number;
  readonly costUsd: number;
  /** The agent reported no cost, so it was worked out from tokens or characters. */
  readonly estimated: boolean;
}

export type FailureClass = "transient" | "rate-limit" | "login" | "context" | "fatal";

export interface Failure {
  readonly class: FailureClass;
  /** What happened. For `login` and `fatal`, also the fix. */
  readonly detail: string;
  /** When a limit lifts, in epoch milliseconds, if the provider said. */
  readonly resetAt?: number;
}

/** `timed-out` is a healthy agent that ran out of time, steps or its cost cap. One stuck on its provider has `failed`. */
export type AgentEnding =
  /** `complaint` is what its last words would mean if it changed nothing. */
  | { readonly kind: "replied"; readonly reply: string; readonly complaint?: Failure }
  | { readonly kind: "timed-out" }
  | { readonly kind: "aborted" }
  | { readonly kind: "failed"; readonly failure: Failure };

export interface AgentResult {
  readonly ending: AgentEnding;
  readonly usage: Usage;
  readonly trace: readonly TraceStep[];
  readonly durationMs: number;
}

export interface Agent {
  /** The spec as the user wrote it. Stored results are reused only under the same one. */
  readonly spec: string;
  /** Never throws for what the agent or its provider does: that is in the ending. */
  run(request: AgentRequest): Promise<AgentResult>;
}
