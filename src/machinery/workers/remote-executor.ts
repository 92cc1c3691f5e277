import { createRedactor } from "../../support/secrets.js";
import type { Executor } from "../jobs/executor.js";
import type { Machine } from "../jobs/machine.js";
import { Connection } from "./connection.js";
import { Dispatcher } from "./dispatcher.js";
import { describeSelf, specKey } from "./peer.js";
import { Pool } from "./pool.js";
import { readServer } from "./redis.js";
import { type Coordinator, remoteEnvironment } from "./remote-environment.js";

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
  const connection = await Connection.open(server, "runs", describeSelf(agent, redact));
  const pool = new Pool(connection);
  const dispatcher = new Dispatcher(pool, mostSlots);
  const coordinator: Coordinator = {
    machine,
    pool,
    dispatcher,
    blobs: connection.blobs,
    need: agent === null ? "any agent" : `the agent "${agent}"`,
    callFor: (job) => ({ specKey: specKey(job.agent), prompt: redact(job.prompt), timeoutMs: job.timeoutMs }),
  };
  return {
    join({ emit, draining }) {
      pool.emit = emit;
      dispatcher.drainOn(draining);
      emit({ type: "notice", text: `Attempts and reviews go to the workers on ${server.address}.` });
      connection.say = (text) => emit({ type: "notice", text });
      void connection.keepBeating((gone) => pool.update(gone));
    },
    watchSlots(listener) {
      pool.onSlots = (slots) => listener(Math.min(slots, mostSlots));
      listener(0);
    },
    async probe(job, control) {
      const work = { kind: "probe", ...coordinator.callFor(job) } as const;
      const need = `the ${job.agent === agent ? "agent" : "reviewer"} "${job.agent}"`;
      const order = { work, need, uploads: [], initFaults: new Map() };
      return (await dispatcher.send(order, control)).result;
    },
    environment: (base, signal) => remoteEnvironment(coordinator, base, signal),
    close: () => pool.close(),
  };
}
