import { z } from "zod";
import { parseSpec } from "../../agents/spec.js";
import { fingerprint } from "../../support/hash.js";
import { oneLine } from "../../support/text.js";

/** What a run or a worker says of itself. A spec goes by its key, and its text is only for people to read. */
export const cardSchema = z.object({
  name: z.string().max(300),
  version: z.string().max(100),
  /** Null for a run that only reviews. */
  agent: z.object({ key: z.string().max(64), text: z.string().max(300) }).nullable(),
  reviewers: z.array(z.string().max(64)).max(100),
  hasInitCommand: z.boolean(),
  slots: z.int().min(0).max(10_000),
});

export type Card = z.infer<typeof cardSchema>;

/** The same for two spellings of one command. */
export function specKey(spec: string): string {
  return fingerprint(parseSpec(spec));
}

export function describeAgent(spec: string, redact: (text: string) => string): Card["agent"] {
  return { key: specKey(spec), text: oneLine(redact(spec), 300) };
}

/** Why the worker may not work for the run, or null if it may. */
export function mismatch(run: Card, worker: Card): string | null {
  if (run.version !== worker.version)
    return `it has nightschool ${worker.version}, and the run has ${run.version}. Install the same version on both.`;
  if (run.agent === null || run.agent.key === worker.agent?.key) return null;
  return `its agent is "${worker.agent?.text}", and the run's is "${run.agent.text}". Give both the same --agent.`;
}
