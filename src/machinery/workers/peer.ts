import { hostname } from "node:os";
import { z } from "zod";
import { parseSpec } from "../../agents/spec.js";
import { fingerprint } from "../../support/hash.js";
import { packageVersion } from "../../support/package.js";
import { oneLine } from "../../support/text.js";

/** What a run or a worker says of itself. A spec goes by its key, and its text is only for people to read. */
export const peerInfoSchema = z.object({
  name: z.string().max(300),
  version: z.string().max(100),
  /** Null for a run that only reviews. */
  agent: z.object({ key: z.string().max(64), text: z.string().max(300) }).nullable(),
  reviewers: z.array(z.string().max(64)).max(100),
  hasInitCommand: z.boolean(),
  slots: z.int().min(0).max(10_000),
});

export type PeerInfo = z.infer<typeof peerInfoSchema>;

/** The same for two spellings of one command. */
export function specKey(spec: string): string {
  return fingerprint(parseSpec(spec));
}

/** The protocol's number tells two builds of one version apart. */
export function describeSelf(agent: string | null, redact: (text: string) => string): PeerInfo {
  return {
    name: `${hostname()}:${process.pid}`,
    version: `${packageVersion()} (protocol 2)`,
    agent: agent === null ? null : { key: specKey(agent), text: oneLine(redact(agent), 300) },
    reviewers: [],
    hasInitCommand: false,
    slots: 0,
  };
}

/** Why the worker may not work for the run, or null if it may. */
export function mismatch(run: PeerInfo, worker: PeerInfo): string | null {
  if (run.version !== worker.version)
    return `it has nightschool ${worker.version}, and the run has ${run.version}. Install the same version on both.`;
  if (run.agent === null || run.agent.key === worker.agent?.key) return null;
  return `its agent is "${worker.agent?.text}", and the run's is "${run.agent.text}". Give both the same --agent.`;
}
