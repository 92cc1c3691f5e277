import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CannotWorkError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import type { Launcher } from "./launcher.js";
import { ProcessRecords } from "./process-records.js";
import { systemTable } from "./process-table.js";
import { type Runtime, runProcess } from "./run-process.js";
import { systemSandbox } from "./sandbox/sandbox.js";

const SELF_TEST_TIMEOUT_MS = 30_000;

export interface LauncherOptions {
  readonly sandbox: "auto" | "require" | "off";
  /** What programs may not see, apart from their own place. A missing path is made as a folder. */
  readonly hidden: readonly string[];
  /** What every program may write, besides what its request allows. */
  readonly writable?: readonly string[];
  /** Where running programs are noted. The caller holds a lock on it. */
  readonly ledgerDir: string;
}

export interface OpenLauncher extends Launcher {
  readonly sandboxed: boolean;
  /** Why `auto` has no sandbox, and the fix. */
  readonly warning: string | null;
  /** Stops what still runs. Later requests end as `aborted`. */
  close(): Promise<void>;
}

/** Ends what a killed launcher left on the same `ledgerDir`, and finds out whether the sandbox works here. */
export async function openLauncher(options: LauncherOptions): Promise<OpenLauncher> {
  const table = systemTable();
  const records = new ProcessRecords(options.ledgerDir, table);
  await records.endLeftovers();

  const closing = new AbortController();
  const bare: Runtime = { table, records, sandbox: null, trees: new Set(), closing: closing.signal };
  const { runtime, warning } = await chooseSandbox(bare, options);

  const running = new Set<Promise<unknown>>();
  const killAll = (): void => {
    for (const tree of runtime.trees) tree.killNow();
  };
  return {
    sandboxed: runtime.sandbox !== null,
    warning,
    run(request) {
      // A crash or a hasty exit must not leave agents spending money.
      if (running.size === 0) process.on("exit", killAll);
      const writable = [...(request.writable ?? []), ...(options.writable ?? [])];
      const result = runProcess(runtime, { ...request, writable }).finally(() => {
        running.delete(result);
        if (running.size === 0) process.off("exit", killAll);
      });
      running.add(result);
      return result;
    },
    async close() {
      closing.abort();
      await Promise.allSettled(running);
    },
  };
}

async function chooseSandbox(
  bare: Runtime,
  options: LauncherOptions,
): Promise<{ runtime: Runtime; warning: string | null }> {
  if (options.sandbox === "off") return { runtime: bare, warning: null };
  const sandbox = systemSandbox([...options.hidden, options.ledgerDir]);
  const runtime = { ...bare, sandbox };
  const fault = sandbox ? await selfTest(runtime) : `there is none for ${process.platform}`;
  if (fault === null) {
    for (const path of options.hidden) makeIfMissing(path);
    return { runtime, warning: null };
  }
  const problem = `No sandbox: ${fault}. ${sandbox?.fix ?? "Use Linux or macOS."}`;
  if (options.sandbox === "require") {
    throw new CannotWorkError(`${problem} Or pass --sandbox off to run without one.`);
  }
  const risk = "Until then agents can read and write all that you can, the source repository included.";
  return { runtime: bare, warning: `${problem} ${risk}` };
}

/** An installed sandbox may still be forbidden to work, as in most containers. Returns the fault. */
async function selfTest(runtime: Runtime): Promise<string | null> {
  const dir = mkdtempSync(join(tmpdir(), "nightschool-trial-"));
  try {
    const result = await runProcess(runtime, {
      argv: ["/bin/sh", "-c", "echo ok > trial"],
      place: { dir, scratchDir: dir },
      env: {},
      timeoutMs: SELF_TEST_TIMEOUT_MS,
    });
    if (result.exitCode === 0) return null;
    return oneLine(result.stderr, 300).replace(/\.$/, "") || `its self-test ended as ${result.ending}`;
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

/** Only what exists can be covered, and a folder made later would show in programs that already run. */
function makeIfMissing(path: string): void {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch {
    // It is a file, or lies where nightschool cannot put anything either.
  }
}
