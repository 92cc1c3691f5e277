import { join } from "node:path";
import { withoutDocs } from "../../agent-docs/files/pages.js";
import { withOverrides } from "../../agents/prices.js";
import { parseSpec, splitSpecList } from "../../agents/spec.js";
import { entryFilesFor } from "../../machinery/cast.js";
import type { Ending } from "../../machinery/pace/stop.js";
import type { Observer } from "../../machinery/session.js";
import { runSession } from "../../machinery/session.js";
import { localDate } from "../../stages/report/words/figures.js";
import type { Candidate, TaskSource } from "../../stages/tasks/source.js";
import { reconcile } from "../../stages/trial/reconcile.js";
import type { RunTotals } from "../../store/totals.js";
import { totalsOf } from "../../store/totals.js";
import { UsageError } from "../../support/errors.js";
import { replaceFile } from "../../support/replace-file.js";
import { takeWhile } from "../../support/take-while.js";
import { count } from "../../support/text.js";
import { learnedFrom } from "../compare/sides.js";
import type { Plan } from "../plan.js";
import { mostTellingFirst } from "../plan.js";
import { openReplay } from "../replay.js";
import { cheaperNeighbours } from "./neighbours.js";
import { tunePage } from "./page.js";
import type { Finisher } from "./race.js";
import { Race } from "./race.js";

export interface Tuned extends Ending, Omit<RunTotals, "edits"> {
  /** Null if the budget could not tell. */
  readonly recommended: string | null;
  readonly recommendedKeptDocs: boolean | null;
  readonly candidates: readonly Finisher[];
  readonly report: string;
}

/** `--agent` first, and then those to try, or else its cheaper neighbours. */
export function specsToRace({ cast, settings }: Plan, tries: readonly string[]): string[] {
  if (settings.redis)
    throw new UsageError("Workers run one coding agent, so tune cannot be used with --redis.");
  const others =
    tries.length > 0 ? splitSpecList(tries) : cheaperNeighbours(cast.agent, withOverrides(settings.prices));
  for (const spec of others) parseSpec(spec);
  const specs = [...new Set([cast.agent, ...others])];
  if (specs.length < 2)
    throw new UsageError("There is only one set-up, so nothing was spent. Name another with --try.");
  return specs;
}

/** Races set-ups on the same tasks until the cheapest that is as good is known, or the limits are reached. */
export function tune(
  plan: Plan,
  source: TaskSource,
  specs: readonly string[],
  observer: Observer,
): Promise<Tuned> {
  const { repo } = plan.project;
  let race: Race | undefined;
  return runSession(plan, observer, {
    command: "tune",
    gate: plan.gate.name,
    source,
    async work(machinery) {
      const { store, log, run } = machinery;
      // A missing program is found now, and not after the first install.
      for (const spec of specs) await machinery.machine.agent(spec);
      const sets = await reconcile(repo, { ...log, store }, entryFilesFor(specs));
      const kept = store.edits.kept().map(({ id }) => id);
      const docs = sets.today();
      const variants =
        kept.length === 0
          ? [{ keptDocs: null, docs }]
          : [
              { keptDocs: true, docs },
              { keptDocs: false, docs: { ...withoutDocs(docs), ...sets.with([], kept) } },
            ];
      const side = { ref: undefined, agent: plan.cast.agent, docs };
      const isSource = await learnedFrom(repo, store, { a: side, b: side });
      const fair = await mostTellingFirst(
        plan,
        source,
        source.candidates.filter((candidate) => !isSource(candidate)),
      );
      const entrants = specs.flatMap((spec) => variants.map((variant) => ({ spec, ...variant })));
      const running = new Race(
        store,
        plan,
        entrants,
        fair.map(({ key }) => key),
      );
      race = running;
      log.emit({ type: "notice", text: `Racing ${count(entrants.length, "set-up")}: ${specs.join(", ")}.` });

      const isRacing = (): boolean => running.standings.places.some((place) => place.isRacing);
      function* wanted(): Generator<Candidate> {
        for (const candidate of takeWhile(fair, isRacing))
          if (
            store.tasks.byKey(candidate.key)?.state !== "skipped" &&
            running.dueAt(candidate.key).length > 0
          )
            yield candidate;
      }
      const { tasks, checklists, rounds, schedule } = openReplay(machinery, plan, source, specs);
      await schedule(wanted(), {
        attemptsPerTask: entrants.length,
        overlaps: true,
        prepare: (candidate, onProven) =>
          tasks.open(candidate, onProven, (task, draft) => checklists.addTo(task, draft)),
        async play(task, onAttempts) {
          const attempts = await running.play(rounds, task, run.setup.seed);
          if (attempts.length > 0) onAttempts(attempts);
        },
      });
      if (!isRacing() && machinery.pace.stop.ending === null)
        machinery.pace.stop.soon({ status: "finished", reason: "The race is decided." });
    },
    async conclude({ store, run }, ending) {
      const { edits: _edits, ...totals } = totalsOf(store, run.id);
      const candidates = race?.finishers() ?? [];
      const winner = candidates[race?.standings.winner ?? -1];
      const report = join(store.home.reports, `tune-${localDate(Date.now())}.html`);
      await replaceFile(report, [tunePage(candidates, winner)]);
      return {
        ...ending,
        ...totals,
        candidates,
        report,
        recommended: winner?.spec ?? null,
        recommendedKeptDocs: winner?.keptDocs ?? null,
      };
    },
  });
}
