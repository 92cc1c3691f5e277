import { existsSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { codeOf, isDiskFull, messageOf } from "../support/errors.js";

export type SqlValue = string | number | null;

interface Statement {
  all(...params: SqlValue[]): unknown[];
  run(...params: SqlValue[]): unknown;
}

/** The part of better-sqlite3 that `bun:sqlite` has too. */
interface Driver {
  prepare(sql: string): Statement;
  exec(sql: string): unknown;
  transaction<T>(work: () => T): { immediate(): T };
  close(): unknown;
}

function openDriver(file: string): Driver {
  const require = createRequire(import.meta.url);
  // Bun cannot load better-sqlite3's native module.
  const Sqlite: new (file: string) => Driver = process.versions.bun
    ? require("bun:sqlite").Database
    : require("better-sqlite3");
  return new Sqlite(file);
}

/** Tries a write, since a count of free bytes knows nothing of quotas or inodes. */
function lacksRoomBeside(file: string): boolean {
  const probe = `${file}.${process.pid}.probe`;
  try {
    writeFileSync(probe, Buffer.alloc(64 * 1024));
    return false;
  } catch (error) {
    return isDiskFull(error);
  } finally {
    if (existsSync(probe)) rmSync(probe);
  }
}

export class Database {
  private readonly driver: Driver;
  private readonly statements = new Map<string, Statement>();

  constructor(
    private readonly file: string,
    busyTimeoutMs = 10_000,
  ) {
    this.driver = this.explained(() => openDriver(file));
    this.exec(`PRAGMA busy_timeout = ${busyTimeoutMs}`);
  }

  all<Row>(sql: string, ...params: SqlValue[]): Row[] {
    return this.explained(() => this.prepared(sql).all(...params)) as Row[];
  }

  get<Row>(sql: string, ...params: SqlValue[]): Row | undefined {
    return this.all<Row>(sql, ...params)[0];
  }

  run(sql: string, ...params: SqlValue[]): void {
    this.explained(() => this.prepared(sql).run(...params));
  }

  exec(sql: string): void {
    this.explained(() => this.driver.exec(sql));
  }

  transaction<T>(work: () => T): T {
    return this.explained(() => this.driver.transaction(work).immediate());
  }

  close(): void {
    this.driver.close();
  }

  /** On a full disk SQLite often says only "disk I/O error" or "unable to open", and never names the file. */
  private explained<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      const code = codeOf(error) ?? "";
      if (!/^SQLITE_(IOERR|CANTOPEN|FULL)/.test(code) || messageOf(error).includes(this.file)) throw error;
      const isFull = code === "SQLITE_FULL" || lacksRoomBeside(this.file);
      const message = `${isFull ? "no room to write" : `${messageOf(error)} in`} ${this.file}`;
      throw Object.assign(new Error(message, { cause: error }), { code: isFull ? "SQLITE_FULL" : code });
    }
  }

  private prepared(sql: string): Statement {
    const statement = this.statements.get(sql) ?? this.driver.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}
