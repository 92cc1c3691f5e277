import { randomUUID } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { sha256 } from "../../support/hash.js";
import { packBase } from "../../workspace/bundle.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { TaskBase } from "../../workspace/workspace.js";
import type { Control, Job, TaskEnvironment } from "../jobs/executor.js";
import { localExecutor } from "../jobs/local-executor.js";
import type { Machine } from "../jobs/machine.js";
import type { Blobs, Upload } from "./blobs.js";
import type { Dispatcher } from "./dispatcher.js";
import type { Order, Pool } from "./pool.js";
import type { Work } from "./protocol.js";
import { harmlessEnv } from "./task-env.js";

export interface Coordinator {
  readonly machine: Machine;
  readonly pool: Pool;
  readonly dispatcher: Dispatcher;
  readonly blobs: Blobs;
  /** What a worker needs to take an attempt, in words. */
  readonly need: string;
  callFor(job: Job): Omit<Extract<Work, { kind: "probe" }>, "kind">;
}

/** One worker prepares the task now, so that a bad one costs nothing. The others do when they get a job of it. */
export async function remoteEnvironment(
  coordinator: Coordinator,
  base: TaskBase,
  signal: AbortSignal,
): Promise<TaskEnvironment> {
  const { machine, pool, dispatcher, blobs, callFor } = coordinator;
  const id = randomUUID();
  const sent = new Set<string>();
  const blob = (content: Upload["content"], identity: string, load: Upload["load"]): Upload => {
    const name = `${id}-${content}-${sha256(identity)}`;
    sent.add(name);
    return { name, content, load };
  };
  const docsBlob = (docs: DocSet): Upload => {
    const text = JSON.stringify(docs);
    return blob("docs", text, async () => Buffer.from(text));
  };
  const code = blob("code", base.commit, () => packBase(base));
  const environment = { id, code: code.name, env: harmlessEnv(base.env ?? {}) };
  const initFaults = new Map<string, Error>();
  const order = (work: Work, more: readonly Upload[], need = coordinator.need): Order => ({
    work,
    need,
    uploads: [code, ...more],
    initFaults,
  });

  // Checks are the run's own commands, which a worker may not be told to run.
  let local: Promise<TaskEnvironment> | undefined;
  const dispose = async (): Promise<void> => {
    pool.releaseStage(id);
    blobs.discard([...sent]);
    await (await local?.catch(() => null))?.dispose();
  };

  const unpaid: Control = { signal, begin: () => null, end: () => {} };
  try {
    const { notes } = await dispatcher.send(order({ kind: "prepare", environment }, []), unpaid);
    if (!notes) throw new Error("The run stopped before a worker was ready.");
    return {
      notes: [...notes, ...notesOnEnv(base, environment.env)],
      async attempt(job, control) {
        const docs = docsBlob(job.docs);
        const work = { kind: "attempt", ...callFor(job), environment, docs: docs.name } as const;
        const { result, change, patch } = await dispatcher.send(order(work, [docs]), control);
        if (!change || !patch) return { ...result, change: null };
        return { ...result, change: { ...change, patch: await asFile(machine, patch, job.keepPatch) } };
      },
      async review(job, control) {
        const docs = docsBlob(job.docs);
        const patch = blob("patch", job.patchFile, () => readFile(job.patchFile));
        const work = {
          kind: "review",
          ...callFor(job),
          environment,
          docs: docs.name,
          patch: patch.name,
        } as const;
        return (await dispatcher.send(order(work, [docs, patch], `the reviewer "${job.agent}"`), control))
          .result;
      },
      async check(job, stop) {
        local ??= localExecutor(machine, 1).environment(base, signal);
        const here = await local.catch((error) => (stop.aborted ? null : Promise.reject(error)));
        return here?.check(job, stop) ?? null;
      },
      dispose,
    };
  } catch (error) {
    await dispose();
    throw error;
  }
}

function notesOnEnv({ env = {} }: TaskBase, passed: Readonly<Record<string, string>>): string[] {
  const withheld = Object.keys(env).filter((name) => !Object.hasOwn(passed, name));
  if (withheld.length === 0) return [];
  return [
    `Workers do not take ${withheld.join(", ")} from a task. Set what is needed in each worker's environment.`,
  ];
}

async function asFile<T>(machine: Machine, bytes: Buffer, use: (file: string) => Promise<T>): Promise<T> {
  const place = await machine.workspaces.empty();
  try {
    await writeFile(join(place.dir, "patch"), bytes);
    return await use(join(place.dir, "patch"));
  } finally {
    await place.dispose().catch(() => {});
  }
}
