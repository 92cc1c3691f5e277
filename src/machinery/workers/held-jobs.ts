import { type Deferred, deferred } from "../../support/deferred.js";
import type { PreparedTask } from "../../workspace/workspace.js";
import { BlobMissingError } from "./blobs.js";
import type { JobRunner } from "./job-runner.js";
import type { EnvironmentOrder, Outcome, Permit, Request, Work } from "./protocol.js";

interface HeldJob {
  readonly stop: AbortController;
  readonly ready: Promise<Outcome>;
  readonly permit: Deferred<Permit | null>;
  readonly done: Promise<Outcome>;
}

/** What a worker holds for one run. An outcome stays here until it is released, so that paid work outlives Redis's data. */
export class HeldJobs {
  private readonly jobs = new Map<string, HeldJob>();
  private readonly environments = new Map<
    string,
    { stop: AbortController; prepared: Promise<PreparedTask> }
  >();
  /** Redis may restart from an old snapshot, and bring back their requests. */
  private readonly released = new Set<string>();

  constructor(private readonly runner: JobRunner) {}

  get isEmpty(): boolean {
    return this.jobs.size === 0;
  }

  async serve(request: Request): Promise<Outcome> {
    const job = this.jobs.get(request.id);
    if (request.type === "open" && !this.released.has(request.id)) {
      const { ready, done } = job ?? this.open(request.id, request.work);
      return Promise.race([done, ready]);
    }
    if (request.type === "release") this.release(request.id);
    if (request.type !== "start" || !job) return {};
    job.permit.resolve(request.permit);
    return job.done;
  }

  stopAgents(): void {
    for (const { stop } of this.jobs.values()) stop.abort();
  }

  releaseAll(): void {
    for (const id of [...this.jobs.keys(), ...this.environments.keys()]) this.release(id);
  }

  private open(id: string, work: Work): HeldJob {
    const [stop, ready, permit] = [new AbortController(), deferred<Outcome>(), deferred<Permit | null>()];
    stop.signal.addEventListener("abort", () => permit.resolve(null));
    const done = this.runner.run(work, {
      signal: stop.signal,
      prepared: (environment) => this.prepared(environment),
      askPermit() {
        if (!stop.signal.aborted) ready.resolve({ isReady: true });
        return permit.promise;
      },
    });
    const job = { stop, ready: ready.promise, permit, done };
    this.jobs.set(id, job);
    return job;
  }

  private release(id: string): void {
    const environment = this.environments.get(id);
    (environment ?? this.jobs.get(id))?.stop.abort();
    environment?.prepared.then((task) => task.dispose()).catch(() => {});
    this.released.add(id);
    this.jobs.delete(id);
    this.environments.delete(id);
  }

  private prepared(order: EnvironmentOrder): Promise<PreparedTask> {
    const known = this.environments.get(order.id);
    if (known) return known.prepared;
    const stop = new AbortController();
    const prepared = this.runner.prepare(order, stop.signal);
    this.environments.set(order.id, { stop, prepared });
    prepared.catch((error) => error instanceof BlobMissingError && this.environments.delete(order.id));
    return prepared;
  }
}
