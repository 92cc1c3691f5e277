import { topicOf } from "../../../agent-docs/text/lesson.js";
import type { Store } from "../../../store/store.js";

/** A checklist item that attempts missed, with those like it at other tasks. */
export interface Miss {
  readonly text: string;
  readonly asked: boolean;
  readonly tasks: number;
  readonly missed: number;
  readonly of: number;
  /** A round in which it was missed. */
  readonly roundId: number;
}

const MOST_SHOWN = 8;

/** The most often missed first. */
export function readMisses(store: Store, runIds: readonly number[]): Miss[] {
  const groups = new Map<string, Miss>();
  for (const { id, asked, ...item } of store.findings.itemAnswers(runIds)) {
    // A custom keeps its name from task to task. What was asked, or is only numbered, does not.
    const name = [...topicOf(id.replace(/\d/g, "")).words].filter((word) => word.length > 4).join();
    const key = asked || name === "" ? item.text : name;
    const group = groups.get(key) ?? { ...item, asked: asked === 1, tasks: 0, missed: 0, of: 0 };
    groups.set(key, {
      ...group,
      tasks: group.tasks + 1,
      missed: group.missed + item.missed,
      of: group.of + item.of,
    });
  }
  return [...groups.values()]
    .filter(({ missed }) => missed > 0)
    .sort((a, b) => b.missed - a.missed)
    .slice(0, MOST_SHOWN);
}
