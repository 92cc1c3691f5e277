import { setMaxListeners } from "node:events";

/** A longer timer would fire at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Runs `work` with a signal that aborts with any of `signals`, or after `timeoutMs`. Unlike `AbortSignal.any`,
 * it leaves nothing behind on signals that live all night.
 */
export async function withAbort<T>(
  signals: readonly (AbortSignal | undefined)[],
  timeoutMs: number | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer =
    timeoutMs === undefined ? undefined : setTimeout(abort, Math.min(timeoutMs, LONGEST_TIMER_MS));
  for (const signal of signals.filter((one) => one !== undefined)) {
    setMaxListeners(0, signal);
    signal.addEventListener("abort", abort);
    if (signal.aborted) abort();
  }
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    for (const signal of signals) signal?.removeEventListener("abort", abort);
  }
}
