import { setTimeout as sleep } from "node:timers/promises";
import type { Account } from "./preset.js";

/** The programs renew a login this long before it expires. */
const EARLY_MS = 5 * 60_000;
/** Looking further ahead would keep calls with long timeouts from ever running side by side. */
const LONGEST_LOOK_MS = 20 * 60_000;
const POLL_MS = 100;

/** By login file, since several specs share one. */
const held = new Set<string>();
/** The expiry of a login that a program left expired and worked all the same, so it uses another. */
const unused = new Map<string, number>();

export interface Turn {
  /** Read anew each time. */
  renewal(): Account["renewal"];
  /** The model has answered this call. */
  heard(): boolean;
  readonly timeoutMs: number;
  readonly signal: AbortSignal | undefined;
}

/**
 * Of two programs that renew one login at once, one loses, and the provider may revoke the login. So calls
 * during which it may fall due go one at a time, until one of them has saved the new login.
 */
export async function inTurn<T>(turn: Turn, run: () => Promise<T>): Promise<T> {
  const due = (): Account["renewal"] => {
    const login = turn.renewal();
    if (!login || unused.get(login.file) === login.expiresAt) return undefined;
    const horizon = Date.now() + Math.min(turn.timeoutMs, LONGEST_LOOK_MS) + EARLY_MS;
    return login.expiresAt < horizon ? login : undefined;
  };

  let login = due();
  while (login && held.has(login.file) && !turn.signal?.aborted) {
    await sleep(POLL_MS);
    // A file that is being rewritten reads as no login for a moment.
    login = turn.renewal() ? due() : login;
  }
  if (!login || turn.signal?.aborted) return run();

  const { file, expiresAt } = login;
  const wasExpired = expiresAt < Date.now();
  const noteIfUnused = (): void => {
    if (wasExpired && turn.heard() && turn.renewal()?.expiresAt === expiresAt) unused.set(file, expiresAt);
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
