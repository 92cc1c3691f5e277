import { withoutDocs } from "../../agent-docs/files/pages.js";
import { locationFlags } from "../../settings/project.js";
import type { TaskSource } from "../../stages/tasks/source.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { Experiment } from "../experiment/experiment.js";
import { fairTasks } from "../experiment/fair-tasks.js";
import type { Study, StudyPlan } from "../experiment/runner.js";
import type { Plan } from "../plan.js";
import { type JudgedRule, judgeRules, type Rulebook, readRulebook, removable } from "./ledger.js";
import { itemOf, Screen, type Screening } from "./screen.js";
import { closedFiles, Shortening } from "./shorten.js";
import { type RulesFindings, summarize } from "./summary.js";
import { MEASURING_SHARE } from "./verdicts.js";

/** Gives each rule a verdict, and offers docs without the idle ones. */
export async function planRules(plan: Plan, source: TaskSource): Promise<StudyPlan<RulesFindings>> {
  if (source.candidates.some(({ sha }) => sha === null))
    throw new UsageError(
      "Rules are checked against the maintainers' own commits, so the tasks must be commits.",
    );
  const book = await readRulebook(plan.project.repo);
  return { command: "rules", open: (store) => openRules(store, plan, source, book) };
}

async function openRules(
  store: Store,
  plan: Plan,
  source: TaskSource,
  book: Rulebook,
): Promise<Study<RulesFindings>> {
  const { docs, testable } = book;
  const { agent } = plan.roles;
  const tasks = await fairTasks(store, plan, source, [book]);
  const screen = new Screen(store, testable);
  const screenings = (): Screening[] => source.candidates.flatMap(({ key }) => screen.stored(key) ?? []);
  const judged = (): JudgedRule[] => judgeRules(book, screenings(), measuring.results);
  const closed = await closedFiles(store, plan, docs, testable);
  const toCut = (rules: readonly JudgedRule[]): JudgedRule[] =>
    removable(rules, screenings()).filter(({ file }) => !closed.has(file));
  const shorten = (): Shortening | null => {
    const rules = toCut(judged());
    const fresh = tasks.filter(({ key }) => !measuring.hasBegun(key));
    return rules.length > 0 ? new Shortening(store, plan, docs, rules, fresh) : null;
  };

  let shareOfLimits = (): number => 0;
  // One pair of attempts on each task that an unsettled rule applies to.
  const measuring: Experiment = new Experiment(store, plan, {
    purpose: "rules",
    sides: [
      { name: "no docs", agent, docs: withoutDocs(docs) },
      { name: "today's docs", agent, docs },
    ],
    tasks,
    repeats: 1,
    items: (key) => screen.applying(key).map(itemOf),
    stoppingRule(results) {
      const rules = judged();
      const unsettled = testable.filter(({ id }) => rules.some((rule) => rule.id === id && !rule.settled));
      const share = toCut(rules).length > 0 ? MEASURING_SHARE : Number.POSITIVE_INFINITY;
      return (_side, key) =>
        Math.max(shareOfLimits(), results.length / tasks.length) < share &&
        !shorter?.experiment.hasBegun(key) &&
        screen.applying(key, unsettled).length > 0;
    },
  });
  let shorter = shorten();

  return {
    experiments: () => [measuring, ...(shorter ? [shorter.experiment] : [])],
    async work(play, machinery) {
      const { writerAgent, log, pace } = machinery;
      const { maxCost, maxAttempts = Number.POSITIVE_INFINITY } = plan.settings;
      shareOfLimits = () =>
        Math.max(pace.budget.spentUsd / maxCost, pace.queues.attemptsBought / maxAttempts);
      // A comparison that an earlier run left open comes first, since more counts could change what it is about.
      if (shorter?.standing.state !== "undecided") {
        await play(measuring, async (task) => {
          await screen.buy(writerAgent, log, task);
          const isTelling = screen.stored(task.key) && measuring.isDue(task.key);
          return isTelling ? { ...task, checks: { commands: [], files: {} } } : null;
        });
        shorter = shorten();
      }
      if (shorter && pace.stop.ending === null) await play(shorter.experiment);
      await shorter?.offer(machinery);
    },
    read() {
      const rules = judged().map(({ from: _from, to: _to, heading: _heading, ...rule }) => rule);
      const findings = { rules, shorter: shorter?.standing ?? null };
      return { findings, summary: summarize(findings, closed, locationFlags(plan.project)) };
    },
  };
}
