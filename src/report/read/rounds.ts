import type { AttemptRow, ReviewRow, RoundRow } from "../../store/rows.js";
import type { Store } from "../../store/store.js";
import { AMONG } from "./runs.js";

export interface Tally {
  /** Null when nothing was scored. */
  readonly mean: number | null;
  readonly scored: number;
  /** Includes attempts that await their reviews. */
  readonly unscored: number;
  /** Attempts that had checks run, and those of them that passed every one. */
  readonly checked: number;
  readonly passed: number;
}

export interface RoundScores extends Tally, Pick<RoundRow, "id" | "taskId" | "purpose" | "editId" | "level"> {
  readonly title: string;
  readonly sha: string | null;
  /** Scored attempts that had full marks, and those that were scored with a checklist. */
  readonly faultless: number;
  readonly marked: number;
  /** Means over the attempts. Null where it was not recorded. */
  readonly lines: number | null;
  readonly steps: number | null;
  readonly durationMs: number | null;
  readonly costUsd: number | null;
  readonly realLines: number | null;
}

const ROUND_SCORES = `
  SELECT r.id, r.taskId, r.purpose, r.editId, r.level, substr(t.title, 1, 300) AS title, t.sha,
    avg(a.score) AS mean, count(a.score) AS scored, sum(a.state IN ('unscored', 'ran')) AS unscored,
    count(*) FILTER (WHERE a.score > 9.999999) AS faultless, count(a.marks) AS marked, t.realLines,
    avg(a.lines) AS lines, avg(a.steps) AS steps, avg(a.durationMs) AS durationMs, avg(a.costUsd) AS costUsd,
    sum(coalesce(json_array_length(a.checks), 0) > 0) AS checked,
    sum(coalesce(json_array_length(a.checks), 0) > 0 AND NOT EXISTS (
      SELECT 1 FROM json_each(a.checks) WHERE NOT json_extract(value, '$.passed'))) AS passed
  FROM rounds r JOIN tasks t ON t.id = r.taskId JOIN attempts a ON a.roundId = r.id
  WHERE r.id IN (SELECT roundId FROM attempts WHERE runId IN ${AMONG} AND state <> 'planned')
  GROUP BY r.id ORDER BY r.id`;

/** Every round that these runs worked on, whole, even if another night began it. */
export function readRounds(store: Store, runIds: readonly number[]): RoundScores[] {
  return store.db.all<RoundScores>(ROUND_SCORES, JSON.stringify(runIds));
}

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

/** The attempts of a round that were made. */
export function attemptsOf(store: Store, roundId: number): AttemptRow[] {
  return store.attempts.where("roundId = ? AND state <> 'planned' ORDER BY id", roundId);
}

/** One round's attempts with an edit and without it. A side with no score has a null mean. */
export interface Sides extends Pick<RoundScores, "id" | "taskId" | "title" | "unscored"> {
  readonly meanWith: number | null;
  readonly meanWithout: number | null;
  readonly scoredWith: number;
  readonly scoredWithout: number;
}

/** The latest rounds in which an edit varied, newest first. */
export function roundsOfEdit(store: Store, editId: number, most: number): Sides[] {
  return store.db.all<Sides>(
    `SELECT id, taskId, title, sum(state IN ('unscored', 'ran')) AS unscored,
      avg(score) FILTER (WHERE has) AS meanWith, avg(score) FILTER (WHERE NOT has) AS meanWithout,
      count(score) FILTER (WHERE has) AS scoredWith, count(score) FILTER (WHERE NOT has) AS scoredWithout
    FROM (
      SELECT r.id, r.taskId, substr(t.title, 1, 300) AS title, a.state, a.score,
        ? IN (SELECT value FROM json_each(a.edits)) AS has
      FROM rounds r JOIN tasks t ON t.id = r.taskId JOIN attempts a ON a.roundId = r.id
      WHERE a.state <> 'planned'
        AND r.id IN (SELECT roundId FROM roundEdits WHERE editId = ? ORDER BY roundId DESC LIMIT ?)
    ) GROUP BY id ORDER BY id DESC`,
    editId,
    editId,
    most,
  );
}

/** The reviews behind an attempt's score. A reviewer's failure is left out once it has been made good. */
export function reviewsOf(store: Store, attemptId: number): ReviewRow[] {
  const latest = new Map<string, ReviewRow>();
  for (const row of store.reviews.where("attemptId = ? AND purpose = 'score' ORDER BY id", attemptId)) {
    if (row.review || !latest.get(row.reviewer)?.review) latest.set(row.reviewer, row);
  }
  return [...latest.values()];
}
