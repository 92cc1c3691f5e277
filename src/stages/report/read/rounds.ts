import { answerTo, type Item, isFaultless } from "../../../model/checklist.js";
import type { AttemptRow, ReviewRow } from "../../../model/rows.js";
import type { Tally } from "../../../store/findings.js";
import type { Store } from "../../../store/store.js";
import { type Judgement, judgementsOf } from "../../reviews/judgements.js";

export function tally(parts: readonly Tally[]): Tally {
  const total = (pick: (part: Tally) => number): number => parts.reduce((sum, part) => sum + pick(part), 0);
  const scored = total((part) => part.scored);
  return {
    mean: scored > 0 ? total((part) => (part.mean ?? 0) * part.scored) / scored : null,
    scored,
    unscored: total((part) => part.unscored),
    checked: total((part) => part.checked),
    passed: total((part) => part.passed),
  };
}

/** What the report needs of an attempt, small enough to hold for a whole night. */
export interface Attempt
  extends Pick<
    AttemptRow,
    "id" | "roundId" | "edits" | "side" | "sideName" | "score" | "ending" | "fit" | "ownTestsFail"
  > {
  readonly taskId: number;
  /** Kept edits that every attempt of its round had. */
  readonly kept: readonly number[];
  readonly fitWeight: number | null;
  readonly isEmpty: boolean;
  /** Null if it had no checks. */
  readonly passed: boolean | null;
  /** `taught` is true where it had an edit that is about the item. */
  readonly answers: readonly { readonly item: Item; readonly met: boolean; readonly taught: boolean }[];
}

export function readAttempts(store: Store, roundIds: readonly number[]): Attempt[] {
  return store.rounds.among(roundIds).flatMap((round) => {
    const { taskId, about, fitWeight } = round;
    const kept = round.kept.filter((edit) => !round.varied.includes(edit));
    const items = store.tasks.checklistOf(round);
    return attemptsOf(store, round.id).map((attempt) => {
      const { id, roundId, edits, side, sideName, score, ending, fit, ownTestsFail, marks, checks } = attempt;
      const taught = [...kept, ...edits].flatMap((edit) => about?.[edit] ?? []);
      const answers = items.flatMap((item) => {
        const met = marks && score !== null ? answerTo(marks, item.id) : undefined;
        return met === undefined ? [] : [{ item, met: met > 0.5, taught: taught.includes(item.id) }];
      });
      const passed = checks?.length ? checks.every((check) => check.passed) : null;
      const own = { id, roundId, edits, side, sideName, score, ending, fit, ownTestsFail };
      return { ...own, taskId, kept, fitWeight, passed, answers, isEmpty: attempt.files?.length === 0 };
    });
  });
}

/** From `--expect`. Each gets a verdict of its own. */
export function isExpectation({ id }: Item): boolean {
  return /^expect-\d+$/.test(id);
}

/** For each task with expectations, the attempts from its last learning round but one, up to its last. */
export function readEarlierCases(store: Store, attempts: readonly Attempt[]): Attempt[] {
  const cases = attempts.filter(({ answers }) => answers.some(({ item }) => isExpectation(item)));
  return [...new Set(cases.map(({ taskId }) => taskId))].flatMap((taskId) => {
    const rounds = store.rounds
      .ofTask(taskId)
      .filter(({ purpose }) => purpose === "learn" || purpose === "trial");
    const [last, before] = rounds.flatMap(({ purpose }, at) => (purpose === "learn" ? [at] : [])).reverse();
    return before === undefined
      ? []
      : readAttempts(
          store,
          rounds.slice(before, last).map(({ id }) => id),
        );
  });
}

export interface WorkedScore extends Pick<Attempt, "id" | "roundId">, Pick<Judgement, "parts"> {}

const MOST_LOOKED_AT = 30;

/** Of the first scores below full marks, the one that lies furthest from the reviewer's own. */
export function readWorkedScore(store: Store, attempts: readonly Attempt[]): WorkedScore | null {
  const lowered = attempts.filter((attempt) => attempt.score !== null && !isFaultless(attempt));
  const all = lowered.slice(0, MOST_LOOKED_AT).flatMap(({ id, roundId }) =>
    judgementsOf(store, store.rounds.get(roundId), store.attempts.get(id))
      .filter(({ parts }) => parts.length > 1)
      .map(({ parts, own, score }) => ({ id, roundId, parts, gap: Math.abs(own - score) })),
  );
  return all.sort((a, b) => b.gap - a.gap)[0] ?? null;
}

/** The attempts of a round that were made. */
export function attemptsOf(store: Store, roundId: number): AttemptRow[] {
  return store.attempts.of({ id: roundId }).filter(({ state }) => state !== "planned");
}

/** The reviews behind an attempt's score. A reviewer's failure is left out once it has been made good. */
export function reviewsOf(store: Store, attemptId: number): ReviewRow[] {
  const latest = new Map<string, ReviewRow>();
  for (const row of store.reviews.ofAttempt(attemptId)) {
    if (row.review || !latest.get(row.reviewer)?.review) latest.set(row.reviewer, row);
  }
  return [...latest.values()];
}
