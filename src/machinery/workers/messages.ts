// Any message may be lost, or come twice after Redis restarts. So a roll and a status each state all that
// holds now, and are repeated every beat: whatever is missing shows, and is sent again.
import { z } from "zod";
import type { AgentResult } from "../../agents/agent.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { harmlessEnv } from "./task-env.js";

export const idSchema = z.uuid();
const parcel = z.string().regex(/^[\w-]{1,120}$/);
const amount = z.number().min(0);

const stage = z.object({
  id: idSchema,
  code: parcel,
  env: z.record(z.string(), z.string()).transform(harmlessEnv),
});
const call = z.object({
  /** Picks among the specs on the worker's command line. */
  specKey: z.string().max(64),
  prompt: z.string(),
  timeoutMs: amount.max(2 ** 31 - 1),
});
const workSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("prepare"), stage }),
  call.extend({ kind: z.literal("probe") }),
  call.extend({ kind: z.literal("attempt"), stage, docs: parcel }),
  call.extend({ kind: z.literal("review"), stage, docs: parcel, patch: parcel }),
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
  class: z.enum(["passing", "rate-limit", "login", "context", "fatal"]),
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
const outcomeSchema = z.object({
  notes: z.array(z.string()).optional(),
  result: resultSchema.optional(),
  change: z.object({ files: z.array(z.string()), diff: z.string() }).optional(),
  fault: z.object({ inInit: z.boolean(), text: z.string() }).optional(),
});

const permitSchema = z.object({ maxCostUsd: amount });
/** `serial` counts a run's messages, so that an old one changes nothing. */
const fromRun = z.object({ from: idSchema, serial: z.int() });

export const toWorkerSchema = z.discriminatedUnion("type", [
  fromRun.extend({ type: z.literal("job"), id: idSchema, work: workSchema }),
  /** The worker drops every job and stage that this does not list. An agent starts only on a permit. */
  fromRun.extend({
    type: z.literal("roll"),
    jobs: z.array(z.object({ id: idSchema, permit: permitSchema.nullable(), mustStop: z.boolean() })),
    stages: z.array(idSchema),
  }),
]);

export const toRunSchema = z.discriminatedUnion("type", [
  /** The jobs that the worker holds, having read up to `serial`. A ready one has its workspace and a slot. */
  z.object({
    type: z.literal("status"),
    from: idSchema,
    serial: z.int(),
    jobs: z.array(z.object({ id: idSchema, isReady: z.boolean() })),
  }),
  z.object({ type: z.literal("result"), from: idSchema, id: idSchema, outcome: outcomeSchema }),
]);

export type Work = z.infer<typeof workSchema>;
export type StageOrder = z.infer<typeof stage>;
export type Permit = z.infer<typeof permitSchema>;
export type Outcome = z.infer<typeof outcomeSchema>;
export type ToWorker = z.infer<typeof toWorkerSchema>;
export type ToRun = z.infer<typeof toRunSchema>;

/** An outcome, with the patch that travels beside it. */
export interface Delivery extends Outcome {
  readonly patch?: Buffer;
}

export function patchParcelOf(jobId: string): string {
  return `${jobId}-patch`;
}

/** Jobs in one lane share slots. As on one machine, each reviewer has as many as the coding agent. */
export function laneOf(work: Work): string {
  return work.kind === "review" ? work.specKey : work.kind;
}
