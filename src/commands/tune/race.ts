import { withoutDocs } from "../../agent-docs/files/pages.js";
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import type { Task } from "../../stages/tasks/task.js";
import type { Rounds } from "../../stages/trial/rounds.js";
import type { Store } from "../../store/store.js";
import { fingerprint } from "../../support/hash.js";
import { seededRandom, shuffled } from "../../support/random.js";
import type { Interval } from "../../support/stats.js";
import { meanInterval } from "../../support/stats.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { scoredAlike } from "../compare/measure.js";
import type { Plan } from "../plan.js";
import { standardsOf } from "../replay.js";
import type { Place, Standings } from "./standings.js";
import { standingsOf } from "./standings.js";

export interface Entrant {
  readonly spec: string;
  /** Null where no edit has been kept. */
  readonly keptDocs: boolean | null;
  readonly docs: DocSet;
}

export interface Finisher extends Omit<Entrant, "docs">, Omit<Place, "isRacing"> {
  readonly score: Interval | null;
  /** Of an attempt, without its reviews. */
  readonly cost: Interval | null;
  readonly tokens: Interval | null;
}

/** Each set-up has a round of its own at a task, so that any later race can use its attempt. */
export class Race {
  private readonly inputs: readonly string[];

  constructor(
    private readonly store: Store,
    plan: Plan,
    readonly entrants: readonly Entrant[],
    private readonly taskKeys: readonly string[],
  ) {
    const { initCommand = "", testCommand = "" } = plan.settings;
    const judges = [standardsOf(plan, store).current().key, plan.cast.reviewers];
    this.inputs = entrants.map(({ spec, docs }) =>
      fingerprint([spec, docs, initCommand, testCommand, judges]),
    );
  }

  get standings(): Standings {
    return standingsOf(
      this.scored().map(
        (byTask) =>
          new Map(
            [...byTask].map(([key, { score, costUsd, tokens }]) => [
              key,
              { score: score ?? 0, spent: costUsd || (tokens ?? 0) },
            ]),
          ),
      ),
    );
  }

  /** Those that lack an attempt at the task and could use one. */
  dueAt(taskKey: string): number[] {
    const racing = this.standings.places.flatMap(({ isRacing }, at) => (isRacing ? [at] : []));
    return (racing.length > 0 ? [0, ...racing] : []).filter(
      (at) => (this.roundOf(taskKey, at)?.state ?? "open") === "open",
    );
  }

  async play(rounds: Rounds, task: Task, seed: string): Promise<AttemptRow[]> {
    const forReviewers = withoutDocs(...this.entrants.map(({ docs }) => docs));
    const played = shuffled(this.dueAt(task.key), seededRandom(seed, task.key)).map((at) => {
      const { spec, docs } = this.entrants[at] as Entrant;
      const attempts = [{ agent: spec, edits: [] }];
      const round =
        this.roundOf(task.key, at) ??
        rounds.plan(task, { purpose: "tune", inputs: this.inputs[at] ?? "", attempts, kept: [], varied: [] });
      return rounds.play(task, round, { forAttempt: () => docs, forReviewers });
    });
    await Promise.allSettled(played);
    return (await Promise.all(played)).flatMap((round) => rounds.attemptsOf(round));
  }

  finishers(): Finisher[] {
    const scored = this.scored();
    return this.standings.places.map(({ isRacing: _isRacing, ...place }, at) => {
      const { spec, keptDocs } = this.entrants[at] as Entrant;
      const average = (key: "score" | "costUsd" | "tokens"): Interval | null =>
        meanInterval([...(scored[at]?.values() ?? [])].flatMap((attempt) => attempt[key] ?? []));
      return {
        spec: this.store.redact(spec),
        keptDocs,
        ...place,
        score: average("score"),
        cost: average("costUsd"),
        tokens: average("tokens"),
      };
    });
  }

  private roundOf(taskKey: string, at: number): RoundRow | undefined {
    return this.store.rounds.withInputs(taskKey, "tune", this.inputs[at] ?? "");
  }

  /** For each entrant, by task. */
  private scored(): Map<string, AttemptRow>[] {
    const all = this.entrants.map(() => new Map<string, AttemptRow>());
    for (const key of this.taskKeys.filter((one) => this.roundOf(one, 0))) {
      const own = all.map((_, at) => {
        const round = this.roundOf(key, at);
        return round && this.store.attempts.of(round).find(({ state }) => state === "scored");
      });
      const alike = scoredAlike(own.flatMap((attempt) => attempt ?? []));
      for (const [at, attempt] of own.entries())
        if (attempt && alike.includes(attempt)) all[at]?.set(key, attempt);
    }
    return all;
  }
}
