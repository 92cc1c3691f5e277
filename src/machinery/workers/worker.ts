import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "bullmq";
import { z } from "zod";
import { billingNotices } from "../../agents/billing.js";
import { splitSpecList } from "../../agents/spec.js";
import type { Settings } from "../../settings/schema.js";
import { createHome, type Home, homeAt } from "../../store/home.js";
import { lockHome } from "../../store/lock.js";
import { deferred, within } from "../../support/deferred.js";
import { UsageError } from "../../support/errors.js";
import { count, oneLine } from "../../support/text.js";
import { workRoot } from "../../workspace/folders.js";
import { openMachine } from "../jobs/machine.js";
import { Connection } from "./connection.js";
import { HeldJobs } from "./held-jobs.js";
import { JobRunner } from "./job-runner.js";
import { SHUTDOWN_MS } from "./limits.js";
import { describeSelf, mismatch, specKey } from "./peer.js";
import { type Outcome, patchOf, requestSchema, type Work } from "./protocol.js";
import { readServer } from "./redis.js";
import { Scrubber } from "./scrub.js";

/** Most requests only wait, and the job runner keeps the slots. A request that Redis brings back from a snapshot stalls. */
const QUEUE_OPTIONS = {
  concurrency: 100_000,
  lockDuration: 10_000,
  stalledInterval: 5000,
  runRetryDelay: 1000,
};

export type WorkDone = Record<"attempts" | "reviews", number>;

/** Works for every run on the Redis until `interrupt`. Throws `UsageError` when it is refused. */
export async function runWorker(
  settings: Settings & { readonly redis: string; readonly agent: string },
  log: (text: string) => void,
  interrupt: AbortSignal,
): Promise<WorkDone> {
  const server = readServer(settings.redis);
  const scrubber = new Scrubber(server.secrets);
  const say = (text: string): void => log(oneLine(scrubber.redact(text), 1000));
  const { agent, initCommand, parallelism } = settings;
  const reviewers = [...new Set(splitSpecList(settings.reviewers ?? []))];
  const info = {
    ...describeSelf(agent, scrubber.redact),
    reviewers: reviewers.map(specKey),
    hasInitCommand: initCommand !== undefined,
    slots: parallelism,
  };
  const { home, unlock } = claimHome();
  const cleanUps: (() => unknown)[] = [unlock];
  try {
    const machine = await openMachine({ settings, home, repo: null, alsoHidden: [] });
    cleanUps.push(() => machine.close());
    for (const spec of [agent, ...reviewers]) await machine.agent(spec);
    const connection = await Connection.open(server, "workers", info);
    connection.say = say;

    if (machine.launcher.warning) say(`Warning: ${machine.launcher.warning}`);
    for (const notice of billingNotices([agent, ...reviewers], process.env)) say(notice);
    if (reviewers.length === 0) say("This worker takes no reviews, since it has no --reviewers.");
    say(`The worker ${info.name} is ready on ${server.address}, with ${count(parallelism, "slot")}.`);
    const tally = { attempts: 0, reviews: 0 };
    const own = { agent, reviewers, initCommand, parallelism };
    await serve(
      connection,
      new JobRunner(machine, own, connection.blobs, scrubber, counting(tally, say)),
      interrupt,
    );
    return tally;
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}

function counting(tally: WorkDone, say: (text: string) => void): (work: Work, outcome: Outcome) => void {
  return ({ kind }, { result, fault }) => {
    if (fault) say(`Could not do a job (${kind}): ${fault.text}`);
    else if (result && result.ending.kind !== "aborted" && (kind === "attempt" || kind === "review")) {
      const seconds = Math.round(result.durationMs / 1000);
      say(`Finished ${kind} ${++tally[`${kind}s`]} in ${seconds} s: ${result.ending.kind}.`);
    }
  };
}

async function serve(connection: Connection, runner: JobRunner, interrupt: AbortSignal): Promise<void> {
  const { heartbeats, blobs, report } = connection;
  const runs = new Map<string, HeldJobs>();
  const answer = async ({ data }: { data: unknown }): Promise<Outcome> => {
    const { run } = z.object({ run: z.uuid() }).parse(data);
    const request = requestSchema.parse(data);
    // With no reply, the run hands the work to another once this worker has left.
    if (interrupt.aborted && request.type === "open") return new Promise(() => {});
    if (!runs.has(run)) connection.say("Joined a run.");
    const held = runs.get(run) ?? new HeldJobs(runner);
    runs.set(run, held);
    heartbeats.watch(run);
    const { patch, ...reply } = await held.serve(request);
    if (patch) await blobs.put({ name: patchOf(request.id), content: "patch", load: async () => patch });
    return reply;
  };
  const queue = new Worker(heartbeats.id, answer, { ...connection.options, ...QUEUE_OPTIONS });
  queue.on("error", report).on("failed", (_job, error) => report(error));

  const refusal = deferred<string>();
  void connection.keepBeating((gone) => {
    for (const [id, held] of runs) {
      if (!gone.includes(id) && heartbeats.peers.get(id)?.state !== "left") continue;
      connection.say(
        gone.includes(id) ? "A run stopped answering, so its jobs are stopped." : "A run ended.",
      );
      runs.delete(id);
      held.releaseAll();
    }
    const reason = reasonToRefuse(connection);
    if (reason !== null) refusal.resolve(reason);
  });
  const reason = await within(interrupt, refusal.promise);

  // The stopped agents' results get a moment to reach their runs, which book the cost.
  for (const held of runs.values()) held.stopAgents();
  const deadline = Date.now() + SHUTDOWN_MS;
  while (Date.now() < deadline && [...runs.values()].some((held) => !held.isEmpty)) await sleep(50);
  for (const held of runs.values()) held.releaseAll();
  await connection.close(queue.close(true).then(() => connection.removeQueue(heartbeats.id)));
  if (reason !== undefined) throw new UsageError(`This worker is refused: ${reason}`);
}

/** A worker that one run can use is not sent away by another, nor by the heartbeat of a killed one. */
function reasonToRefuse({ heartbeats, info }: Connection): string | null {
  const present = [...heartbeats.peers.values()].filter(({ state }) => state !== "left");
  if (present.some((run) => mismatch(run.info, info) === null)) return null;
  const live = present.find(({ state }) => state === "renewed");
  return live ? mismatch(live.info, info) : null;
}

/** The first that is free, so that a worker which follows a killed one clears up after it. */
function claimHome(): { home: Home; unlock: () => void } {
  for (let number = 1; ; number++) {
    const home = homeAt(join(workRoot(), "workers", String(number)));
    createHome(home);
    try {
      return { home, unlock: lockHome(home) };
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
    }
  }
}
