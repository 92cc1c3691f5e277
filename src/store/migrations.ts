import { UsageError } from "../support/errors.js";
import type { Database } from "./database.js";

/** Entry N takes a store from version N to N + 1. Released entries never change: add a new one. rows.ts explains the columns. */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE runs (
    id INTEGER PRIMARY KEY, command TEXT NOT NULL, pid INTEGER NOT NULL, startedAt INTEGER NOT NULL,
    endedAt INTEGER, status TEXT NOT NULL, reason TEXT, setup TEXT NOT NULL, tasksAhead INTEGER NOT NULL,
    headline TEXT
  );
  CREATE TABLE tasks (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, changeId TEXT, source TEXT NOT NULL,
    runId INTEGER NOT NULL REFERENCES runs, title TEXT NOT NULL, sha TEXT, baseSha TEXT, base TEXT,
    prompt TEXT, realDiff TEXT, files TEXT NOT NULL, state TEXT NOT NULL, reason TEXT
  );
  CREATE INDEX tasksByChange ON tasks (changeId);
  CREATE INDEX tasksByRun ON tasks (runId);
  CREATE TABLE rounds (
    id INTEGER PRIMARY KEY, taskId INTEGER NOT NULL REFERENCES tasks, runId INTEGER NOT NULL REFERENCES runs,
    purpose TEXT NOT NULL, editId INTEGER REFERENCES edits, agent TEXT NOT NULL, inputs TEXT NOT NULL,
    kept TEXT NOT NULL, varied TEXT NOT NULL, level INTEGER NOT NULL, criteria TEXT NOT NULL,
    reviewers TEXT NOT NULL, state TEXT NOT NULL, failures INTEGER NOT NULL, meanScore REAL, evidence TEXT
  );
  CREATE INDEX roundsByTask ON rounds (taskId);
  CREATE INDEX roundsByCriteria ON rounds (criteria, purpose);
  CREATE TABLE roundEdits (
    editId INTEGER NOT NULL, roundId INTEGER NOT NULL, PRIMARY KEY (editId, roundId)
  ) WITHOUT ROWID;
  CREATE TRIGGER indexVariedEdits AFTER INSERT ON rounds BEGIN
    INSERT INTO roundEdits SELECT value, new.id FROM json_each(new.varied);
  END;
  CREATE TABLE attempts (
    id INTEGER PRIMARY KEY, roundId INTEGER NOT NULL REFERENCES rounds, runId INTEGER REFERENCES runs,
    agent TEXT NOT NULL, side TEXT, edits TEXT NOT NULL, state TEXT NOT NULL, score REAL, cause TEXT,
    detail TEXT, ending TEXT, finishedAt INTEGER, costUsd REAL, files TEXT, diff TEXT, trace TEXT, patch TEXT,
    checks TEXT,
    CHECK ((state = 'scored') = (score IS NOT NULL)), CHECK ((state = 'unscored') = (cause IS NOT NULL))
  );
  CREATE INDEX attemptsByRound ON attempts (roundId);
  CREATE INDEX attemptsByRun ON attempts (runId, state);
  CREATE TABLE reviews (
    id INTEGER PRIMARY KEY, attemptId INTEGER NOT NULL REFERENCES attempts,
    runId INTEGER NOT NULL REFERENCES runs, purpose TEXT NOT NULL, reviewer TEXT NOT NULL,
    criteria TEXT NOT NULL, review TEXT, failure TEXT,
    CHECK ((review IS NULL) <> (failure IS NULL))
  );
  CREATE INDEX reviewsByAttempt ON reviews (attemptId);
  CREATE INDEX reviewsByRun ON reviews (runId);
  CREATE UNIQUE INDEX oneReviewEach ON reviews (attemptId, reviewer, criteria)
    WHERE review IS NOT NULL AND purpose = 'score';
  CREATE TABLE edits (
    id INTEGER PRIMARY KEY, path TEXT NOT NULL, summary TEXT NOT NULL, content TEXT, "before" TEXT,
    appliesTo TEXT NOT NULL, reasoning TEXT NOT NULL, state TEXT NOT NULL, cause TEXT, reason TEXT,
    runId INTEGER NOT NULL REFERENCES runs, roundId INTEGER NOT NULL REFERENCES rounds,
    attemptId INTEGER REFERENCES attempts, sourceTasks TEXT NOT NULL, createdAt INTEGER NOT NULL, guard TEXT,
    undoes INTEGER REFERENCES edits, gate TEXT, estimate TEXT, keptAfterRound INTEGER, keptOn TEXT,
    decidedRunId INTEGER REFERENCES runs, decidedAt INTEGER
  );
  CREATE INDEX editsByState ON edits (state, cause);
  CREATE INDEX editsByRound ON edits (roundId);
  CREATE TABLE calls (
    id INTEGER PRIMARY KEY, runId INTEGER NOT NULL REFERENCES runs, role TEXT NOT NULL, agent TEXT NOT NULL,
    taskId INTEGER, attemptId INTEGER, promptHash TEXT NOT NULL, startedAt INTEGER NOT NULL, endedAt INTEGER,
    ending TEXT, costUsd REAL NOT NULL, estimated TEXT NOT NULL, inputTokens INTEGER, outputTokens INTEGER
  );
  CREATE INDEX callsByRun ON calls (runId, ending);
  CREATE INDEX callsByAgent ON calls (role, agent);
  CREATE INDEX callsByTask ON calls (taskId);
  CREATE TABLE events (
    id INTEGER PRIMARY KEY, runId INTEGER NOT NULL REFERENCES runs, at INTEGER NOT NULL, type TEXT NOT NULL,
    event TEXT NOT NULL
  );
  CREATE INDEX eventsByRun ON events (runId);
  CREATE TABLE receipts (
    id INTEGER PRIMARY KEY, at INTEGER NOT NULL, edits TEXT NOT NULL, plan TEXT NOT NULL, forgottenAt INTEGER
  );
  CREATE TABLE memos (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE ON CONFLICT REPLACE, value TEXT);
  CREATE TABLE texts (key TEXT PRIMARY KEY, text TEXT NOT NULL);
  `,
  // A survey's lesson has no round, and SQLite drops a NOT NULL only by building the table anew.
  `
  CREATE TABLE newEdits (
    id INTEGER PRIMARY KEY, path TEXT NOT NULL, summary TEXT NOT NULL, content TEXT, "before" TEXT,
    appliesTo TEXT NOT NULL, reasoning TEXT NOT NULL, state TEXT NOT NULL, cause TEXT, reason TEXT,
    runId INTEGER NOT NULL REFERENCES runs, roundId INTEGER REFERENCES rounds,
    attemptId INTEGER REFERENCES attempts, sourceTasks TEXT NOT NULL, createdAt INTEGER NOT NULL, guard TEXT,
    undoes INTEGER REFERENCES edits, gate TEXT, estimate TEXT, keptAfterRound INTEGER, keptOn TEXT,
    decidedRunId INTEGER REFERENCES runs, decidedAt INTEGER, about TEXT, survey TEXT
  );
  INSERT INTO newEdits SELECT *, NULL, NULL FROM edits;
  DROP TABLE edits;
  ALTER TABLE newEdits RENAME TO edits;
  CREATE INDEX editsByState ON edits (state, cause);
  CREATE INDEX editsByRound ON edits (roundId);
  ALTER TABLE tasks ADD COLUMN checklist TEXT;
  ALTER TABLE tasks ADD COLUMN realLines INTEGER;
  ALTER TABLE rounds ADD COLUMN about TEXT;
  ALTER TABLE attempts ADD COLUMN lines INTEGER;
  ALTER TABLE attempts ADD COLUMN steps INTEGER;
  ALTER TABLE attempts ADD COLUMN durationMs INTEGER;
  ALTER TABLE attempts ADD COLUMN marks TEXT;
  `,
  `
  ALTER TABLE attempts ADD COLUMN tokens INTEGER;
  ALTER TABLE rounds ADD COLUMN items TEXT;
  `,
  `
  ALTER TABLE runs ADD COLUMN result TEXT;
  ALTER TABLE tasks ADD COLUMN followUps TEXT;
  ALTER TABLE rounds ADD COLUMN fitWeight REAL;
  ALTER TABLE attempts ADD COLUMN sideName TEXT;
  ALTER TABLE attempts ADD COLUMN fit TEXT;
  ALTER TABLE attempts ADD COLUMN ownTestsFail TEXT;
  ALTER TABLE edits ADD COLUMN replaces INTEGER REFERENCES edits;
  ALTER TABLE edits ADD COLUMN origin TEXT;
  UPDATE edits SET origin = CASE
    WHEN undoes IS NOT NULL THEN 'undo'
    WHEN instr(survey, '"conversations":') THEN 'correction'
    WHEN survey IS NOT NULL THEN 'survey'
    WHEN roundId IS NOT NULL THEN 'writer'
    WHEN runId IN (SELECT id FROM runs WHERE command = 'rules') THEN 'rules'
  END;
  `,
];

function versionOf(db: Database): number {
  return db.get<{ user_version: number }>("PRAGMA user_version")?.user_version ?? 0;
}

/** Brings a store up to date in one transaction. One from a newer nightschool is refused before anything is written. */
export function migrate(db: Database, file: string, migrations: readonly string[] = MIGRATIONS): void {
  const version = versionOf(db);
  if (version > migrations.length) {
    throw new UsageError(
      `${file} was written by a newer nightschool (store version ${version}; this one reads up to ${migrations.length}). Upgrade nightschool, or use another --home.`,
    );
  }
  if (version === migrations.length) return;
  // WAL lets `status` read while a run writes.
  db.exec("PRAGMA journal_mode = WAL");
  // Dropping a table to build it anew would break the rows that point into it. `connect` switches this on again.
  db.exec("PRAGMA foreign_keys = OFF");
  db.transaction(() => {
    // Read again under the write lock: another process may have got here first.
    for (const step of migrations.slice(versionOf(db))) db.exec(step);
    db.exec(`PRAGMA user_version = ${migrations.length}`);
  });
}
