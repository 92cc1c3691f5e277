import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { relative } from "node:path";
import PQueue from "p-queue";
import { allEnded, jobFault } from "../../machinery/pace/faults.js";
import type { Ending } from "../../machinery/pace/stop.js";
import { type Observer, runSession } from "../../machinery/session.js";
import type { Project } from "../../settings/project.js";
import { type Feature, readFeatures } from "../../stages/tasks/features/file.js";
import type { Find } from "../../stages/tasks/features/replies.js";
import { type FeatureOptions, loadFeature } from "../../stages/tasks/features/source.js";
import { totalsOf } from "../../store/totals.js";
import { CannotWorkError, UsageError } from "../../support/errors.js";
import { writeJsonFile } from "../../support/replace-file.js";
import { count, oneLine } from "../../support/text.js";
import { readFileAt } from "../../workspace/repository.js";
import { makePlan } from "../plan.js";
import { leaveReport } from "../report.js";
import { agentDocTest } from "../sources.js";
import { Bench } from "./bench.js";
import type { Carver } from "./calls.js";
import { findFeatures, removeFeature } from "./calls.js";

export interface CarveOptions {
  readonly wanted: number;
  readonly out: string;
  readonly buildCommand: string | undefined;
}

interface Dropped {
  readonly id: string;
  readonly reason: string;
}

export interface CarveResult extends Ending {
  /** Null when there is nothing to write. */
  readonly out: string | null;
  readonly features: Pick<Feature, "id" | "prompt">[];
  readonly dropped: Dropped[];
  /** Found, and left for the next run. */
  readonly pending: string[];
  readonly costUsd: number;
  readonly costEstimated: boolean;
  readonly report: string;
  readonly html: string;
}

/** By id, in the order in which they were found. Null until it is decided. */
type Outcomes = Map<string, Feature | Dropped | null>;

/** Has the agent find features at HEAD and remove each, and writes those that hold to a features file. */
export function carveFeatures(
  given: Project,
  options: CarveOptions,
  observer: Observer,
): Promise<CarveResult> {
  const project = { ...given, settings: { ...given.settings, redis: undefined } };
  const plan = makePlan(project);
  const { agent } = plan.roles;
  const roles = { agent, reviewers: [agent], writer: agent, writerFallback: null };
  // Read now, so that a file of another kind is refused before money is spent, and never written over.
  const earlier = existsSync(options.out) ? readFeatures(options.out) : [];
  const outcomes: Outcomes = new Map();
  return runSession({ ...plan, roles }, observer, {
    command: "carve",
    source: { name: "features", notices: [], answerFiles: [] },
    gate: plan.gate.name,
    async work({ store, log, machine, disk, calls, pace, probe }) {
      const shared = { store, log, machine, project, stop: pace.stop };
      const bench = await Bench.open({ ...shared, probe: () => probe([agent]) }, options.buildCommand);
      await carveAll({ ...shared, disk, calls, agent }, bench, options, outcomes);
    },
    async conclude({ store, run }, ending) {
      const decided = [...outcomes.values()].filter((outcome) => outcome !== null);
      const features = decided.filter((outcome) => "patch" in outcome);
      const dropped = decided.filter((outcome) => "reason" in outcome);
      const all = merge(earlier, features, dropped, project.repo.head);
      const writes = decided.length > 0 && all.length + earlier.length > 0;
      if (writes) await writeJsonFile(options.out, { features: all });
      const { costUsd, costEstimated } = totalsOf(store, run.id);
      const { report, html } = await leaveReport(store, run.id, {
        title: "Carved features",
        ...summarize({ features, dropped }),
      });
      return {
        ...ending,
        report,
        html,
        out: writes ? options.out : null,
        features: features.map(({ id, prompt }) => ({ id, prompt })),
        dropped,
        pending: [...outcomes.keys()].filter((id) => outcomes.get(id) === null),
        costUsd,
        costEstimated,
      };
    },
  });
}

export function summarize({ features, dropped }: Pick<CarveResult, "features" | "dropped">): {
  verdict: string;
  notes: string[];
} {
  return {
    verdict: `Carved ${count(features.length, "feature")}, dropped ${dropped.length}.`,
    notes: [
      ...features.map(({ id, prompt }) => `${id}: ${oneLine(prompt, 100)}`),
      ...dropped.map(({ id, reason }) => `${id} (dropped): ${oneLine(reason)}`),
    ],
  };
}

async function carveAll(
  carver: Carver,
  bench: Bench,
  { wanted, out }: CarveOptions,
  outcomes: Outcomes,
): Promise<void> {
  const { store, log, stop, project } = carver;
  const { settings } = project;
  if ((await readFileAt(project.repo.root, project.repo.head, relative(project.repo.root, out))) !== null) {
    log.warn(`${out} is committed, so workspaces hold the code of its earlier carves. Keep it out of git.`);
  }
  const finds = await findFeatures(carver, bench, wanted);
  for (const { id } of finds) outcomes.set(id, null);
  log.emit({ type: "notice", text: `Found ${count(finds.length, "feature")}.` });

  const options = { initCommand: settings.initCommand, isAgentDoc: await agentDocTest(project.repo) };
  const carve = async (find: Find): Promise<void> => {
    const outcome = await carveOne(carver, bench, find, options).catch((error: unknown) => {
      if (!stop.aborting.aborted) log.warn(`"${find.id}" was not carved: ${jobFault(error)}`);
      return null;
    });
    if (outcome === null) return;
    outcomes.set(
      find.id,
      "reason" in outcome ? { ...outcome, reason: store.redact(outcome.reason) } : outcome,
    );
    log.emit({
      type: "notice",
      text: "reason" in outcome ? `Dropped "${find.id}": ${outcome.reason}` : `Carved "${find.id}".`,
    });
  };
  const queue = new PQueue({ concurrency: settings.parallelism });
  await allEnded(
    stop,
    finds.map((find) => queue.add(() => carve(find))),
  );
  if (stop.ending === null && finds.length > 0 && finds.every(({ id }) => outcomes.get(id) === null)) {
    throw new CannotWorkError("Every removal met a fault. The warnings name the causes.");
  }
}

async function carveOne(
  carver: Carver,
  bench: Bench,
  find: Find,
  options: FeatureOptions,
): Promise<Feature | Dropped | null> {
  const { id } = find;
  const { repo } = carver.project;
  const removal = await removeFeature(carver, bench, find);
  if (removal === null) return null;
  if ("dropped" in removal) return { id, reason: removal.dropped };

  const patch = await readFile(carver.store.blobs.path(removal.patch), "utf8");
  const feature = { id, prompt: removal.prompt, sha: repo.head, patch };
  const draft = await loadFeature(repo, feature, options).catch((error: unknown) => {
    // A patch that does not apply costs this carve, not the others.
    if (error instanceof UsageError) return { skip: error.message };
    throw error;
  });
  const reason = "skip" in draft ? draft.skip : await bench.faultIn(draft.base);
  return reason === null ? feature : { id, reason };
}

/** What the file already holds stays, with the user's changes to its prompts, unless this run has replaced it. */
function merge(
  earlier: readonly Feature[],
  fresh: readonly Feature[],
  dropped: readonly Dropped[],
  head: string,
): Feature[] {
  const all = new Map(earlier.map((feature) => [feature.id, feature]));
  for (const { id } of dropped) if (all.get(id)?.sha === head) all.delete(id);
  for (const feature of fresh) {
    const old = all.get(feature.id);
    if (old?.sha !== feature.sha || old.patch !== feature.patch) all.set(feature.id, feature);
  }
  return [...all.values()];
}
