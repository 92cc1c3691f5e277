import { mkdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { markdownReport } from "../../src/stages/report/markdown/report.js";
import { readNight } from "../../src/stages/report/read/night.js";
import { Database } from "../../src/store/database.js";
import { homeAt } from "../../src/store/home.js";
import { openStore } from "../../src/store/store.js";
import { tempDir } from "../helpers/repo.js";

function everyRow(db: Database) {
  const tables = db.all<{ name: string }>("SELECT name FROM sqlite_master WHERE type = 'table'");
  return Object.fromEntries(tables.map(({ name }) => [name, db.all(`SELECT * FROM ${name}`)]));
}

test("a store of version 1 opens whole, and its night can still be reported", () => {
  const home = homeAt(tempDir());
  mkdirSync(home.state);
  const old = new Database(home.database);
  old.exec(`PRAGMA foreign_keys = OFF; ${readFileSync(new URL("fixtures/version-1.sql", import.meta.url))}`);
  const before = everyRow(old);
  old.close();
  for (const table of ["edits", "rounds", "roundEdits", "attempts", "reviews", "receipts"])
    expect(before[table]).not.toEqual([]);

  const store = openStore(home);
  expect(everyRow(store.db)).toMatchObject(before);
  expect(store.db.all("PRAGMA foreign_key_check")).toEqual([]);
  expect(() => store.db.run("UPDATE rounds SET editId = 99")).toThrow(/FOREIGN KEY/);
  expect(markdownReport(readNight(store))).toMatch(/Kept 1 edit.*docs\/lesson.md/);
  store.close();
});
