import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import PQueue from "p-queue";
import type { AgentRequest, AgentResult } from "../../agents/agent.js";
import { reviewSchema } from "../../model/review.js";
import { messageOf } from "../../support/errors.js";
import { unpackBase } from "../../workspace/bundle.js";
import { InitFailedError, type PreparedTask } from "../../workspace/workspace.js";
import { NEVER_STARTED } from "../jobs/executor.js";
import { inWorkspace } from "../jobs/local-executor.js";
import type { Machine } from "../jobs/machine.js";
import { specKey } from "./cards.js";
import { type Delivery, docsSchema, laneOf, type Permit, type StageOrder, type Work } from "./messages.js";
import { ParcelMissingError, type Parcels } from "./parcels.js";
import type { Scrubber } from "./scrub.js";

/** From the worker's command line: all that it ever runs. */
export interface Tools {
  readonly agent: string;
  readonly reviewers: readonly string[];
  readonly initCommand: string | undefined;
  readonly parallelism: number;
}

/** How a job reaches the run that it is for. */
export interface Errand {
  readonly signal: AbortSignal;
  prepared(stage: StageOrder): Promise<PreparedTask>;
  /** Says that the agent could start now. Null means that it must not. */
  askPermit(): Promise<Permit | null>;
}

type Call = Exclude<Work, { kind: "prepare" }>;
type Setting = Pick<AgentRequest, "role" | "place" | "env" | "replySchema">;

/** Does a worker's jobs, for any number of runs, within its slots. */
export class Workshop {
  private readonly lanes = new Map<string, PQueue>();

  constructor(
    private readonly machine: Machine,
    private readonly tools: Tools,
    private readonly parcels: Parcels,
    private readonly scrubber: Scrubber,
  ) {}

  async prepare({ code, env }: StageOrder, signal: AbortSignal): Promise<PreparedTask> {
    const { workspaces } = this.machine;
    const bytes = await this.parcels.get(code, "code");
    const place = await workspaces.empty();
    try {
      const source = await unpackBase(bytes, join(place.dir, "code"));
      return await workspaces.prepare({ ...source, env, initCommand: this.tools.initCommand }, signal);
    } finally {
      await place.dispose();
    }
  }

  /** Free of secrets. Null when a parcel was missing, which the run mends by sending the job again. */
  async perform(work: Work, errand: Errand): Promise<Delivery | null> {
    const delivery = await this.carryOut(work, errand).catch((error) =>
      error instanceof ParcelMissingError ? null : faulty(error),
    );
    if (delivery === null) return null;
    const { patch, ...outcome } = delivery;
    return { ...this.scrubber.outcome(outcome), patch };
  }

  private async carryOut(work: Work, errand: Errand): Promise<Delivery> {
    if (work.kind === "prepare") return { notes: [...(await errand.prepared(work.stage)).notes] };
    const spec = this.specFor(work);
    const call = (setting: Setting): Promise<AgentResult> => this.call(spec, work, setting, errand);
    if (work.kind === "probe") {
      const place = await this.machine.workspaces.empty();
      return { result: await call({ role: "probe", place }).finally(() => place.dispose()) };
    }
    const prepared = await errand.prepared(work.stage);
    const docs = docsSchema.parse(JSON.parse((await this.parcels.get(work.docs, "docs")).toString()));
    const { env } = work.stage;
    return inWorkspace(prepared, docs, async (place) => {
      if (work.kind === "review") {
        const aside = await this.machine.workspaces.empty();
        try {
          await writeFile(join(aside.dir, "patch"), await this.parcels.get(work.patch, "patch"));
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
    const { agent, reviewers } = this.tools;
    const allowed = { attempt: [agent], review: reviewers, probe: [agent, ...reviewers] }[kind];
    const spec = allowed.find((one) => specKey(one) === key);
    if (spec === undefined)
      throw new Error(`The agent for this ${kind} is not on the worker's command line.`);
    return spec;
  }

  /** Only the agent holds a slot. Copying its workspace beforehand and reading its diff afterwards do not. */
  private async call(spec: string, work: Call, setting: Setting, errand: Errand): Promise<AgentResult> {
    const agent = await this.machine.agent(spec);
    const slots = this.lanes.get(laneOf(work)) ?? new PQueue({ concurrency: this.tools.parallelism });
    this.lanes.set(laneOf(work), slots);
    return slots.add(async () => {
      const permit = await errand.askPermit();
      if (permit === null) return NEVER_STARTED;
      const { prompt, timeoutMs } = work;
      return agent.run({ ...setting, ...permit, prompt, timeoutMs, signal: errand.signal });
    });
  }
}

function faulty(error: unknown): Delivery {
  return { fault: { inInit: error instanceof InitFailedError, text: messageOf(error) } };
}
