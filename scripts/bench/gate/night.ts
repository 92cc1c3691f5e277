import type { Estimate } from "../../../src/model/evidence.js";
import type { Assignment, Gate, RoundEvidence, Trial, Verdict } from "../../../src/stages/trial/gate/gate.js";
import { type Random, seededRandom } from "../../../src/support/random.js";
import { type Attempt, type Page, pick, type Task, type World } from "./world.js";

/** What the loop around the gate does. */
export interface Loop {
  readonly attemptsPerTask: number;
  /** How many more tasks start before a task's scores and proposals are in. */
  readonly lag: number;
}

export const DEFAULT_LOOP: Loop = { attemptsPerTask: 5, lag: 0 };

const PROPOSAL_COST = 0.5;
const MAX_EVIDENCE = 400;

export interface Edit {
  readonly page: Page;
  trial: Trial;
  /** Why it left, once it has. */
  end: Verdict["decision"] | null;
  estimate: Estimate | null;
  estimateWhenKept: Estimate | null;
}

interface Played {
  readonly task: Task;
  readonly attempts: readonly Attempt[];
  readonly evidence: RoundEvidence;
}

/** One simulated night. It reaches the gate only through its interface. */
export class Night {
  readonly edits: Edit[] = [];
  readonly tasks: Task[] = [];
  readonly random: Random;
  private readonly rounds: RoundEvidence[] = [];
  private readonly inFlight: Played[] = [];
  private roundsStarted = 0;
  private spent = 0;

  constructor(
    readonly world: World,
    private readonly gate: Gate,
    private readonly loop: Loop = DEFAULT_LOOP,
  ) {
    this.random = seededRandom(world.seed, "night");
  }

  /** Goes on until `budget` attempts are spent in all. A later call carries the night on. */
  runTo(budget: number): this {
    while (this.spent + this.loop.attemptsPerTask <= budget) {
      const task = this.nextTask();
      // As in a real night: an edit that was learned from a later task may hold this one's answer.
      const riders = this.trials().filter(({ sourceTasks: [source = 0] }) => source <= task.id);
      const assignment = this.gate.assign(
        task,
        riders,
        this.evidence(),
        this.loop.attemptsPerTask,
        this.random,
      );
      this.inFlight.push(this.play(task, assignment));
      if (this.inFlight.length > this.loop.lag) this.learnFrom(this.inFlight.shift() as Played, budget);
    }
    for (const played of this.inFlight.splice(0)) this.learnFrom(played, budget);
    return this;
  }

  live(state?: Trial["state"]): Edit[] {
    return this.edits.filter(({ end, trial }) => end === null && (state ?? trial.state) === trial.state);
  }

  keptPages(): Page[] {
    return this.live("kept").map(({ page }) => page);
  }

  trials(): Trial[] {
    return this.live().map(({ trial }) => trial);
  }

  evidence(): RoundEvidence[] {
    const isLive = (id: number): boolean => this.edits[id]?.end === null;
    return this.rounds.filter(({ varied }) => varied.some(isLive)).slice(-MAX_EVIDENCE);
  }

  private nextTask(): Task {
    const task = this.world.task(this.tasks.length);
    this.tasks.push(task);
    return task;
  }

  private play(task: Task, { varied, arms }: Assignment): Played {
    const live = this.live();
    const results = arms.map((edits) => {
      const pages = live
        .filter(({ trial }) =>
          varied.includes(trial.id) ? edits.includes(trial.id) : trial.state === "kept",
        )
        .map(({ page }) => page);
      const attempt = this.world.attempt(task, pages, this.random);
      return { attempt, told: { edits, scores: { reviewer: attempt.score }, costUsd: 0 } };
    });
    this.spent += arms.length;
    const evidence = {
      round: ++this.roundsStarted,
      task: task.id,
      varied,
      attempts: results.map((r) => r.told),
    };
    return { task, attempts: results.map(({ attempt }) => attempt), evidence };
  }

  private learnFrom({ task, attempts, evidence }: Played, budget: number): void {
    this.settle(evidence);
    if (this.live("open").length >= this.gate.maxOpen || this.spent + PROPOSAL_COST > budget) return;
    this.spent += PROPOSAL_COST;
    this.file(this.world.propose(task, attempts, this.keptPages(), this.random), task);
  }

  /** Puts a page on trial, unless its lesson already is. */
  private file(page: Page, task: Task): void {
    const same = this.live("open").filter(
      (edit) => edit.page.area === page.area && edit.page.teaches === page.teaches,
    );
    if (same.length > 0 && (page.teaches || this.random() < this.world.settings.uselessRepeatChance)) {
      const repeated = pick(same, this.random);
      repeated.trial = { ...repeated.trial, repeats: (repeated.trial.repeats ?? 0) + 1 };
      // A useless page is filed as well, so that assuming repeats never leaves fewer of them to reject.
      if (page.teaches) return;
    }
    const trial: Trial = {
      id: this.edits.length,
      state: "open",
      change: "add",
      appliesTo: page.appliesTo,
      sourceTasks: [task.id],
      keptAfterRound: null,
    };
    this.edits.push({ page, trial, end: null, estimate: null, estimateWhenKept: null });
  }

  private settle(round: RoundEvidence): void {
    this.rounds.push(round);
    for (const { edit: id, decision, estimate } of this.gate.verdicts(this.trials(), this.evidence())) {
      const edit = this.edits[id] as Edit;
      edit.estimate = estimate;
      if (decision === "keep") {
        edit.trial = { ...edit.trial, state: "kept", keptAfterRound: round.round };
        edit.estimateWhenKept = estimate;
      } else if (decision !== "wait") edit.end = decision;
    }
  }
}
