// Questions that span several tables, for reports and live views.

import type { UnscoredCause } from "../model/events.js";
import type { RoundRow } from "../model/rows.js";
import type { Database } from "./database.js";
import { AMONG, ifValid, listOf } from "./table.js";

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

/** One round's attempts with an edit and without it. A side with no score has a null mean. */
export interface EditSides extends Pick<RoundScores, "id" | "taskId" | "title" | "unscored"> {
  readonly meanWith: number | null;
  readonly meanWithout: number | null;
  readonly scoredWith: number;
  readonly scoredWithout: number;
}

export interface Remark {
  readonly text: string;
  readonly taskId: number;
  readonly roundId: number;
  readonly attemptId: number;
}

/** A task or an attempt that gave no score. */
export interface Unscored {
  readonly kind: "skipped" | "postponed" | UnscoredCause | "ran";
  readonly id: number;
  readonly title: string;
  readonly sha: string | null;
  readonly reason: string | null;
}

export class Findings {
  constructor(private readonly db: Database) {}

  /** Every round that these runs worked on, whole, even if another night began it. */
  roundScores(runIds: readonly number[]): RoundScores[] {
    return this.db.all(
      `SELECT r.id, r.taskId, r.purpose, r.editId, r.level, substr(t.title, 1, 300) AS title, t.sha,
        avg(a.score) AS mean, count(a.score) AS scored, sum(a.state IN ('unscored', 'ran')) AS unscored,
        count(*) FILTER (WHERE a.score > 9.999999) AS faultless, count(a.marks) AS marked, t.realLines,
        avg(a.lines) AS lines, avg(a.steps) AS steps, avg(a.durationMs) AS durationMs, avg(a.costUsd) AS costUsd,
        sum(coalesce(json_array_length(${ifValid("a.checks")}), 0) > 0) AS checked,
        sum(coalesce(json_array_length(${ifValid("a.checks")}), 0) > 0 AND NOT EXISTS (
          SELECT 1 FROM json_each(${ifValid("a.checks")}) WHERE NOT json_extract(value, '$.passed'))) AS passed
      FROM rounds r JOIN tasks t ON t.id = r.taskId JOIN attempts a ON a.roundId = r.id
      WHERE r.id IN (SELECT roundId FROM attempts WHERE runId IN ${AMONG} AND state <> 'planned')
      GROUP BY r.id ORDER BY r.id`,
      listOf(runIds),
    );
  }

  /** The latest rounds in which an edit varied, newest first. */
  sidesOf(editId: number, most: number): EditSides[] {
    return this.db.all(
      `SELECT id, taskId, title, sum(state IN ('unscored', 'ran')) AS unscored,
        avg(score) FILTER (WHERE has) AS meanWith, avg(score) FILTER (WHERE NOT has) AS meanWithout,
        count(score) FILTER (WHERE has) AS scoredWith, count(score) FILTER (WHERE NOT has) AS scoredWithout
      FROM (
        SELECT r.id, r.taskId, substr(t.title, 1, 300) AS title, a.state, a.score,
          ? IN (SELECT value FROM json_each(${ifValid("a.edits")})) AS has
        FROM rounds r JOIN tasks t ON t.id = r.taskId JOIN attempts a ON a.roundId = r.id
        WHERE a.state <> 'planned'
          AND r.id IN (SELECT roundId FROM roundEdits WHERE editId = ? ORDER BY roundId DESC LIMIT ?)
      ) GROUP BY id ORDER BY id DESC`,
      editId,
      editId,
      most,
    );
  }

  unscored(runIds: readonly number[]): Unscored[] {
    return this.db.all(
      `SELECT id, state AS kind, substr(reason, 1, 600) AS reason, substr(title, 1, 200) AS title, sha
        FROM tasks WHERE runId IN ${AMONG} AND state <> 'ready'
      UNION ALL
      SELECT a.id, coalesce(a.cause, a.state), substr(a.detail, 1, 600), substr(t.title, 1, 200), t.sha
        FROM attempts a JOIN rounds r ON r.id = a.roundId JOIN tasks t ON t.id = r.taskId
        WHERE a.runId IN ${AMONG} AND a.state IN ('unscored', 'ran')
      ORDER BY 1`,
      listOf(runIds),
      listOf(runIds),
    );
  }

  weaknesses(runIds: readonly number[]): Remark[] {
    return this.db.all(
      `SELECT substr(w.value, 1, 300) AS text, r.taskId, a.roundId, a.id AS attemptId
      FROM reviews v JOIN attempts a ON a.id = v.attemptId JOIN rounds r ON r.id = a.roundId,
        json_each(${ifValid("v.review")}, '$.weaknesses') w
      WHERE v.runId IN ${AMONG} AND v.purpose = 'score' AND a.state = 'scored' ORDER BY v.id`,
      listOf(runIds),
    );
  }
}
