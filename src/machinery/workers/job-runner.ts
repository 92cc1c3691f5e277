import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import PQueue from "p-queue";
import type { AgentRequest, AgentResult } from "../../agents/agent.js";
import { reviewSchema } from "../../model/review.js";
import { unpackBase } from "../../workspace/bundle.js";
import type { PreparedTask } from "../../workspace/workspace.js";
import { NEVER_STARTED } from "../jobs/executor.js";
import { inWorkspace } from "../jobs/local-executor.js";
import type { Machine } from "../jobs/machine.js";
import { BlobMissingError, type Blobs } from "./blobs.js";
import { checkSize } from "./limits.js";
import { specKey } from "./peer.js";
import {
  docsSchema,
  type EnvironmentOrder,
  faulty,
  laneOf,
  type Outcome,
  type Permit,
  type Work,
} from "./protocol.js";
import type { Scrubber } from "./scrub.js";

/** From the worker's command line: all that it ever runs. */
export interface WorkerSettings {
  readonly agent: string;
  readonly reviewers: readonly string[];
  readonly initCommand: string | undefined;
  readonly parallelism: number;
}

/** How a job reaches the run that it is for. */
export interface JobControl {
  readonly signal: AbortSignal;
  prepared(environment: EnvironmentOrder): Promise<PreparedTask>;
  /** Says that the agent could start now. Null means that it must not. */
  askPermit(): Promise<Permit | null>;
}

type Call = Exclude<Work, { kind: "prepare" }>;
type Setting = Pick<AgentRequest, "role" | "place" | "env" | "replySchema">;

/** Does a worker's jobs, for any number of runs, within its slots. */
export class JobRunner {
  private readonly lanes = new Map<string, PQueue>();

  constructor(
    private readonly machine: Machine,
    private readonly settings: WorkerSettings,
    private readonly blobs: Blobs,
    private readonly scrubber: Scrubber,
    private readonly onDone: (work: Work, outcome: Outcome) => void,
  ) {}

  async prepare({ code, env }: EnvironmentOrder, signal: AbortSignal): Promise<PreparedTask> {
    const { workspaces } = this.machine;
    const bytes = await this.blobs.get(code, "code");
    const place = await workspaces.empty();
    try {
      const source = await unpackBase(bytes, join(place.dir, "code"));
      return await workspaces.prepare({ ...source, env, initCommand: this.settings.initCommand }, signal);
    } finally {
      await place.dispose();
    }
  }

  /** Free of secrets. Empty when a blob was missing, which the run mends by handing the work out again. */
  async run(work: Work, control: JobControl): Promise<Outcome> {
    const { patch, ...raw } = await this.carryOut(work, control).catch(
      (error): Outcome => (error instanceof BlobMissingError ? {} : faulty(error)),
    );
    const outcome = sendable({ ...this.scrubber.outcome(raw), patch });
    this.onDone(work, outcome);
    return outcome;
  }

  private async carryOut(work: Work, control: JobControl): Promise<Outcome> {
    if (work.kind === "prepare") return { notes: [...(await control.prepared(work.environment)).notes] };
    const spec = this.specFor(work);
    const call = (setting: Setting): Promise<AgentResult> => this.call(spec, work, setting, control);
    if (work.kind === "probe") {
      const place = await this.machine.workspaces.empty();
      return { result: await call({ role: "probe", place }).finally(() => place.dispose()) };
    }
    const prepared = await control.prepared(work.environment);
    const docs = docsSchema.parse(JSON.parse((await this.blobs.get(work.docs, "docs")).toString()));
    const { env } = work.environment;
    return inWorkspace(prepared, docs, async (place) => {
      if (work.kind === "review") {
        const aside = await this.machine.workspaces.empty();
        try {
          await writeFile(join(aside.dir, "patch"), await this.blobs.get(work.patch, "patch"));
          await place.applyChange(join(aside.dir, "patch"));
        } finally {
          await aside.dispose();
        }
        return { result: await call({ role: "review", place, env, replySchema: reviewSchema }) };
      }
      const result = await call({ role: "agent", place, env });
      if (result.ending.kind === "failed" || result.ending.kind === "aborted") return { result };
      return { result, ...(await this.scrubber.captureChange(place).catch(faulty)) };
    });
  }

  private specFor({ kind, specKey: key }: Call): string {
    const { agent, reviewers } = this.settings;
    const allowed = { attempt: [agent], review: reviewers, probe: [agent, ...reviewers] }[kind];
    const spec = allowed.find((one) => specKey(one) === key);
    if (spec === undefined)
      throw new Error(`The agent for this ${kind} is not on the worker's command line.`);
    return spec;
  }

  /** Only the agent holds a slot. Copying its workspace beforehand and reading its diff afterwards do not. */
  private async call(spec: string, work: Call, setting: Setting, control: JobControl): Promise<AgentResult> {
    const agent = await this.machine.agent(spec);
    const slots = this.lanes.get(laneOf(work)) ?? new PQueue({ concurrency: this.settings.parallelism });
    this.lanes.set(laneOf(work), slots);
    return slots.add(async () => {
      const permit = await control.askPermit();
      if (permit === null) return NEVER_STARTED;
      const { prompt, timeoutMs } = work;
      return agent.run({ ...setting, ...permit, prompt, timeoutMs, signal: control.signal });
    });
  }
}

/** What is too large becomes a fault that still tells the cost. */
function sendable(outcome: Outcome): Outcome {
  const { patch, result, ...rest } = outcome;
  try {
    checkSize("patch", patch?.length ?? 0);
    checkSize("message", Buffer.byteLength(JSON.stringify([result, rest])));
    return outcome;
  } catch (error) {
    return { result: result && { ...result, ending: { kind: "aborted" }, trace: [] }, ...faulty(error) };
  }
}
