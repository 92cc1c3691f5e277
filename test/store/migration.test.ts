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

/** A home whose store is the fixture, after `sql`. */
function oldHome(version: number, sql = "") {
  const home = homeAt(tempDir());
  mkdirSync(home.state);
  const old = new Database(home.database);
  const fixture = readFileSync(new URL(`fixtures/version-${version}.sql`, import.meta.url));
  old.exec(`PRAGMA foreign_keys = OFF; ${fixture}; ${sql}`);
  const rows = everyRow(old);
  old.close();
  return { home, rows };
}

test.each([
  [1, "docs/lesson.md", "writer"],
  [3, "docs/noting.md", "survey"],
])("a store of version %i opens whole, and its night can still be reported", (version, page, origin) => {
  const { home, rows } = oldHome(version);
  for (const table of ["edits", "rounds", "roundEdits", "attempts", "reviews", "receipts"])
    expect(rows[table]).not.toEqual([]);

  const store = openStore(home);
  expect(everyRow(store.db)).toMatchObject(rows);
  expect(store.db.all("PRAGMA foreign_key_check")).toEqual([]);
  expect(() => store.db.run("UPDATE rounds SET editId = 99")).toThrow(/FOREIGN KEY/);
  expect(store.edits.get(1)).toMatchObject({ path: page, origin, replaces: null });
  expect(markdownReport(readNight(store))).toContain(page);
  store.close();
});

test.each([
  ["undo", "UPDATE edits SET undoes = 1"],
  ["correction", `UPDATE edits SET survey = '{"commit":"a","commits":[],"conversations":2}'`],
  ["rules", "UPDATE edits SET survey = NULL; UPDATE runs SET command = 'rules'"],
  [null, "UPDATE edits SET survey = NULL"],
])("an old edit gets the origin %s", (origin, sql) => {
  const store = openStore(oldHome(3, sql).home);
  expect(store.edits.get(2).origin).toBe(origin);
  store.close();
});

test("what version 3 remembered is found under the same keys", () => {
  const store = openStore(oldHome(3).home);
  const { memos } = store;
  const commit = store.edits.get(1).survey.commit;
  expect(memos.lastSurveyedCommit().get()).toBe(commit);
  expect(memos.proposals(`survey:${commit}`, "first").get()).toMatchObject({ admitted: 2 });
  expect(memos.docsBranch().get()).toMatchObject({ branch: "nightschool/docs", tips: [] });
  expect(memos.takenEdits().get()).toEqual([]);
  store.close();
});

test.each([
  ["runs", "setup"],
  ["tasks", "files"],
  ["tasks", "checklist"],
  ["rounds", "varied"],
  ["rounds", "evidence"],
  ["attempts", "edits"],
  ["attempts", "marks"],
  ["attempts", "checks"],
  ["reviews", "review"],
  ["edits", "appliesTo"],
  ["events", "event"],
  ["receipts", "edits"],
])("a damaged %s.%s costs only itself, and is reported once", (table, column) => {
  const store = openStore(oldHome(3, `UPDATE ${table} SET ${column} = '{"cut' WHERE id = 1`).home);
  const warnings = [];
  store.warn = (text) => warnings.push(text);
  expect(markdownReport(readNight(store))).toContain("docs/tidy.md");
  for (const _twice of [1, 2]) expect(store[table].get(1).id).toBe(1);
  expect(warnings).toEqual([expect.stringContaining(`The ${column} of row 1 in ${table} is damaged`)]);
  store.close();
});

test("a memo of the wrong shape counts as missing, and is reported", () => {
  const store = openStore(oldHome(3, `UPDATE memos SET value = '"x"' WHERE key = 'taken'`).home);
  const warnings = [];
  store.warn = (text) => warnings.push(text);
  expect([...store.takenEdits()]).toEqual([1]);
  expect(warnings).toEqual([expect.stringContaining("in memos is damaged")]);
  store.close();
});
