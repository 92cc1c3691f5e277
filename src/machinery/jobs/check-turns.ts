// Workspaces share the machine's ports and services. Tests that run side by side fail for no fault of
// their own, or pass by talking to another attempt's server.
import { setTimeout as sleep } from "node:timers/promises";
import PQueue from "p-queue";
import type { CheckResult } from "../../model/review.js";
import { oneLine } from "../../support/text.js";

const PORT_TAKEN = /^.*(address already in use|port \d+ is already (in use|allocated)).*$/im;
const WAITS_MS = [1000, 4000, 15_000];

const turns = new PQueue({ concurrency: 1 });

export function inTurn<T>(check: () => Promise<T>): Promise<T> {
  return turns.add(check);
}

/** An agent or a reviewer may be running the same tests. Throws if the port stays taken, as that is no verdict. */
export async function whenPortIsFree(
  check: () => Promise<CheckResult[] | null>,
  signal: AbortSignal,
  waitsMs: readonly number[] = WAITS_MS,
): Promise<CheckResult[] | null> {
  for (let tries = 0; ; tries++) {
    const results = await check();
    const failures = (results ?? []).filter(({ passed }) => !passed);
    const [complaint] = PORT_TAKEN.exec(failures.map(({ output }) => output).join("\n")) ?? [];
    if (complaint === undefined) return results;
    if (tries === waitsMs.length) throw new Error(`A port stayed in use: ${oneLine(complaint)}`);
    if (!(await sleep(waitsMs[tries], true, { signal }).catch(() => false))) return null;
  }
}
