import { hostname } from "node:os";
import { packageVersion } from "../../support/package.js";
import { createRedactor } from "../../support/secrets.js";
import type { Executor } from "../jobs/executor.js";
import type { Machine } from "../jobs/machine.js";
import { describeAgent, specKey } from "./cards.js";
import { Crew } from "./crew.js";
import { Dispatcher } from "./dispatcher.js";
import { Link } from "./link.js";
import { readServer } from "./redis.js";
import { type Coordinator, remoteStage } from "./remote-stage.js";

export interface RemoteOptions {
  readonly url: string;
  /** Null when no attempt will be made, so that any worker's agent will do. */
  readonly agent: string | null;
  /** The most coding agents at once, over all workers. */
  readonly mostSlots: number;
}

/** Runs attempts and reviews on workers. */
export async function remoteExecutor(
  machine: Machine,
  { url, agent, mostSlots }: RemoteOptions,
): Promise<Executor> {
  const server = readServer(url);
  const redact = createRedactor(server.secrets);
  const link = await Link.open(server, "runs", {
    name: `${hostname()}:${process.pid}`,
    version: packageVersion(),
    agent: agent === null ? null : describeAgent(agent, redact),
    reviewers: [],
    hasInitCommand: false,
    slots: 0,
  });
  const crew = new Crew(link);
  const dispatcher = new Dispatcher(crew, mostSlots);
  const coordinator: Coordinator = {
    machine,
    crew,
    dispatcher,
    parcels: link.parcels,
    need: agent === null ? "any agent" : `the agent "${agent}"`,
    callFor: (job) => ({ specKey: specKey(job.agent), prompt: redact(job.prompt), timeoutMs: job.timeoutMs }),
  };
  return {
    join({ emit, draining }) {
      crew.emit = emit;
      dispatcher.drainOn(draining);
      emit({ type: "notice", text: `Attempts and reviews go to the workers on ${server.address}.` });
      crew.listen();
    },
    watchSlots(listener) {
      crew.onSlots = (slots) => listener(Math.min(slots, mostSlots));
      listener(0);
    },
    async probe(job, control) {
      const work = { kind: "probe", ...coordinator.callFor(job) } as const;
      const need = `the ${job.agent === agent ? "agent" : "reviewer"} "${job.agent}"`;
      const order = { work, need, parcels: [], faults: new Map(), initFaults: new Map() };
      return (await dispatcher.send(order, control)).result;
    },
    stage: (base, signal) => remoteStage(coordinator, base, signal),
    close: () => link.close(),
  };
}
