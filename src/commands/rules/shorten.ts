import { withEdits } from "../../agent-docs/editing/overlay.js";
import { listPages } from "../../agent-docs/files/pages.js";
import { knownProgram } from "../../agents/known-program.js";
import type { Log } from "../../model/events.js";
import type { Candidate } from "../../stages/tasks/source.js";
import { keepEdit } from "../../stages/trial/edit-states.js";
import { holdsWithin } from "../../stages/trial/gate/paired.js";
import type { Store } from "../../store/store.js";
import type { Interval } from "../../support/stats.js";
import { sum } from "../../support/stats.js";
import { takeWhile } from "../../support/take-while.js";
import { count, signed } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { measure } from "../compare/measure.js";
import { Pairs } from "../compare/pairs.js";
import type { Sides } from "../compare/sides.js";
import type { Plan } from "../plan.js";
import type { Replay } from "../replay.js";
import type { Rule } from "./split.js";
import { editsWithout } from "./split.js";

/** The docs without the rules that made no difference, and how they did against today's on fresh tasks. */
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

const FEWEST_TASKS = 5;
/** Points of score within which the shorter docs count as no worse. */
const SCORE_MARGIN = 0.5;

interface Needs {
  readonly store: Store;
  readonly plan: Plan;
  readonly docs: DocSet;
  /** Tasks that played no part in choosing the rules. */
  readonly fresh: readonly Candidate[];
}

export class Shortening {
  private readonly edits: ReturnType<typeof editsWithout>;
  private readonly sides: Sides;
  private readonly pairs: Pairs;

  constructor(
    private readonly needs: Needs,
    private readonly rules: readonly Rule[],
  ) {
    const { store, plan, docs } = needs;
    const { agent } = plan.cast;
    this.edits = editsWithout(listPages(docs), rules);
    const shorter = withEdits(docs, this.edits, { entryFiles: [], reader: knownProgram(agent) });
    this.sides = { a: { ref: undefined, agent, docs }, b: { ref: undefined, agent, docs: shorter } };
    this.pairs = new Pairs(store, plan, this.sides, 1);
  }

  get standing(): Shorter {
    const { store, fresh } = this.needs;
    const { difference, tasks } = measure(
      fresh.map(({ key }) => this.pairs.scored(key)),
      this.sides,
    );
    const state =
      difference === null || tasks < FEWEST_TASKS
        ? "undecided"
        : holdsWithin(difference, SCORE_MARGIN)
          ? "offered"
          : difference.high < 0
            ? "worse"
            : "undecided";
    const edits = store.edits
      .kept()
      .filter((kept) =>
        this.edits.some(({ path, content }) => kept.path === path && kept.content === content),
      );
    const size = {
      without: this.rules.map(({ id }) => id),
      tokensSaved: sum(this.rules.map(({ tokens }) => tokens)),
    };
    return { ...size, state, difference, tasks, edits: edits.map(({ id }) => id) };
  }

  /** Buys pairs of attempts until there is a verdict. */
  async compare({ tasks, checklists, rounds, schedule }: Replay, seed: string): Promise<void> {
    const lacking = this.needs.fresh.filter(({ key }) => this.pairs.areLacking(key));
    await schedule(
      takeWhile(lacking, () => this.standing.state === "undecided"),
      {
        attemptsPerTask: 2,
        overlaps: true,
        prepare: (candidate, onProven) =>
          tasks.open(candidate, onProven, (task, draft) => checklists.addTo(task, draft)),
        play: async (task, onAttempts) => onAttempts(await this.pairs.play(rounds, task, seed)),
      },
    );
  }

  /** Stores the edits as kept, once, if the comparison allows it and the user has not turned them down. */
  offer(log: Log): void {
    const { store } = this.needs;
    const { state, difference, tasks } = this.standing;
    if (state !== "offered" || difference === null) return;
    const reason = `The shorter docs scored ${signed(difference.mean)} points (95% interval ${signed(difference.low)} to ${signed(difference.high)}) over ${count(tasks, "fresh task")}.`;
    const earlier = store.edits.triedPages();
    for (const edit of this.edits) {
      if (earlier.some(({ path, content }) => path === edit.path && content === edit.content)) continue;
      const origin = { runId: log.runId, sourceTasks: [], createdAt: Date.now() };
      store.transaction(() =>
        keepEdit({ ...log, store }, store.edits.insert({ ...edit, ...origin, state: "open" }), reason),
      );
    }
  }
}
