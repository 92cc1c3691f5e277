import { existsSync } from "node:fs";
import { join } from "node:path";
import type { EditRow, TaskRow } from "../model/rows.js";
import { codeOf, messageOf, UsageError } from "../support/errors.js";
import { sha256 } from "../support/hash.js";
import { createRedactor } from "../support/secrets.js";
import { warnOnStderr } from "../support/warn.js";
import { Blobs } from "./blobs.js";
import { Database } from "./database.js";
import { DayBook } from "./day-book.js";
import { Findings } from "./findings.js";
import { createHome, type Home } from "./home.js";
import { Memos } from "./memos.js";
import { migrate } from "./migrations.js";
import type { Redact } from "./table.js";
import { AttemptTable } from "./tables/attempts.js";
import { CallTable } from "./tables/calls.js";
import { EditTable } from "./tables/edits.js";
import { EventTable } from "./tables/events.js";
import { ReceiptTable } from "./tables/receipts.js";
import { ReviewTable } from "./tables/reviews.js";
import { RoundTable } from "./tables/rounds.js";
import { RunTable } from "./tables/runs.js";
import { TaskTable } from "./tables/tasks.js";

export class Store {
  readonly runs: RunTable;
  readonly tasks: TaskTable;
  readonly rounds: RoundTable;
  readonly attempts: AttemptTable;
  readonly reviews: ReviewTable;
  readonly edits: EditTable;
  readonly calls: CallTable;
  readonly events: EventTable;
  readonly receipts: ReceiptTable;
  readonly findings: Findings;
  readonly blobs: Blobs;
  readonly day: DayBook;
  readonly memos: Memos;
  /** Hears once of each damaged record. A run puts its log here. */
  warn: (text: string) => void = warnOnStderr;
  private readonly damaged = new Set<string>();

  constructor(
    readonly home: Home,
    private readonly db: Database,
    readonly redact: Redact,
  ) {
    const connection = { db, redact, onDamage: (what: string) => this.reportDamage(what) };
    this.runs = new RunTable(connection);
    this.tasks = new TaskTable(connection);
    this.rounds = new RoundTable(connection);
    this.attempts = new AttemptTable(connection);
    this.reviews = new ReviewTable(connection);
    this.edits = new EditTable(connection);
    this.calls = new CallTable(connection);
    this.events = new EventTable(connection);
    this.receipts = new ReceiptTable(connection);
    this.memos = new Memos(connection);
    this.findings = new Findings(db);
    this.blobs = new Blobs(join(home.state, "blobs"));
    this.day = new DayBook(home);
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

  eraseText(key: string | null): void {
    this.db.run("DELETE FROM texts WHERE key = ?", key);
  }

  /** Leaves nothing that was erased in the file's free pages or its log. */
  compact(): void {
    this.db.exec("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)");
  }

  reportDamage(what: string): void {
    if (this.damaged.has(what)) return;
    this.damaged.add(what);
    this.warn(`${what} is damaged or missing, and is left out. The store is in ${this.home.state}.`);
  }

  /** The task that an edit was written from. A survey's lesson has none. */
  sourceTaskOf({ roundId }: Pick<EditRow, "roundId">): TaskRow | undefined {
    return roundId === null ? undefined : this.tasks.get(this.rounds.get(roundId).taskId);
  }

  /** Edits that `apply` wrote, or that a run found in the user's docs. */
  takenEdits(): Set<number> {
    return new Set([...this.receipts.appliedEdits(), ...(this.memos.takenEdits().get() ?? [])]);
  }

  transaction<T>(work: () => T): T {
    return this.db.transaction(work);
  }

  refuseWrites(): void {
    this.db.exec("PRAGMA query_only = ON");
  }

  /** What SQLite finds wrong with the file, or null. */
  damage(): string | null {
    const verdict = this.db.get<{ quick_check: string }>("PRAGMA quick_check(1)")?.quick_check;
    return verdict === "ok" ? null : String(verdict);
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
