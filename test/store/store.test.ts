import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Database } from "../../src/store/database.js";
import { homeAt } from "../../src/store/home.js";
import { MIGRATIONS, migrate } from "../../src/store/migrations.js";
import { openStore } from "../../src/store/store.js";
import { UsageError } from "../../src/support/errors.js";
import { git, makeRepo, tempDir } from "../helpers/repo.js";

function storedHome() {
  const home = homeAt(tempDir());
  const store = openStore(home);
  store.memos.takenEdits().set([7]);
  store.close();
  return home;
}

test("a store from a newer version is refused, and left byte for byte", () => {
  const home = storedHome();
  const db = new Database(home.database);
  db.exec(`PRAGMA user_version = ${MIGRATIONS.length + 1}`);
  db.close();
  const before = readFileSync(home.database);
  expect(() => openStore(home)).toThrow(/newer nightschool/);
  expect(readFileSync(home.database).equals(before)).toBe(true);
});

test("a migration keeps what is stored, and one that fails changes nothing", () => {
  const home = storedHome();
  const db = new Database(home.database);
  const addColumn = "ALTER TABLE memos ADD COLUMN note TEXT";
  expect(() => migrate(db, home.database, [...MIGRATIONS, `${addColumn}; NOT SQL`])).toThrow();
  expect(db.get("PRAGMA user_version")).toEqual({ user_version: MIGRATIONS.length });
  migrate(db, home.database, [...MIGRATIONS, addColumn]);
  expect(db.all("SELECT key, value, note FROM memos")).toEqual([{ key: "taken", value: "[7]", note: null }]);
  db.close();
});

test("a file that is no store gets a clear error, and stays", () => {
  const home = homeAt(tempDir());
  mkdirSync(home.state);
  writeFileSync(home.database, "not a database, but somebody's file");
  expect(() => openStore(home)).toThrow(UsageError);
  expect(readFileSync(home.database, "utf8")).toBe("not a database, but somebody's file");
});

test("a home hides itself from git, and never the user's own files", () => {
  const repo = makeRepo();
  writeFileSync(`${repo}/new.txt`, "");
  for (const dir of [`${repo}/.nightschool`, repo]) openStore(homeAt(dir)).close();
  expect(git(repo, "status", "--porcelain")).toBe("?? new.txt");
});
