import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { writeReports } from "../../../src/stages/report/write.js";
import { lockHome } from "../../../src/store/lock.js";
import { UsageError } from "../../../src/support/errors.js";
import { newStore, reportsOf } from "./open.js";
import { addCall, addEvent, addRound, addRun, at, goodNight } from "./stores.js";

const runOf = (store, endedAt, row = {}) => {
  const run = addRun(store, { startedAt: endedAt - 3_600_000, endedAt, ...row });
  addCall(store, run);
  addRound(store, run, [5]);
  return run;
};

test("the reports are named for the local day on which the night ended, and leave no draft", async () => {
  const store = newStore();
  goodNight(store);
  await writeReports(store);
  expect(readdirSync(store.home.reports).sort()).toEqual([".gitignore", "2026-03-10.html", "2026-03-10.md"]);
});

test("a store with no run has no report", async () => {
  await expect(writeReports(newStore())).rejects.toThrow(UsageError);
});

test("a repeated run that finds nothing to do keeps all that the report said", async () => {
  const store = newStore();
  goodNight(store);
  const before = await reportsOf(store);
  addRun(store, { startedAt: at(10, 9), endedAt: at(10, 9, 1) });
  const after = await reportsOf(store);
  expect(after.paths).toEqual(before.paths);
  expect(after.markdown).toContain("This report covers 2 runs");
  for (const line of before.markdown.split("\n").filter((line) => !line.startsWith("One run"))) {
    expect(after.markdown).toContain(line);
  }
});

test.each([
  ["an interrupted run of the evening before", at(9, 23), "interrupted", true],
  ["a failed run of the same day", at(10, 1), "failed", true],
  ["a finished run of the evening before", at(9, 23), "finished", false],
  ["an interrupted run of the morning before", at(9, 7), "interrupted", false],
])("%s", async (_name, endedAt, status, isPart) => {
  const store = newStore();
  runOf(store, endedAt, { status });
  runOf(store, at(10, 6));
  expect((await reportsOf(store)).markdown).toContain(
    isPart ? "$2.00. 2 attempts on 2 tasks" : "$1.00. 1 attempt on 1 task",
  );
});

test("a later comparison is no part of the night", async () => {
  const store = newStore();
  runOf(store, at(10, 6));
  runOf(store, at(11, 6), { command: "compare" });
  const { paths, markdown } = await reportsOf(store);
  expect(basename(paths.markdown)).toBe("2026-03-10.md");
  expect(markdown).toContain("$1.00. 1 attempt on 1 task");
});

test("a killed run is dated by its last act, and what it had in flight has no known cost", async () => {
  const store = newStore();
  const run = addRun(store, { status: "running", endedAt: null, reason: null });
  addEvent(store, run, { type: "notice", text: "Working" }, at(10, 2));
  addCall(store, run, { costUsd: 2 });
  addCall(store, run, { role: "review", ending: null, costUsd: 0 });
  const { paths, markdown } = await reportsOf(store);
  expect(basename(paths.markdown)).toBe("2026-03-10.md");
  expect(markdown).toContain("**The run was killed.**");
  expect(markdown).toContain("$2.00. It lacks the unknown cost of 1 call lost");
  expect(markdown).toMatch(/Reviews +\| +1 \| Not known \(1 lost\)/);

  onTestFinished(lockHome(store.home));
  const live = await reportsOf(store);
  expect(live.markdown).toContain("**Still running.**");
  expect(live.markdown).not.toContain("lost");
});
