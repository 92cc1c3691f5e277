import { withEdits } from "../../agent-docs/editing/overlay.js";
import { editLimitsOf } from "../../agent-docs/editing/scope.js";
import { listPages } from "../../agent-docs/files/pages.js";
import { knownProgram } from "../../agents/known-program.js";
import type { Machinery } from "../../machinery/session.js";
import { updateBranch } from "../../stages/branch/branch.js";
import { checkEdit, recordEdit, vetEdit } from "../../stages/guards/admit.js";
import type { Candidate } from "../../stages/tasks/source.js";
import { keepEdit } from "../../stages/trial/edit-states.js";
import { MARGINS, noWorseThan } from "../../statistics/margins.js";
import { effectOverTasks, type Pair } from "../../statistics/paired.js";
import type { Store } from "../../store/store.js";
import { type Interval, sum } from "../../support/stats.js";
import { count } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { Experiment } from "../experiment/experiment.js";
import { pairsOf } from "../experiment/results.js";
import { describeInterval } from "../experiment/words.js";
import type { Plan } from "../plan.js";
import { editsWithout, type Rule } from "./split.js";

/** The docs without the idle rules, and how they did against today's on fresh tasks. */
export interface Shorter {
  /** The ids of the rules that they lack. */
  readonly without: readonly string[];
  readonly tokensSaved: number;
  readonly state: "offered" | "worse" | "undecided";
  readonly difference: Interval | null;
  readonly tasks: number;
  /** For `apply`. */
  readonly edits: readonly number[];
}

const ORIGIN = { kind: "rules" } as const;

export function judgeShorter(scores: readonly Pair[]): Pick<Shorter, "state" | "difference" | "tasks"> {
  const difference = effectOverTasks(scores, "points");
  const isOffered = difference !== null && noWorseThan(difference, MARGINS.score);
  const state = isOffered ? "offered" : difference && difference.high < 0 ? "worse" : "undecided";
  return { state, difference, tasks: scores.length };
}

/** The evidence is looked at after every task, so it ends early only on more than the last look needs. */
export function needsMoreTasks({ state, difference }: Pick<Shorter, "state" | "difference">): boolean {
  return state !== "worse" && !(difference && noWorseThan(difference, MARGINS.score / 2));
}

/** By file, why the guards would let none of these rules be cut from it. */
export async function closedFiles(
  store: Store,
  { project: { repo }, settings, policy }: Plan,
  docs: DocSet,
  rules: readonly Rule[],
): Promise<Map<string, string>> {
  const needs = { store, repo, docs, editLimits: editLimitsOf(settings, policy) };
  const closed = new Map<string, string>();
  for (const edit of editsWithout(listPages(docs), rules)) {
    const refusal = await checkEdit(needs, ORIGIN, edit);
    if (refusal) closed.set(edit.path, refusal.reason);
  }
  return closed;
}

export class Shortening {
  readonly experiment: Experiment;
  private readonly edits: ReturnType<typeof editsWithout>;

  /** `fresh` tasks played no part in choosing the rules. */
  constructor(
    private readonly store: Store,
    private readonly plan: Plan,
    private readonly docs: DocSet,
    private readonly rules: readonly Rule[],
    fresh: readonly Candidate[],
  ) {
    const { agent } = plan.roles;
    this.edits = editsWithout(listPages(docs), rules);
    const shorter = withEdits(docs, this.edits, { entryFiles: [], reader: knownProgram(agent) });
    this.experiment = new Experiment(store, plan, {
      purpose: "compare",
      sides: [
        { name: "today's docs", agent, docs },
        { name: "shorter docs", agent, docs: shorter },
      ],
      tasks: fresh,
      repeats: 1,
      stoppingRule: () => {
        const { standing } = this;
        const isOpen = standing.edits.length === 0 && needsMoreTasks(standing);
        return () => isOpen;
      },
    });
  }

  get standing(): Shorter {
    const isOwn = (kept: { path: string; content: string | null }): boolean =>
      this.edits.some(({ path, content }) => kept.path === path && kept.content === content);
    return {
      ...judgeShorter(pairsOf(this.experiment.results, ({ score }) => score)),
      without: this.rules.map(({ id }) => id),
      tokensSaved: sum(this.rules.map(({ tokens }) => tokens)),
      edits: this.store.edits
        .kept()
        .filter(isOwn)
        .map(({ id }) => id),
    };
  }

  /** Keeps the edits, once, if the comparison, the guards and the hook allow it and the user has not turned them down. */
  async offer({ log, hook, pace, run }: Machinery): Promise<void> {
    const { store, docs } = this;
    const {
      project: { repo },
      settings,
      policy,
    } = this.plan;
    const { state, difference, tasks } = this.standing;
    if (state !== "offered") return;
    const reason = `The shorter docs scored ${describeInterval(difference)} over ${count(tasks, "fresh task")}.`;
    const signal = pace.stop.aborting;
    const needs = { store, repo, docs, editLimits: editLimitsOf(settings, policy), hook, signal };
    const earlier = store.edits.triedPages();
    for (const edit of this.edits) {
      if (earlier.some(({ path, content }) => path === edit.path && content === edit.content)) continue;
      const refusal = await vetEdit(needs, ORIGIN, edit);
      if (signal.aborted) return;
      store.transaction(() => {
        const row = recordEdit({ store, log, docs }, ORIGIN, edit, refusal);
        if (refusal === null) keepEdit({ ...log, store }, row, reason);
      });
    }
    const warning = this.standing.edits.length > 0 && (await updateBranch(repo, store, run.setup.entryFiles));
    if (warning) log.warn(warning);
  }
}
