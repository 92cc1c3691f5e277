import PQueue from "p-queue";
import type { AgentRequest, AgentResult } from "../../agents/agent.js";
import { type CheckResult, reviewSchema } from "../../model/review.js";
import { clip } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { PreparedTask, TaskBase, Workspace } from "../../workspace/workspace.js";
import { writeOver } from "../../workspace/write-over.js";
import { taskEnv, withInstallsInInit } from "./bin-installs.js";
import { inTurn, whenPortIsFree } from "./check-turns.js";
import {
  type CheckJob,
  type Control,
  type Executor,
  type Job,
  NEVER_STARTED,
  type TaskEnvironment,
} from "./executor.js";
import type { Machine } from "./machine.js";

const CHECK_OUTPUT_CHARS = 6000;

type Setting = Pick<AgentRequest, "role" | "place" | "replySchema" | "env">;

export async function runJob(
  machine: Machine,
  job: Job,
  setting: Setting,
  control: Control,
): Promise<AgentResult> {
  const agent = await machine.agent(job.agent);
  const leave = control.begin();
  if (leave === null) return NEVER_STARTED;
  const { prompt, timeoutMs } = job;
  const result = await agent.run({ ...setting, ...leave, prompt, timeoutMs, signal: control.signal });
  control.end(result);
  return result;
}

/** For roles that need no code. */
export async function runJobInEmptyPlace(
  machine: Machine,
  job: Job,
  setting: Omit<Setting, "place">,
  control: Control,
): Promise<AgentResult> {
  const place = await machine.workspaces.empty();
  try {
    return await runJob(machine, job, { ...setting, place }, control);
  } finally {
    await place.dispose();
  }
}

export async function inWorkspace<T>(
  prepared: PreparedTask,
  docs: DocSet,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const workspace = await prepared.open(docs);
  try {
    return await work(workspace);
  } finally {
    // A folder that will not go must not cost a paid result. Closing the run removes it.
    await workspace.dispose().catch(() => {});
  }
}

export function localExecutor(machine: Machine, parallelism: number): Executor {
  // Only the agent holds a slot. Copying its workspace beforehand and reading its diff afterwards do not.
  const slots = new PQueue({ concurrency: parallelism });
  return {
    watchSlots: (listener) => listener(parallelism),
    probe: (job, control) => runJobInEmptyPlace(machine, job, { role: "probe" }, control),
    environment: async (base, signal) =>
      localStage(machine, slots, base, await machine.workspaces.prepare(withInstallsInInit(base), signal)),
    close: () => slots.onIdle(),
  };
}

function localStage(
  machine: Machine,
  slots: PQueue,
  base: TaskBase,
  prepared: PreparedTask,
): TaskEnvironment {
  const envIn = ({ dir }: Workspace): Record<string, string> => taskEnv(base, dir, machine.commandEnv.PATH);
  return {
    notes: prepared.notes,
    attempt: (job, control) =>
      inWorkspace(prepared, job.docs, async (place) => {
        const result = await slots.add(() =>
          runJob(machine, job, { role: "agent", place, env: envIn(place) }, control),
        );
        if (result.ending.kind === "failed" || result.ending.kind === "aborted")
          return { ...result, change: null };
        const { files, diff, patchFile } = await place.captureChange();
        return { ...result, change: { files, diff, patch: await job.keepPatch(patchFile) } };
      }),
    review: (job, control) =>
      inWorkspace(prepared, job.docs, async (place) => {
        await place.applyChange(job.patchFile);
        return runJob(
          machine,
          job,
          { role: "review", place, env: envIn(place), replySchema: reviewSchema },
          control,
        );
      }),
    check: (job, signal) =>
      whenPortIsFree(
        () => inWorkspace(prepared, {}, (place) => runChecks(machine, place, job, envIn(place), signal)),
        signal,
      ),
    dispose: () => prepared.dispose(),
  };
}

export async function runChecks(
  machine: Machine,
  place: Workspace,
  job: CheckJob,
  env: Readonly<Record<string, string>>,
  signal: AbortSignal,
): Promise<CheckResult[] | null> {
  if (job.patchFile) await place.applyChange(job.patchFile);
  await writeOver(place.dir, job.files);
  const results: CheckResult[] = [];
  for (const command of job.commands) {
    const { ending, exitCode, stdout } = await inTurn(() =>
      machine.launcher.run({
        argv: ["sh", "-c", `exec 2>&1\n${command}`],
        place,
        env: { ...machine.commandEnv, ...env },
        timeoutMs: job.timeoutMs,
        signal,
      }),
    );
    if (ending === "aborted") return null;
    if (ending === "not-started") throw new Error(`Could not start: ${command}`);
    const output =
      clip(stdout, CHECK_OUTPUT_CHARS) + (ending === "timed-out" ? "\n(It ran out of time.)" : "");
    results.push({ command, passed: ending === "exited" && exitCode === 0, output });
  }
  return results;
}
