import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import type { Readable } from "node:stream";
import { execa, type ResultPromise } from "execa";
import { codeOf, messageOf } from "../support/errors.js";
import { withAbort } from "./abort.js";
import type { ProcessRequest, ProcessResult } from "./launcher.js";
import { CappedBytes, LineSplitter, leftOutLine, MAX_STDOUT_BYTES } from "./output.js";
import type { ProcessRecords } from "./process-records.js";
import type { LiveProcess, ProcessTable } from "./process-table.js";
import { newMarker, ProcessTree } from "./process-tree.js";
import { denialIn } from "./sandbox/denial.js";
import type { Sandbox } from "./sandbox/sandbox.js";
import { javaTempVariable, makeTempDir, tempVariables } from "./temp-dir.js";

const MAX_STDERR_BYTES = 256 * 2 ** 10;
/** Time for a program that is told to stop to report what it has spent. */
const STOP_GRACE_MS = 3000;
const LEFTOVER_GRACE_MS = 300;
/** The pipes close at once, unless a process that could not be ended holds them. */
const PIPE_TIMEOUT_MS = 2000;

export interface Runtime {
  readonly table: ProcessTable;
  readonly records: ProcessRecords;
  readonly sandbox: Sandbox | null;
  readonly trees: Set<ProcessTree>;
  readonly closing: AbortSignal;
}

type Ending = ProcessResult["ending"];
type Outcome = Omit<ProcessResult, "durationMs">;

export async function runProcess(runtime: Runtime, request: ProcessRequest): Promise<ProcessResult> {
  const began = performance.now();
  const marker = newMarker();
  runtime.records.create(marker);
  try {
    const outcome = await startAndWatch(runtime, request, marker);
    return { ...outcome, durationMs: Math.round(performance.now() - began) };
  } finally {
    runtime.records.remove(marker);
  }
}

async function startAndWatch(runtime: Runtime, request: ProcessRequest, marker: string): Promise<Outcome> {
  if (request.signal?.aborted || runtime.closing.aborted) return neverRan("aborted", "");
  let child: ResultPromise;
  try {
    child = start(runtime.sandbox, request, marker);
  } catch (error) {
    return notStarted(request, error);
  }
  if (child.pid === undefined) return notStarted(request, await child);

  const tree = ProcessTree.ofChild(runtime.table, marker, child.pid);
  runtime.records.addProcess(tree.proof);
  runtime.trees.add(tree);
  try {
    const outcome = await watch(runtime, request, child, tree);
    if (!runtime.sandbox || outcome.ending !== "exited" || outcome.exitCode === 0) return outcome;
    if (runtime.sandbox.failedToStart(outcome)) return notStarted(request, outcome.stderr.trim());
    return { ...outcome, denial: denialIn(`${outcome.stdout}\n${outcome.stderr}`, request.place.dir) };
  } finally {
    runtime.trees.delete(tree);
  }
}

function start(sandbox: Sandbox | null, request: ProcessRequest, marker: string): ResultPromise {
  const cwd = resolve(request.place.dir);
  // First, since the sandbox opens only folders that exist.
  mkdirSync(request.place.scratchDir, { recursive: true });
  const { argv, env, hasPrivateTmp } = sandbox?.wrap(request) ?? { ...request, hasPrivateTmp: false };
  const tempDir = hasPrivateTmp ? "/tmp" : makeTempDir(request.place, marker);
  const java = sandbox !== null && !hasPrivateTmp && javaTempVariable(tempDir, env);
  const [program = "", ...args] = argv;
  return execa(program, args, {
    cwd,
    env: { ...env, ...tempVariables(tempDir), ...java, PWD: cwd, [marker]: "1" },
    extendEnv: false,
    // A session of its own, which the terminal's signals do not reach.
    detached: true,
    buffer: false,
    reject: false,
    ...(request.input ? { input: request.input } : { stdin: "ignore" }),
  });
}

async function watch(
  runtime: Runtime,
  request: ProcessRequest,
  child: ResultPromise,
  tree: ProcessTree,
): Promise<Outcome> {
  const broken = new AbortController();
  const stdout = capture(child.stdout, MAX_STDOUT_BYTES, request.onLine, broken);
  const stderr = capture(child.stderr, MAX_STDERR_BYTES, undefined, broken);
  const exited = new Promise((done) => child.once("exit", done));
  const ending = await firstOf(exited, request.timeoutMs, [request.signal, runtime.closing, broken.signal]);

  // A sandbox's own processes would take the program with them before it could say a last word.
  const isWrapper = ({ pid, parent }: LiveProcess): boolean =>
    runtime.sandbox?.hasWrapperProcesses === true && (pid === child.pid || parent === child.pid);
  if (ending === "exited")
    await tree.end("SIGTERM", runtime.sandbox?.hasWrapperProcesses ? 0 : LEFTOVER_GRACE_MS);
  else await tree.end(request.stopSignal ?? "SIGTERM", STOP_GRACE_MS, isWrapper);

  child.stdin?.destroy();
  await firstOf(child, PIPE_TIMEOUT_MS, []);
  const outcome = { ending, exitCode: child.exitCode, stdout: stdout(), stderr: stderr() };
  broken.signal.throwIfAborted();
  return outcome;
}

/** Returns the function that ends the capture. What `onLine` throws aborts `broken`. */
function capture(
  stream: Readable | null,
  maxBytes: number,
  onLine: ProcessRequest["onLine"],
  broken: AbortController,
): () => string {
  const kept = new CappedBytes(maxBytes);
  const tell = (line: string): void => {
    try {
      if (!broken.signal.aborted) onLine?.(line);
    } catch (error) {
      broken.abort(error);
    }
  };
  const lines = onLine && new LineSplitter(tell);
  stream?.on("data", (chunk: Buffer) => {
    kept.add(chunk);
    lines?.add(chunk);
  });
  return () => {
    stream?.destroy();
    lines?.flush();
    return kept.take(leftOutLine);
  };
}

function firstOf(
  exited: Promise<unknown>,
  timeoutMs: number,
  signals: readonly (AbortSignal | undefined)[],
): Promise<Ending> {
  return withAbort(signals, timeoutMs, (signal) => {
    const stopped = signal.aborted ? Promise.resolve() : once(signal, "abort");
    return Promise.race<Ending>([
      exited.then(() => "exited"),
      stopped.then(() => (signals.some((one) => one?.aborted) ? "aborted" : "timed-out")),
    ]);
  });
}

const START_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: "the program or its working folder was not found (ENOENT)",
  EACCES: "it is not executable (EACCES)",
  E2BIG: "its arguments and environment are too long (E2BIG)",
};

function notStarted(request: ProcessRequest, error: unknown): Outcome {
  const cause = START_FAULTS[codeOf(error) ?? ""] ?? codeOf(error) ?? messageOf(error).slice(0, 500);
  return neverRan("not-started", `Cannot start ${JSON.stringify(request.argv[0] ?? "")}: ${cause}`);
}

function neverRan(ending: Ending, stderr: string): Outcome {
  return { ending, exitCode: null, stdout: "", stderr };
}
