import {
  CannotWorkError,
  codeOf,
  isDiskFull,
  messageOf,
  reasonFor,
  UsageError,
} from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import type { Stop } from "./stop.js";

/** Describes a fault that costs only the job that met it. One that the run cannot outlive is thrown again. */
export function jobFault(error: unknown): string {
  const endsRun =
    error instanceof UsageError ||
    error instanceof CannotWorkError ||
    isDiskFull(error) ||
    codeOf(error)?.startsWith("SQLITE_");
  if (endsRun) throw error;
  return oneLine(messageOf(error), 600);
}

/** Like `Promise.all`, but nothing is left running behind a rejection. The first one stops the run. */
export async function allEnded<T>(stop: Stop, work: readonly Promise<T>[]): Promise<T[]> {
  for (const promise of work)
    promise.catch((error) => stop.now({ status: "failed", reason: reasonFor(error) }));
  await Promise.allSettled(work);
  return Promise.all(work);
}
