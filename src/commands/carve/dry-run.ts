import { CostBook } from "../../machinery/money/cost-book.js";
import type { Project } from "../../settings/project.js";
import { peekStore } from "../../store/store.js";
import { makePlan } from "../plan.js";
import { buildCommandsOf } from "./bench.js";
import type { CarveOptions } from "./carve.js";

export interface CarvePlan {
  readonly agent: string;
  readonly buildCommands: string[];
  /** Features that earlier runs removed or dropped. */
  readonly done: number;
  readonly estimate: {
    /** The most that are still to be removed, and how many of them the budget allows. */
    readonly features: number;
    readonly reach: number;
    readonly costUsd: number;
    readonly basis: "measured" | "guessed";
  };
}

/** What `carve` would buy. It starts no agent or command, and writes nothing. */
export async function planCarve(
  project: Project,
  { wanted, buildCommand }: CarveOptions,
): Promise<CarvePlan> {
  const { agent } = makePlan(project, { dryRun: true }).roles;
  const { repo, settings } = project;
  const store = peekStore(project.home);
  try {
    const known = store.memos.carveFinds([repo.head, agent]).get() ?? { wanted: 0, finds: [] };
    const finds = known.finds.slice(0, wanted);
    const done = finds.filter((find) => {
      const inputs = [repo.head, agent, find];
      const timedOutAt = store.memos.carveTimeout(inputs).get() ?? 0;
      return store.memos.carveRemoval(inputs).get() !== undefined || timedOutAt >= settings.agentTimeout;
    }).length;
    const searches = Math.max(known.wanted, finds.length) < wanted ? 1 : 0;
    const features = (searches > 0 ? wanted : finds.length) - done;
    const { typicalUsd, seen } = new CostBook(store).expect({ role: "carve", agent });
    const reach = Math.max(0, Math.min(features, Math.floor(settings.maxCost / typicalUsd) - searches));
    return {
      agent: store.redact(agent),
      buildCommands: (await buildCommandsOf(project, buildCommand)).map(store.redact),
      done,
      estimate: {
        features,
        reach,
        costUsd: (searches + features) * typicalUsd,
        basis: seen ? "measured" : "guessed",
      },
    };
  } finally {
    store.close();
  }
}
