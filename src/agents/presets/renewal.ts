import { setTimeout as sleep } from "node:timers/promises";
import type { Account } from "./preset.js";

/** The programs renew a login this long before it expires. */
const EARLY_MS = 5 * 60_000;
/** Looking further ahead would keep calls with long timeouts from ever running side by side. */
const MAX_LOOKAHEAD_MS = 20 * 60_000;
const POLL_MS = 100;

/** By login file, since several specs share one. */
const held = new Set<string>();
/** The expiry of a login that a program left expired and worked all the same, so it uses another. */
const unused = new Map<string, number>();

export interface RenewalWatch {
  /** Read anew each time. */
  renewal(): Account["renewal"];
  /** The model has answered this call. */
  hasAnswered(): boolean;
  readonly timeoutMs: number;
  readonly signal: AbortSignal | undefined;
}

/**
 * Of two programs that renew one login at once, one loses, and the provider may revoke the login. So calls
 * during which it may fall due go one at a time, until one of them has saved the new login.
 */
export async function withRenewalLock<T>(call: RenewalWatch, run: () => Promise<T>): Promise<T> {
  const due = (): Account["renewal"] => {
    const login = call.renewal();
    if (!login || unused.get(login.file) === login.expiresAt) return undefined;
    const horizon = Date.now() + Math.min(call.timeoutMs, MAX_LOOKAHEAD_MS) + EARLY_MS;
    return login.expiresAt < horizon ? login : undefined;
  };

  let login = due();
  while (login && held.has(login.file) && !call.signal?.aborted) {
    await sleep(POLL_MS);
    // A file that is being rewritten reads as no login for a moment.
    login = call.renewal() ? due() : login;
  }
  if (!login || call.signal?.aborted) return run();

  const { file, expiresAt } = login;
  const wasExpired = expiresAt < Date.now();
  const noteIfUnused = (): void => {
    if (wasExpired && call.hasAnswered() && call.renewal()?.expiresAt === expiresAt)
      unused.set(file, expiresAt);
  };
  held.add(file);
  const watch = setInterval(noteIfUnused, POLL_MS);
  try {
    return await run();
  } finally {
    clearInterval(watch);
    noteIfUnused();
    held.delete(file);
  }
}
