/** How often a run or a worker sends its heartbeat and reads the others'. */
export const BEAT_MS = 2000;
export const HEARTBEAT_TTL_MS = 15_000;
/** Counted in beats that reached Redis, so that neither an outage nor a sleeping laptop makes anyone look dead. */
export const MISSED_BEATS = 10;
/** A request with no reply is added again this often, in case Redis lost it. */
export const RESEND_MS = 10_000;
/** How long an ending waits for the other side, or for Redis. */
export const SHUTDOWN_MS = 5000;
/** Whoever misses an expired blob gets it sent again. */
export const BLOB_TTL_MS = 15 * 60_000;

const MB = 2 ** 20;
export const MOST_BYTES = { code: 256 * MB, patch: 128 * MB, docs: 16 * MB, message: 16 * MB } as const;

export function checkSize(what: keyof typeof MOST_BYTES, bytes: number): void {
  if (bytes <= MOST_BYTES[what]) return;
  throw new Error(
    `Too large to pass through Redis: ${Math.ceil(bytes / MB)} MB of ${what}, where the limit is ${MOST_BYTES[what] / MB} MB. Run without --redis.`,
  );
}
