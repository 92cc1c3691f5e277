import { topicOf } from "../../../agent-docs/text/similar.js";
import type { Item } from "../../../model/checklist.js";
import { type Attempt, isExpectation } from "./rounds.js";
import type { Weakness } from "./weaknesses.js";

/** Something that attempts got wrong: a checklist item with those like it, a remark that recurs, or both. */
export interface Miss {
  readonly item: Item | null;
  readonly remark: string | null;
  readonly tasks: number;
  readonly attempts: readonly number[];
  /** Attempts that were judged on the item. */
  readonly of: number | null;
  readonly example: { readonly roundId: number; readonly attemptId: number };
}

const MOST_SHOWN = 5;
/** In a longer run, what one attempt missed is no habit. */
const FEW_TASKS = 5;
/** A remark belongs with an item if this share of the attempts that have either have both. */
const SAME_ATTEMPTS = 0.7;

/** The most widespread first. What was seen at one task is shown only if nothing was seen at two. */
export function missesOf(attempts: readonly Attempt[], weaknesses: readonly Weakness[]): Miss[] {
  const byReach = (a: Miss, b: Miss): number => b.tasks - a.tasks || b.attempts.length - a.attempts.length;
  const left = new Set(weaknesses);
  const items = missedItems(attempts)
    .sort(byReach)
    .slice(0, MOST_SHOWN)
    .map((miss) => {
      const same = [...left].find((weakness) => overlap(weakness.attempts, miss.attempts) >= SAME_ATTEMPTS);
      return same && left.delete(same) ? { ...miss, remark: same.example.text } : miss;
    });
  const remarks = [...left].map((rest) => ({ ...rest, item: null, of: null, remark: rest.example.text }));
  const all = [...items, ...remarks].sort(byReach).slice(0, MOST_SHOWN);
  if (all.some(({ tasks }) => tasks > 1)) return all.filter(({ tasks }) => tasks > 1);
  const isShort = new Set(attempts.map(({ taskId }) => taskId)).size <= FEW_TASKS;
  return all.filter((miss) => isShort || miss.attempts.length > 1);
}

/** What the agent does when left to itself, so not where an edit told it. */
function missedItems(attempts: readonly Attempt[]): Miss[] {
  const groups = new Map<string, { item: Item; missed: Attempt[]; of: number }>();
  // An attempt that changed nothing missed everything, which says nothing of any one item.
  for (const attempt of attempts.filter(({ isEmpty }) => !isEmpty)) {
    for (const { item, met } of attempt.answers.filter(
      ({ taught, item }) => !taught && !isExpectation(item),
    )) {
      // A custom keeps its name from task to task. What was asked, or is only numbered, does not.
      const name = [...topicOf(item.id.replace(/\d/g, "")).words].filter((word) => word.length > 4).join();
      const key = item.asked || name === "" ? item.text : name;
      const group = groups.get(key) ?? { item, missed: [], of: 0 };
      group.of++;
      if (!met && group.missed.push(attempt) === 1) group.item = item;
      groups.set(key, group);
    }
  }
  return [...groups.values()].flatMap(({ item, missed, of }) =>
    missed.slice(0, 1).map(({ id, roundId }) => ({
      item,
      remark: null,
      tasks: new Set(missed.map(({ taskId }) => taskId)).size,
      attempts: missed.map((attempt) => attempt.id),
      of,
      example: { roundId, attemptId: id },
    })),
  );
}

function overlap(some: readonly number[], others: readonly number[]): number {
  const either = new Set([...some, ...others]).size;
  return (some.length + others.length - either) / either;
}
