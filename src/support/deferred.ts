export interface Deferred<T> {
  readonly promise: Promise<T>;
  resolve(value: T): void;
}

export function deferred<T>(): Deferred<T> {
  let resolve: (value: T) => void = () => {};
  const promise = new Promise<T>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/** Undefined when the milliseconds run out first, or the signal aborts. */
export async function within<T>(limit: number | AbortSignal, promise: Promise<T>): Promise<T | undefined> {
  const late = deferred<undefined>();
  const giveUp = (): void => late.resolve(undefined);
  const race = Promise.race([promise, late.promise]);
  if (typeof limit === "number") {
    const timer = setTimeout(giveUp, limit);
    return race.finally(() => clearTimeout(timer));
  }
  if (limit.aborted) giveUp();
  limit.addEventListener("abort", giveUp);
  return race.finally(() => limit.removeEventListener("abort", giveUp));
}
