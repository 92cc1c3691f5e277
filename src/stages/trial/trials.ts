import type { DocSets } from "../../agent-docs/doc-sets.js";
import type { Timeline } from "../../agent-docs/timeline.js";
import type { Log } from "../../model/events.js";
import type { EditRow, RoundRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { fingerprint } from "../../support/hash.js";
import { seededRandom } from "../../support/random.js";
import type { Task } from "../tasks/task.js";
import { dropEdit } from "./edit-states.js";
import { evidenceOn, judgedEdits, splitsInFlight, standsAlone, trialOf } from "./evidence.js";
import type { Assignment, Gate } from "./gate/gate.js";
import { assignOwnTrial } from "./gate/same-task.js";
import type { RoundDocs, Rounds } from "./rounds.js";
import { noteHeadline, settle } from "./verdicts.js";

const MOST_OWN_TRIALS = 3;

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly gate: Gate;
  readonly rounds: Rounds;
  readonly docs: DocSets;
  readonly timeline: Timeline;
  readonly agent: string;
  readonly attemptsPerTask: number;
  readonly seed: string;
}

/** Decides which attempts get which edits, and from their scores which edits stay. */
export class Trials {
  constructor(private readonly needs: Needs) {}

  /** The round that an earlier run began, or a new one with the edits that each attempt gets. */
  assign(task: Task): RoundRow {
    return this.reopenForReviews(task) ?? this.unfinished(task, null) ?? this.assignEdits(task);
  }

  /**
   * Tries the edits that came from `source` on its task, until one is not kept.
   * Returns the last round, which is open if the run stopped, or null if there is no more to read.
   */
  async tryOnOwnTask(
    task: Task,
    source: RoundRow,
    play: (round: RoundRow) => Promise<RoundRow>,
  ): Promise<RoundRow | null> {
    const { store } = this.needs;
    let last: RoundRow | null = null;
    for (const edit of store.edits.admittedFrom(source.id)) {
      let next = this.unfinished(task, edit.id) ?? this.planOwnTrial(task, edit);
      if (next === null) continue;
      // It goes on while faults leave too few scores for a verdict.
      for (; next !== null; next = this.planOwnTrial(task, store.edits.get(edit.id))) {
        last = await play(next);
        if (last.state === "open") return last;
      }
      if (store.edits.get(edit.id).state !== "kept") return null;
    }
    return last;
  }

  docsOf({ kept, varied }: RoundRow): RoundDocs {
    const { docs } = this.needs;
    return {
      forAttempt: ({ edits }) => docs.with(kept, varied, edits),
      // With a kept edit that only one side had, they would fault the other for not obeying it.
      forReviewers: docs.with(kept, varied),
    };
  }

  /** Whether the round ran with this agent and today's docs. */
  isCurrent({ inputs, kept }: RoundRow): boolean {
    return inputs === this.inputsOf(kept);
  }

  /** Returns the edits whose state changed. */
  settle(): EditRow[] {
    const { store, log, gate, docs } = this.needs;
    const decided = settle({ ...log, store, gate, taken: docs.taken });
    if (decided.length > 0) noteHeadline(store, log.runId);
    return decided;
  }

  private inputsOf(kept: readonly number[]): string {
    return fingerprint([this.needs.agent, this.needs.docs.with(kept)]);
  }

  /** A finished round, if one of its attempts was paid for and is still without a score. */
  private reopenForReviews(task: Task): RoundRow | undefined {
    const { store, agent } = this.needs;
    const [round] = store.rounds.lackingReviews(agent, task.id);
    return round && store.rounds.update(round.id, { state: "open", failures: round.failures + 1 });
  }

  /** One whose docs have changed since is given up. */
  private unfinished(task: Task, editId: number | null): RoundRow | undefined {
    const { store, agent } = this.needs;
    const round = store.rounds.unfinishedFor(task.id, agent, editId);
    if (round?.state !== "open" || this.isCurrent(round)) return round;
    store.rounds.update(round.id, { state: "abandoned" });
    return undefined;
  }

  private assignEdits(task: Task): RoundRow {
    const { store, log, gate, timeline, attemptsPerTask, seed } = this.needs;
    const all = judgedEdits(store);
    const riders = timeline.knownAt(task, all).filter((edit) => standsAlone(edit, all));
    const evidence = [...evidenceOn(store, riders), ...splitsInFlight(store, log.runId)];
    const random = seededRandom(seed, task.key);
    return this.plan(task, gate.assign(task, riders.map(trialOf), evidence, attemptsPerTask, random), null);
  }

  private planOwnTrial(task: Task, edit: EditRow): RoundRow | null {
    const { store, log, attemptsPerTask, seed } = this.needs;
    if (edit.state !== "open") return null;
    const earlier = store.rounds.ownTrials(task.id, edit.id);
    const random = seededRandom(seed, task.key, edit.id, earlier);
    if (earlier < MOST_OWN_TRIALS)
      return this.plan(task, assignOwnTrial(edit.id, attemptsPerTask, random), edit);
    dropEdit({ ...log, store }, edit, "no-gain", "Too few of its attempts could be scored.");
    return null;
  }

  private plan(task: Task, { varied, arms }: Assignment, edit: EditRow | null): RoundRow {
    const { store, rounds, timeline, agent } = this.needs;
    const kept = timeline.knownAt(task, store.edits.kept()).map(({ id }) => id);
    return rounds.plan(task, {
      purpose: edit ? "trial" : "learn",
      editId: edit?.id,
      inputs: this.inputsOf(kept),
      kept,
      varied,
      attempts: arms.map((edits) => ({ agent, edits })),
    });
  }
}
