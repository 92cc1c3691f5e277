import { deferred } from "../../support/deferred.js";

/** Undefined when the time runs out first. */
export async function within<T>(ms: number, promise: Promise<T>): Promise<T | undefined> {
  const late = deferred<undefined>();
  const timer = setTimeout(() => late.resolve(undefined), ms);
  return Promise.race([promise, late.promise]).finally(() => clearTimeout(timer));
}

/** Runs `send` soon after each call, but once for many calls, so that nothing piles up while Redis is away. */
export function coalesced(send: () => Promise<void>): () => void {
  let isDue = false;
  let last = Promise.resolve();
  return () => {
    if (isDue) return;
    isDue = true;
    last = last.then(() => {
      isDue = false;
      return send();
    });
  };
}
