// A run sends requests to a worker's BullMQ queue, and each job's return value is the reply. A request may be
// lost, or come twice after Redis restarts, so serving one twice has the effect of serving it once.
import { z } from "zod";
import type { AgentResult } from "../../agents/agent.js";
import { messageOf } from "../../support/errors.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { InitFailedError } from "../../workspace/workspace.js";
import { harmlessEnv } from "./task-env.js";

const id = z.uuid();
const blob = z.string().regex(/^[\w-]{1,120}$/);
const amount = z.number().min(0);

const environment = z.object({
  id,
  code: blob,
  env: z.record(z.string(), z.string()).transform(harmlessEnv),
});
const call = z.object({
  /** Picks among the specs on the worker's command line. */
  specKey: z.string().max(64),
  prompt: z.string(),
  timeoutMs: amount.max(2 ** 31 - 1),
});
const workSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("prepare"), environment }),
  call.extend({ kind: z.literal("probe") }),
  call.extend({ kind: z.literal("attempt"), environment, docs: blob }),
  call.extend({ kind: z.literal("review"), environment, docs: blob, patch: blob }),
]);

export const docsSchema: z.ZodType<DocSet> = z.record(
  z.string(),
  z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("file"), base64: z.string() }),
    z.object({ kind: z.literal("link"), target: z.string() }),
    z.object({ kind: z.literal("absent") }),
  ]),
);

const failureSchema = z.object({
  class: z.enum(["transient", "rate-limit", "login", "context", "fatal"]),
  detail: z.string(),
  resetAt: z.number().optional(),
});

const resultSchema: z.ZodType<AgentResult> = z.object({
  ending: z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("replied"), reply: z.string(), complaint: failureSchema.optional() }),
    z.object({ kind: z.literal("timed-out") }),
    z.object({ kind: z.literal("aborted") }),
    z.object({
      kind: z.literal("failed"),
      failure: failureSchema,
    }),
  ]),
  usage: z.object({ inputTokens: amount, outputTokens: amount, costUsd: amount, estimated: z.boolean() }),
  trace: z.array(
    z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("text"), text: z.string() }),
      z.object({ kind: z.literal("tool"), name: z.string(), input: z.string(), output: z.string() }),
    ]),
  ),
  durationMs: z.number(),
});

/** A fault may come with a result, when the agent was paid and its change could not be read. */
export const replySchema = z.object({
  /** Its workspace is there, and it holds a slot. */
  isReady: z.boolean().optional(),
  notes: z.array(z.string()).optional(),
  result: resultSchema.optional(),
  change: z.object({ files: z.array(z.string()), diff: z.string() }).optional(),
  fault: z.object({ inInit: z.boolean(), text: z.string() }).optional(),
});

const permitSchema = z.object({ maxCostUsd: amount });

export const requestSchema = z.discriminatedUnion("type", [
  /** Answered when the job is ready, or has ended without calling an agent. */
  z.object({ type: z.literal("open"), id, work: workSchema }),
  /** An agent starts only on a permit, which the run gives once it has booked the call. Answered when it ends. */
  z.object({ type: z.literal("start"), id, permit: permitSchema }),
  /** Stops and forgets a job or a task's environment. */
  z.object({ type: z.literal("release"), id }),
]);

export type Work = z.infer<typeof workSchema>;
export type EnvironmentOrder = z.infer<typeof environment>;
export type Permit = z.infer<typeof permitSchema>;
export type Request = z.infer<typeof requestSchema>;
/** A reply, with the patch that travels beside it. An empty one asks the run to hand the work out again. */
export type Outcome = z.infer<typeof replySchema> & { readonly patch?: Buffer };

export function faulty(error: unknown): Outcome {
  return { fault: { inInit: error instanceof InitFailedError, text: messageOf(error) } };
}

export function patchOf(jobId: string): string {
  return `${jobId}-patch`;
}

/** Jobs in one lane share slots. As on one machine, each reviewer has as many as the coding agent. */
export function laneOf(work: Work): string {
  return work.kind === "review" ? work.specKey : work.kind;
}
