import { existsSync } from "node:fs";
import { Database } from "./database.js";

// opencode 2's own database, not nightschool's. Only its logins are ever written.

const COPIED_TABLES = ["migration", "credential", "account", "account_state", "control_account"];

/** Each login's value, by its id. */
export type Logins = ReadonlyMap<string, string>;

/** Makes a database of the same form with the logins and no conversation. Undefined if `from` has no logins. */
export function copyLogins(from: string, to: string): Logins | undefined {
  const schema = withLogins(from, (db) =>
    db.all<{ name: string; sql: string }>(
      "SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite%' ORDER BY rowid",
    ),
  );
  if (!schema) return undefined;
  const db = new Database(to);
  try {
    db.exec("PRAGMA foreign_keys = OFF; PRAGMA synchronous = OFF");
    for (const { sql } of schema) db.exec(sql);
    db.run("ATTACH ? AS own", from);
    for (const { name } of schema.filter((table) => COPIED_TABLES.includes(table.name))) {
      db.exec(`INSERT INTO main.${name} SELECT * FROM own.${name}`);
    }
    return loginsIn(db);
  } finally {
    db.close();
  }
}

/** Writes back the logins that changed in the copy, unless the user's own have changed since. */
export function keepRenewedLogins(copy: string, to: string, lent: Logins): void {
  for (const [id, value] of withLogins(copy, loginsIn) ?? []) {
    const before = lent.get(id);
    if (before === undefined || before === value) continue;
    withLogins(to, (db) =>
      db.run(
        "UPDATE credential SET value = ?, time_updated = ? WHERE id = ? AND value = ?",
        value,
        Date.now(),
        id,
        before,
      ),
    );
  }
}

/** A provider's login, as JSON. */
export function readLogin(file: string, provider: string): string | undefined {
  const sql = "SELECT value FROM credential WHERE integration_id = ? ORDER BY active DESC, time_created DESC";
  try {
    return withLogins(file, (db) => db.get<{ value: string }>(sql, provider)?.value);
  } catch {
    return undefined; // It is damaged, or of a form that is not known here.
  }
}

function loginsIn(db: Database): Logins {
  const rows = db.all<{ id: string; value: string }>("SELECT id, value FROM main.credential");
  return new Map(rows.map(({ id, value }) => [id, value]));
}

function withLogins<T>(file: string, use: (db: Database) => T): T | undefined {
  if (!existsSync(file)) return undefined;
  const db = new Database(file);
  try {
    return db.get("SELECT 1 FROM sqlite_master WHERE name = 'credential'") ? use(db) : undefined;
  } finally {
    db.close();
  }
}
