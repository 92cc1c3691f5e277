import { DocSets } from "../../agent-docs/doc-sets.js";
import { withoutDocs } from "../../agent-docs/files/pages.js";
import { readAgentDocs } from "../../agent-docs/loading/agent-docs.js";
import { readLayout } from "../../agent-docs/loading/layout.js";
import { withOverrides } from "../../agents/prices.js";
import { parseSpec, splitSpecList } from "../../agents/spec.js";
import { entryFilesFor } from "../../machinery/roles.js";
import { FULL_MARKS } from "../../model/checklist.js";
import type { TaskSource } from "../../stages/tasks/source.js";
import { reconcile } from "../../stages/trial/reconcile.js";
import { pairedEffect, type Unit } from "../../statistics/paired.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import type { Interval } from "../../support/stats.js";
import type { Repository } from "../../workspace/repository.js";
import { Experiment, type Side } from "../experiment/experiment.js";
import { fairTasks } from "../experiment/fair-tasks.js";
import { type Measure, pairsOf, type TaskResults } from "../experiment/results.js";
import type { StudyPlan } from "../experiment/runner.js";
import type { Plan } from "../plan.js";
import { cheaperNeighbours } from "./neighbours.js";
import { type Standings, standingsOf } from "./standings.js";
import { type Finisher, labelOf, summarize } from "./summary.js";

export interface Tuned {
  /** Null if the budget could not tell. */
  readonly recommended: string | null;
  readonly recommendedKeptDocs: boolean | null;
  readonly candidates: readonly Finisher[];
}

type Entrant = Side & Pick<Finisher, "keptDocs">;

/** Races `--agent` against those to try, or else its cheaper neighbours, until the cheapest that is as good is known. */
export function planRace(plan: Plan, source: TaskSource, tries: readonly string[]): StudyPlan<Tuned> {
  const { repo } = plan.project;
  const specs = specsToRace(plan, tries);
  return {
    command: "tune",
    async open(store, log) {
      if (log) await reconcile(repo, { ...log, store }, entryFilesFor(specs));
      const sides = await entrantsOf(store, repo, specs);
      const standings = (results: readonly TaskResults[]): Standings => {
        const isPriced = results.some(({ made }) => made.flat().some(({ costUsd }) => costUsd));
        const spending: Measure = ({ attempt }) => (isPriced ? attempt.costUsd : attempt.tokens);
        return standingsOf(
          sides.map((_, at) => ({
            scores: pairsOf(results, ({ score }) => score, at),
            spent: pairsOf(results, spending, at),
          })),
        );
      };
      const race = new Experiment(store, plan, {
        purpose: "tune",
        sides,
        tasks: await fairTasks(store, plan, source, sides),
        repeats: 1,
        stoppingRule(results) {
          const racing = standings(results).places.map(({ isRacing }) => isRacing);
          return (side) => (side === 0 ? racing.includes(true) : racing[side] === true);
        },
      });
      return {
        experiments: () => [race],
        async work(play, { pace: { stop } }) {
          await play(race);
          if (stop.ending === null && !standings(race.results).places.some(({ isRacing }) => isRacing))
            stop.soon({ status: "finished", reason: "The race is decided." });
        },
        read() {
          const { places, winner } = standings(race.results);
          const candidates = places.map(({ isRacing: _isRacing, ...place }, at) => {
            const { agent, keptDocs } = sides[at] as Entrant;
            return { spec: store.redact(agent), keptDocs, ...place, ...averagesOf(race.results, at) };
          });
          const best = candidates[winner ?? -1];
          return {
            findings: {
              candidates,
              recommended: best?.spec ?? null,
              recommendedKeptDocs: best?.keptDocs ?? null,
            },
            summary: summarize(candidates, best),
          };
        },
      };
    },
  };
}

function specsToRace({ roles, settings }: Plan, tries: readonly string[]): string[] {
  if (settings.redis)
    throw new UsageError("Workers run one coding agent, so tune cannot be used with --redis.");
  const others =
    tries.length > 0 ? splitSpecList(tries) : cheaperNeighbours(roles.agent, withOverrides(settings.prices));
  for (const spec of others) parseSpec(spec);
  const specs = [...new Set([roles.agent, ...others])];
  if (specs.length < 2)
    throw new UsageError("There is only one set-up, so nothing was spent. Name another with --try.");
  return specs;
}

/** Each agent with today's docs, and also without the kept edits if there are any. */
async function entrantsOf(store: Store, repo: Repository, specs: readonly string[]): Promise<Entrant[]> {
  const kept = store.edits.kept();
  const own = await readAgentDocs(
    repo,
    "work-tree",
    [...kept, ...store.edits.open()].map(({ path }) => path),
  );
  const sets = new DocSets(own, store.takenEdits(), store, entryFilesFor(specs), await readLayout(repo, own));
  const docs = sets.today();
  const variants =
    kept.length === 0
      ? [{ keptDocs: null, docs }]
      : [
          { keptDocs: true, docs },
          {
            keptDocs: false,
            docs: {
              ...withoutDocs(docs),
              ...sets.with(
                [],
                kept.map(({ id }) => id),
              ),
            },
          },
        ];
  return specs.flatMap((agent) =>
    variants.map((one) => ({ ...one, agent, name: labelOf(agent, one.keptDocs) })),
  );
}

function averagesOf(
  results: readonly TaskResults[],
  side: number,
): Pick<Finisher, "score" | "cost" | "tokens"> {
  const average = (measure: Measure, unit: Unit): Interval | null => {
    const found = pairedEffect(
      pairsOf(results, measure, side).map(({ b }) => ({ a: [0], b })),
      unit,
    );
    const most = unit === "points" ? FULL_MARKS : Number.POSITIVE_INFINITY;
    return found && { ...found, low: Math.max(0, found.low), high: Math.min(most, found.high) };
  };
  return {
    score: average(({ score }) => score, "points"),
    cost: average(({ attempt }) => attempt.costUsd, "amount"),
    tokens: average(({ attempt }) => attempt.tokens, "amount"),
  };
}
