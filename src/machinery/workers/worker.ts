import { hostname } from "node:os";
import { join } from "node:path";
import { billingNotices } from "../../agents/billing.js";
import { splitSpecList } from "../../agents/spec.js";
import type { Settings } from "../../settings/schema.js";
import { createHome, type Home, homeAt } from "../../store/home.js";
import { lockHome } from "../../store/lock.js";
import { deferred } from "../../support/deferred.js";
import { UsageError } from "../../support/errors.js";
import { packageVersion } from "../../support/package.js";
import { count, oneLine } from "../../support/text.js";
import { workRoot } from "../../workspace/folders.js";
import { openMachine } from "../jobs/machine.js";
import { describeAgent, mismatch, specKey } from "./cards.js";
import { Link } from "./link.js";
import { type Delivery, toWorkerSchema, type Work } from "./messages.js";
import { readServer } from "./redis.js";
import type { Member } from "./roster.js";
import { Scrubber } from "./scrub.js";
import { Shift } from "./shift.js";
import { Workshop } from "./workshop.js";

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
  const card = {
    name: `${hostname()}:${process.pid}`,
    version: packageVersion(),
    agent: describeAgent(agent, scrubber.redact),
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
    const link = await Link.open(server, "workers", card);
    cleanUps.push(() => link.close());

    if (machine.launcher.warning) say(`Warning: ${machine.launcher.warning}`);
    for (const notice of billingNotices([agent, ...reviewers], process.env)) say(notice);
    if (reviewers.length === 0) say("This worker takes no reviews, since it has no --reviewers.");
    say(`The worker ${card.name} is ready on ${server.address}, with ${count(parallelism, "slot")}.`);
    const tools = { agent, reviewers, initCommand, parallelism };
    return await serve(link, new Workshop(machine, tools, link.parcels, scrubber), say, interrupt);
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}

async function serve(
  link: Link,
  workshop: Workshop,
  say: (text: string) => void,
  interrupt: AbortSignal,
): Promise<WorkDone> {
  const tally = { attempts: 0, reviews: 0 };
  const shifts = new Map<string, Shift>();
  const refusal = deferred<string | null>();
  const onDone = ({ kind }: Work, { result, fault }: Delivery): void => {
    if (fault) say(`Could not do a job (${kind}): ${fault.text}`);
    else if (result && result.ending.kind !== "aborted" && (kind === "attempt" || kind === "review")) {
      tally[`${kind}s`]++;
      say(
        `Finished ${kind} ${tally[`${kind}s`]} in ${Math.round(result.durationMs / 1000)} s: ${result.ending.kind}.`,
      );
    }
  };
  link.listen({
    schema: toWorkerSchema,
    say,
    onMessage(message) {
      if (interrupt.aborted) return;
      if (!shifts.has(message.from)) say("Joined a run.");
      const shift = shifts.get(message.from) ?? new Shift(message.from, link, workshop, onDone);
      shifts.set(message.from, shift);
      shift.receive(message);
    },
    onBeat(runs, gone) {
      for (const [id, shift] of shifts) {
        if (!gone.includes(id) && runs.get(id)?.state !== "left") continue;
        say(gone.includes(id) ? "A run stopped answering, so its jobs are stopped." : "A run ended.");
        shifts.delete(id);
        shift.end();
      }
      const reason = reasonToRefuse([...runs.values()], link);
      if (reason !== null) refusal.resolve(reason);
    },
  });
  if (interrupt.aborted) refusal.resolve(null);
  interrupt.addEventListener("abort", () => refusal.resolve(null), { once: true });
  const reason = await refusal.promise;
  await Promise.all([...shifts.values()].map((shift) => shift.interrupt()));
  if (reason !== null) throw new UsageError(`This worker is refused: ${reason}`);
  return tally;
}

/** A worker that one run can use is not sent away by another, nor by the card of a killed one. */
function reasonToRefuse(runs: readonly Member[], { card }: Link): string | null {
  const present = runs.filter(({ state }) => state !== "left");
  if (present.some((run) => mismatch(run.card, card) === null)) return null;
  const live = present.find(({ state }) => state === "renewed");
  return live ? mismatch(live.card, card) : null;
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
