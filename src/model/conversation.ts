// What is kept of a conversation: signals, and where its transcript is. Never what was said.
import { z } from "zod";

/** The source of a task whose prompt is in a person's own words. */
export const FROM_CONVERSATION = "conversation";

export const signalsSchema = z.object({
  /** A fingerprint of what the person had said by then. It is read again only if that changes. */
  version: z.string(),
  endedAt: z.number(),
  interruptions: z.int(),
  /** How the last test command ended. */
  tests: z.enum(["passed", "failed"]).nullable(),
  commits: z.array(z.string()),
  skippedLines: z.int(),
  /** Each in a model's words. One that holds for other work too has a topic, which its repeats share. */
  corrections: z.array(z.object({ rule: z.string(), topic: z.string().nullable() })),
  /** Which of the person's messages make up the request, from 1. */
  request: z.array(z.int()),
  /** Fingerprints of the messages, by which a fork's copies are known. Missing in records of earlier releases. */
  turns: z.array(z.string()).optional(),
  /** It goes on from another conversation. The rest is about its own part. */
  isFork: z.boolean().optional(),
});

export type Signals = z.infer<typeof signalsSchema>;

export interface Conversation {
  readonly id: string;
  /** `review` for the comments on a pull request. */
  readonly agent: string;
  readonly startedAt: number;
  readonly lastAt: number;
  readonly transcript: string | null;
  /** Which chat, where one file holds many. */
  readonly section: string | null;
  /** By trial, whether it was given the lesson. */
  readonly arms: Readonly<Record<string, boolean>>;
  readonly rating: "good" | "bad" | null;
  /** How often the writer failed to read it. */
  readonly failures: number;
  /** Null until a night has read it. */
  readonly signals: Signals | null;
}
