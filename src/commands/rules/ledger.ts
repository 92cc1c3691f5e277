import { answerTo } from "../../model/checklist.js";
import type { AttemptRow, RoundRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { count } from "../../support/text.js";
import type { Screen } from "./screen.js";
import type { Rule } from "./split.js";
import { MOST_RULES, withoutLoneSteps } from "./split.js";
import type { Counts, Following, Ruling } from "./verdicts.js";
import { ruleOn } from "./verdicts.js";

export interface JudgedRule extends Rule, Ruling {
  readonly counts: Counts;
  /** For `stale` and `not-tested`. */
  readonly reason: string | null;
  readonly isAboutSafety: boolean;
}

/** A model is asked too, since these words are English. */
const SAFETY =
  /secret|credential|passw|token|api.?key|private key|\.env\b|secur|safe|permission|approv|consent|authori[sz]|confirm|\bask\b|destructi|irreversib|force.?push|--force|rm -r|production|\bprod\b|privacy|personal data|\bpii\b|sudo|licen[cs]/i;

interface Needs {
  readonly store: Store;
  readonly screen: Screen;
  readonly rules: readonly Rule[];
  /** By rule, the names in it that the code lacks. */
  readonly gone: ReadonlyMap<string, readonly string[]>;
  readonly taskKeys: readonly string[];
  /** Names the agent and the docs. */
  readonly inputs: string;
}

/** What the store holds about each rule, from this run and earlier ones. */
export class Ledger {
  constructor(private readonly needs: Needs) {}

  roundOf(taskKey: string): RoundRow | undefined {
    return this.needs.store.rounds.withInputs(taskKey, "rules", this.needs.inputs);
  }

  judge(): JudgedRule[] {
    const { store, screen, rules, gone, taskKeys } = this.needs;
    const screenings = taskKeys.flatMap((key) => screen.stored(key) ?? []);
    const attempts = taskKeys
      .flatMap((key) => this.roundOf(key) ?? [])
      .flatMap((round) => store.attempts.of(round))
      // One that changed nothing had no occasion to follow anything.
      .filter(({ files }) => files?.length);
    const tally = (answers: readonly (number | boolean | undefined)[]): Following => ({
      followed: answers.filter((answer) => Number(answer) > 0.5).length,
      broken: answers.filter((answer) => Number(answer) < 0.5).length,
    });
    return rules.map((rule) => {
      const onSide = (wanted: AttemptRow["side"]): Following =>
        tally(
          attempts.flatMap(({ side, marks }) => (side === wanted && marks ? answerTo(marks, rule.id) : [])),
        );
      const counts = {
        commits: tally(screenings.map(({ followed }) => followed[rule.id])),
        with: onSide("b"),
        without: onSide("a"),
      };
      const isAboutSafety =
        SAFETY.test(`${rule.heading} ${rule.text}`) ||
        screenings.some(({ safety }) => safety.includes(rule.id));
      const missing = gone.get(rule.id) ?? [];
      const ruling =
        missing.length > 0
          ? ({ verdict: "stale", isSettled: true, isDispensable: false } as const)
          : ruleOn(counts);
      const applied = counts.commits.followed + counts.commits.broken;
      const reason =
        missing.length > 0
          ? `The code has no ${missing.join(", ")}.`
          : !gone.has(rule.id)
            ? `Only the first ${MOST_RULES} rules are tested.`
            : ruling.verdict !== "not-tested"
              ? null
              : applied === 0
                ? `None of ${count(screenings.length, "commit")} called for it in a way that a diff shows.`
                : `It applied to ${count(applied, "commit")}, which gave under two pairs of attempts.`;
      return { ...rule, ...ruling, counts, reason, isAboutSafety };
    });
  }

  removable(): JudgedRule[] {
    return withoutLoneSteps(
      this.judge(),
      ({ isDispensable, isAboutSafety }) => isDispensable && !isAboutSafety,
    );
  }
}
