import { existsSync } from "node:fs";
import { join } from "node:path";
import { codeOf, messageOf, UsageError } from "../support/errors.js";
import { sha256 } from "../support/hash.js";
import { createRedactor } from "../support/secrets.js";
import { Blobs } from "./blobs.js";
import { Database } from "./database.js";
import { createHome, type Home } from "./home.js";
import { migrate } from "./migrations.js";
import type * as Rows from "./rows.js";
import { type Redact, Table } from "./table.js";

export class Store {
  readonly runs: Table<Rows.RunRow>;
  readonly tasks: Table<Rows.TaskRow>;
  readonly rounds: Table<Rows.RoundRow>;
  readonly attempts: Table<Rows.AttemptRow>;
  readonly reviews: Table<Rows.ReviewRow>;
  readonly edits: Table<Rows.EditRow>;
  readonly calls: Table<Rows.CallRow>;
  readonly events: Table<Rows.EventRow>;
  readonly receipts: Table<Rows.ReceiptRow>;
  readonly blobs: Blobs;
  private readonly memos: Table<Rows.MemoRow>;

  constructor(
    readonly home: Home,
    readonly db: Database,
    readonly redact: Redact,
  ) {
    this.runs = new Table(db, redact, "runs", ["setup", "headline"]);
    this.tasks = new Table(db, redact, "tasks", ["files", "checklist"]);
    this.rounds = new Table(db, redact, "rounds", ["kept", "varied", "reviewers", "evidence", "about"]);
    this.attempts = new Table(db, redact, "attempts", ["edits", "files", "checks", "marks"]);
    this.reviews = new Table(db, redact, "reviews", ["review"]);
    this.edits = new Table(db, redact, "edits", [
      "appliesTo",
      "sourceTasks",
      "estimate",
      "keptOn",
      "about",
      "survey",
    ]);
    this.calls = new Table(db, redact, "calls", ["estimated"]);
    this.events = new Table(db, redact, "events", ["event"]);
    // A receipt must give the user's own files back byte for byte.
    this.receipts = new Table(db, (text) => text, "receipts", ["edits", "plan"]);
    this.memos = new Table(db, redact, "memos", ["value"]);
    this.blobs = new Blobs(join(home.state, "blobs"));
  }

  /** Long texts live apart from their rows, so that listing rows stays quick. Returns the key. */
  putText(raw: string): string {
    const text = this.redact(raw);
    const key = sha256(text);
    this.db.run("INSERT OR IGNORE INTO texts VALUES (?, ?)", key, text);
    return key;
  }

  text(key: string | null): string | null {
    return this.db.get<{ text: string }>("SELECT text FROM texts WHERE key = ?", key)?.text ?? null;
  }

  recall<T>(key: string): T | undefined {
    return this.memos.first("key = ?", key)?.value as T | undefined;
  }

  remember(key: string, value: unknown): void {
    this.memos.insert({ key, value });
  }

  /** The task that an edit was written from. A survey's lesson has none. */
  sourceTaskOf({ roundId }: Pick<Rows.EditRow, "roundId">): Rows.TaskRow | undefined {
    return roundId === null ? undefined : this.tasks.get(this.rounds.get(roundId).taskId);
  }

  close(): void {
    this.db.close();
  }
}

/** Opens the home's store, creating both if need be. */
export function openStore(home: Home, env: NodeJS.ProcessEnv = process.env): Store {
  if (!existsSync(home.database)) createHome(home);
  return connect(home, home.database, env);
}

/** For commands that only read: where there is no store, an empty one in memory, so nothing is created. */
export function peekStore(home: Home, env: NodeJS.ProcessEnv = process.env): Store {
  return connect(home, existsSync(home.database) ? home.database : ":memory:", env);
}

function connect(home: Home, file: string, env: NodeJS.ProcessEnv): Store {
  let db: Database | undefined;
  try {
    db = new Database(file);
    migrate(db, file);
    db.exec("PRAGMA foreign_keys = ON; PRAGMA synchronous = NORMAL");
    return new Store(home, db, createRedactor(env));
  } catch (error) {
    db?.close();
    if (!/^SQLITE_(NOTADB|CORRUPT|CANTOPEN|READONLY)/.test(codeOf(error) ?? "")) throw error;
    throw new UsageError(
      `Cannot open the store ${file}: ${messageOf(error)}. It was left as it is. Restore it, or use another --home.`,
    );
  }
}
