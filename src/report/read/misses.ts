import { topicOf } from "../../edits/guards/lesson.js";
import type { Store } from "../../store/store.js";
import { AMONG } from "./runs.js";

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

interface Answered extends Pick<Miss, "text" | "missed" | "of" | "roundId"> {
  readonly id: string;
  readonly asked: number;
}

const MOST_SHOWN = 8;

/** The most often missed first. */
export function readMisses(store: Store, runIds: readonly number[]): Miss[] {
  const answered = store.db.all<Answered>(
    `SELECT m.key AS id, substr(json_extract(i.value, '$.text'), 1, 300) AS text,
      json_extract(i.value, '$.asked') AS asked, a.roundId, sum(m.value <= 0.5) AS missed, count(*) AS "of"
    FROM attempts a JOIN rounds r ON r.id = a.roundId JOIN tasks t ON t.id = r.taskId,
      json_each(a.marks, '$.met') m, json_each(t.checklist) i
    WHERE a.runId IN ${AMONG} AND a.state = 'scored' AND a.files <> '[]' AND json_extract(i.value, '$.id') = m.key
    GROUP BY a.roundId, m.key ORDER BY missed DESC, a.roundId`,
    JSON.stringify(runIds),
  );
  const groups = new Map<string, Miss>();
  for (const { id, asked, ...item } of answered) {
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
