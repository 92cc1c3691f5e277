import { holdsLessons, listPages, withoutDocs } from "../../agent-docs/files/pages.js";
import { readAgentDocs } from "../../agent-docs/loading/agent-docs.js";
import { missingReferences } from "../../agent-docs/text/references.js";
import type { Ending } from "../../machinery/pace/stop.js";
import type { Machinery, Observer } from "../../machinery/session.js";
import { runSession } from "../../machinery/session.js";
import { updateBranch } from "../../stages/branch/branch.js";
import type { Candidate, TaskSource } from "../../stages/tasks/source.js";
import type { Store } from "../../store/store.js";
import type { RunTotals } from "../../store/totals.js";
import { totalsOf } from "../../store/totals.js";
import { UsageError } from "../../support/errors.js";
import { fingerprint } from "../../support/hash.js";
import { seededRandom, shuffled } from "../../support/random.js";
import { takeWhile } from "../../support/take-while.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Repository } from "../../workspace/repository.js";
import type { Plan } from "../plan.js";
import { mostTellingFirst } from "../plan.js";
import type { Replay } from "../replay.js";
import { openReplay } from "../replay.js";
import type { JudgedRule } from "./ledger.js";
import { Ledger } from "./ledger.js";
import { itemOf, Screen } from "./screen.js";
import type { Shorter } from "./shorten.js";
import { Shortening } from "./shorten.js";
import type { Rule } from "./split.js";
import { MOST_RULES, splitRules } from "./split.js";
import { MEASURING_SHARE } from "./verdicts.js";

export interface Rulebook {
  readonly docs: DocSet;
  readonly rules: readonly Rule[];
  /** By rule, the names in it that the code lacks. */
  readonly gone: ReadonlyMap<string, readonly string[]>;
}

export interface RulesResult extends Ending, Omit<RunTotals, "edits"> {
  readonly rules: readonly JudgedRule[];
  readonly shorter: Shorter | null;
}

/** Today's rules. It is free, and refuses docs that cannot be judged. */
export async function readRulebook(repo: Repository): Promise<Rulebook> {
  const docs = await readAgentDocs(repo, "work-tree");
  const all = splitRules(
    listPages(docs).toSorted(
      (a, b) => Number(holdsLessons(docs, b.path)) - Number(holdsLessons(docs, a.path)),
    ),
  );
  if (all.length === 0)
    throw new UsageError(
      "There are no agent docs with rules in them. 'nightschool doctor' lists what agents load.",
    );
  const gone = new Map<string, string[]>();
  for (const { id, text } of all.slice(0, MOST_RULES)) gone.set(id, await missingReferences(repo, text));
  return { docs, rules: all, gone };
}

export function ledgerOf(
  store: Store,
  { cast }: Plan,
  source: TaskSource,
  { docs, rules, gone }: Rulebook,
): { ledger: Ledger; screen: Screen; inputs: string } {
  const screen = new Screen(
    store,
    rules.filter(({ id }) => gone.get(id)?.length === 0),
  );
  const inputs = fingerprint([cast.agent, docs]);
  const taskKeys = source.candidates.map(({ key }) => key);
  return { screen, inputs, ledger: new Ledger({ store, screen, rules, gone, inputs, taskKeys }) };
}

/** Gives each rule a verdict, and offers docs without those that make no difference. */
export async function judgeRules(
  plan: Plan,
  source: TaskSource,
  book: Rulebook,
  observer: Observer,
): Promise<RulesResult> {
  const { project, settings } = plan;
  const candidates = await mostTellingFirst(plan, source, source.candidates);
  const shortening = (store: Store): Shortening | null => {
    const { ledger } = ledgerOf(store, plan, source, book);
    const removable = ledger.removable();
    const fresh = candidates.filter(({ key }) => !ledger.roundOf(key));
    return removable.length > 0 ? new Shortening({ store, plan, fresh, docs: book.docs }, removable) : null;
  };
  return runSession(plan, observer, {
    command: "rules",
    gate: plan.gate.name,
    source,
    async work(machinery) {
      const { store, log, run, pace } = machinery;
      const replay = openReplay(machinery, plan, source);
      const usedShare = (): number =>
        Math.max(
          pace.budget.spentUsd / settings.maxCost,
          pace.queues.attemptsBought / (settings.maxAttempts ?? Number.POSITIVE_INFINITY),
        );
      // A comparison that an earlier run left open comes first, since more counts could change what it is about.
      if (shortening(store)?.standing.state !== "undecided") {
        const goesOn = (): boolean => usedShare() < MEASURING_SHARE || shortening(store) === null;
        await measureRules(
          machinery,
          replay,
          plan,
          ledgerOf(store, plan, source, book),
          book.docs,
          takeWhile(candidates, goesOn),
        );
      }
      const shorter = shortening(store);
      if (pace.stop.ending === null) await shorter?.compare(replay, run.setup.seed);
      shorter?.offer(log);
      const warning = shorter?.standing.edits.length
        ? await updateBranch(project.repo, store, run.setup.entryFiles)
        : null;
      if (warning) log.warn(warning);
    },
    async conclude({ store, run }, ending) {
      const { edits: _edits, ...totals } = totalsOf(store, run.id);
      return {
        ...ending,
        ...totals,
        rules: ledgerOf(store, plan, source, book).ledger.judge(),
        shorter: shortening(store)?.standing ?? null,
      };
    },
  });
}

/** One pair of attempts, with the docs and with none, on each task that an unsettled rule applies to. */
function measureRules(
  { store, desk, log, run }: Pick<Machinery, "store" | "desk" | "log" | "run">,
  { tasks, rounds, schedule }: Replay,
  { cast: { agent } }: Plan,
  { ledger, screen, inputs }: ReturnType<typeof ledgerOf>,
  docs: DocSet,
  candidates: Iterable<Candidate>,
): Promise<void> {
  const unsettled = (): JudgedRule[] => ledger.judge().filter(({ isSettled }) => !isSettled);
  const applyingTo = (key: string, rules: readonly JudgedRule[]): JudgedRule[] =>
    rules.filter(({ id }) => screen.stored(key)?.followed[id] !== undefined);
  function* wanted(): Generator<Candidate> {
    for (const candidate of takeWhile(candidates, () => unsettled().length > 0)) {
      const { key } = candidate;
      const round = ledger.roundOf(key);
      const isIdle = screen.stored(key) !== undefined && applyingTo(key, unsettled()).length === 0;
      if (round ? round.state === "open" : !isIdle && store.tasks.byKey(key)?.state !== "skipped")
        yield candidate;
    }
  }
  const none = withoutDocs(docs);
  return schedule(wanted(), {
    attemptsPerTask: 2,
    overlaps: true,
    prepare: (candidate, onProven) =>
      tasks.open(candidate, onProven, async (task) => {
        await screen.buy(desk, log, task);
        const isTelling =
          ledger.roundOf(task.key) !== undefined || applyingTo(task.key, unsettled()).length > 0;
        return isTelling ? { ...task, checks: { commands: [], files: {} } } : null;
      }),
    async play(task, onAttempts) {
      const attempts = shuffled(["a", "b"] as const, seededRandom(run.setup.seed, task.key)).map((side) => ({
        side,
        agent,
        edits: [],
      }));
      const items = applyingTo(task.key, ledger.judge()).map(itemOf);
      const round =
        ledger.roundOf(task.key) ??
        rounds.plan(task, { purpose: "rules", inputs, items, attempts, kept: [], varied: [] });
      await rounds.play(task, round, {
        forAttempt: ({ side }) => (side === "b" ? docs : none),
        forReviewers: none,
      });
      onAttempts(rounds.attemptsOf(round));
    },
  });
}
