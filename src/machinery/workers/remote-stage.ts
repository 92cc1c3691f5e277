import { randomUUID } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { sha256 } from "../../support/hash.js";
import { packBase } from "../../workspace/bundle.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { TaskBase } from "../../workspace/workspace.js";
import type { Control, Job, Stage } from "../jobs/executor.js";
import { localExecutor } from "../jobs/local-executor.js";
import type { Machine } from "../jobs/machine.js";
import type { Order } from "./assignment.js";
import type { Crew } from "./crew.js";
import type { Dispatcher } from "./dispatcher.js";
import type { Work } from "./messages.js";
import type { Parcel, Parcels } from "./parcels.js";
import { harmlessEnv } from "./task-env.js";

export interface Coordinator {
  readonly machine: Machine;
  readonly crew: Crew;
  readonly dispatcher: Dispatcher;
  readonly parcels: Parcels;
  /** What a worker needs to take an attempt, in words. */
  readonly need: string;
  callFor(job: Job): Omit<Extract<Work, { kind: "probe" }>, "kind">;
}

/** One worker prepares the task now, so that a bad one costs nothing. The others do when they get a job of it. */
export async function remoteStage(
  coordinator: Coordinator,
  base: TaskBase,
  signal: AbortSignal,
): Promise<Stage> {
  const { machine, crew, dispatcher, parcels, callFor } = coordinator;
  const id = randomUUID();
  const sent = new Set<string>();
  const parcel = (content: Parcel["content"], identity: string, load: Parcel["load"]): Parcel => {
    const name = `${id}-${content}-${sha256(identity)}`;
    sent.add(name);
    return { name, content, load };
  };
  const docsParcel = (docs: DocSet): Parcel => {
    const text = JSON.stringify(docs);
    return parcel("docs", text, async () => Buffer.from(text));
  };
  const code = parcel("code", base.commit, () => packBase(base));
  const stage = { id, code: code.name, env: harmlessEnv(base.env ?? {}) };
  const initFaults = new Map<string, Error>();
  const order = (work: Work, more: readonly Parcel[], need = coordinator.need): Order => ({
    work,
    need,
    parcels: [code, ...more],
    faults: new Map(),
    initFaults,
  });

  // Checks are the run's own commands, which a worker may not be told to run.
  let local: Promise<Stage> | undefined;
  const dispose = async (): Promise<void> => {
    crew.dropStage(id);
    parcels.discard([...sent]);
    await (await local?.catch(() => null))?.dispose();
  };

  const unpaid: Control = { signal, begin: () => null, end: () => {} };
  try {
    const { notes } = await dispatcher.send(order({ kind: "prepare", stage }, []), unpaid);
    if (!notes) throw new Error("The run stopped before a worker was ready.");
    return {
      notes: [...notes, ...notesOnEnv(base, stage.env)],
      async attempt(job, control) {
        const docs = docsParcel(job.docs);
        const work = { kind: "attempt", ...callFor(job), stage, docs: docs.name } as const;
        const { result, change, patch } = await dispatcher.send(order(work, [docs]), control);
        if (!change || !patch) return { ...result, change: null };
        return { ...result, change: { ...change, patch: await asFile(machine, patch, job.keepPatch) } };
      },
      async review(job, control) {
        const docs = docsParcel(job.docs);
        const patch = parcel("patch", job.patchFile, () => readFile(job.patchFile));
        const work = { kind: "review", ...callFor(job), stage, docs: docs.name, patch: patch.name } as const;
        return (await dispatcher.send(order(work, [docs, patch], `the reviewer "${job.agent}"`), control))
          .result;
      },
      async check(job, stop) {
        local ??= localExecutor(machine, 1).stage(base, signal);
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
