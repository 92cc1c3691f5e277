import type { Estimate } from "../../../src/model/evidence.js";
import type { Assignment, Gate, RoundEvidence, Trial, Verdict } from "../../../src/stages/trial/gate/gate.js";
import { type Random, seededRandom } from "../../../src/support/random.js";
import { type Attempt, type Page, pick, type Task, type World } from "./world.js";

/** What the loop around the gate does. */
export interface Loop {
  readonly attemptsPerTask: number;
  /** Independent proposals from one reading. Each costs half an attempt. */
  readonly candidates: number;
  /** How many more tasks start before a task's scores and proposals are in. */
  readonly lag: number;
  /** Takes the next task out of `upcoming`, which is oldest first. */
  readonly chooseTask?: (upcoming: readonly Task[], night: Night) => Task;
  /** Attempts on a task that no edit rides on. */
  readonly attemptsWhenIdle?: number;
  /** Also hands the gate the rounds in which nothing varied, for a rule that reuses them as controls. */
  readonly allRounds?: boolean;
  /** What the gate is told as the score. */
  readonly rescore?: (attempt: Attempt, task: Task, pages: readonly Page[], night: Night) => number;
}

export const DEFAULT_LOOP: Loop = { attemptsPerTask: 5, candidates: 1, lag: 0 };

const PROPOSAL_COST = 0.5;
const MAX_EVIDENCE = 400;
const LOOK_AHEAD = 8;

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
  private upcoming: Task[] = [];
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
      const bought = assignment.varied.length === 0 ? this.loop.attemptsWhenIdle : undefined;
      this.inFlight.push(this.play(task, { ...assignment, arms: assignment.arms.slice(0, bought) }));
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
    if (this.loop.allRounds) return this.rounds;
    const isLive = (id: number): boolean => this.edits[id]?.end === null;
    return this.rounds.filter(({ varied }) => varied.some(isLive)).slice(-MAX_EVIDENCE);
  }

  private nextTask(): Task {
    while (this.upcoming.length < LOOK_AHEAD) {
      this.upcoming.push(this.world.task(this.tasks.length + this.upcoming.length));
    }
    const task = this.loop.chooseTask?.(this.upcoming, this) ?? (this.upcoming[0] as Task);
    this.upcoming = this.upcoming.filter((other) => other !== task);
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
      const reviewer = this.loop.rescore?.(attempt, task, pages, this) ?? attempt.score;
      return { attempt, told: { edits, scores: { reviewer }, costUsd: 0 } };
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
    for (let candidate = 0; candidate < this.loop.candidates; candidate++) {
      // A gate that tests on the edit's own task asks again until an edit fails.
      let edit: Edit | null;
      do {
        if (this.live("open").length >= this.gate.maxOpen || this.spent + PROPOSAL_COST > budget) return;
        this.spent += PROPOSAL_COST;
        edit = this.file(this.world.propose(task, attempts, this.keptPages(), this.random), task);
        const own = edit && this.gate.ownTrial(edit.trial, this.loop.attemptsPerTask, this.random);
        if (own) this.settle(this.play(task, own).evidence);
      } while (edit?.trial.state === "kept");
    }
  }

  /** Puts a page on trial, or returns null if its lesson already is. */
  private file(page: Page, task: Task): Edit | null {
    const open = this.live("open").filter((edit) => edit.page.area === page.area);
    const same = open.filter((edit) => edit.page.teaches === page.teaches);
    if (same.length > 0 && (page.teaches || this.random() < this.world.settings.uselessRepeatChance)) {
      const repeated = pick(same, this.random);
      repeated.trial = { ...repeated.trial, echoTasks: [...(repeated.trial.echoTasks ?? []), task.id] };
      // A useless page is filed as well, so that assuming repeats never leaves fewer of them to reject.
      if (page.teaches) return null;
    }
    const trial: Trial = {
      id: this.edits.length,
      state: "open",
      change: "add",
      appliesTo: page.appliesTo,
      sourceTasks: [task.id],
      keptAfterRound: null,
    };
    const edit = { page, trial, end: null, estimate: null, estimateWhenKept: null };
    this.edits.push(edit);
    return edit;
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
