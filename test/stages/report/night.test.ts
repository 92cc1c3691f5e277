import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { requireNight, writeReports } from "../../../src/stages/report/write.js";
import { lockHome } from "../../../src/store/lock.js";
import { UsageError } from "../../../src/support/errors.js";
import { newStore, reportsOf, viewsOf } from "./open.js";
import { addCall, addEdit, addEvent, addRound, addRun, at, estimate, goodNight } from "./stores.js";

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
  for (const line of before.markdown.split("\n").filter((line) => !line.includes("One run"))) {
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

test("a comparison has a report of its own, with both sides of each task, and is no part of the night", async () => {
  const store = newStore();
  const night = goodNight(store);
  const attempts = [
    { score: 4, sideName: "no docs" },
    { score: 9, sideName: "HEAD" },
  ];
  const reused = addRound(store, addRun(store, { command: "compare" }), attempts, { purpose: "compare" });
  const cells = reused.attempts.map(({ id, sideName, score }) => ({
    ...{ side: sideName, roundId: reused.id, attemptIds: [id], score, failed: 0 },
  }));
  const result = {
    ...{ title: "Comparison", verdict: "HEAD is better.", notes: [], tables: [], sides: ["no docs", "HEAD"] },
    tasks: [{ taskId: reused.taskId, title: "Bought earlier", cells }],
  };
  addRun(store, { command: "compare", result });
  const { paths, markdown, html } = await reportsOf(store);
  expect(basename(paths.markdown)).toBe("2026-03-10-compare-2.md");
  expect(markdown).toMatch(
    /HEAD is better.*2 attempts on 1 task.*no docs \| HEAD.*Bought earlier \| +4.0 \| +9.0/s,
  );
  expect(markdown).not.toMatch(/Kept|routes.md|12\.40/);
  expect(viewsOf(html)[`round-${reused.id}`]).toMatch(/scored 4.0.*no docs.*scored 9.0.*HEAD/s);
  expect(requireNight(store, "run").runs).toMatchObject([{ id: night.id }]);
});

test("a comparison by an earlier release, which stored no result, still shows its sides", async () => {
  const store = newStore();
  addRound(store, addRun(store, { command: "compare" }), [
    { score: 9, side: "b" },
    { score: 4, side: "a" },
  ]);
  expect((await reportsOf(store)).markdown).toMatch(/side A \| side B.*4.0 \| +9.0/s);
});

test("a prompt's report keeps that run's figures, whatever else runs that day", async () => {
  const store = newStore();
  const setup = { source: "prompt", gate: "same-task", runFlags: "--prompt one" };
  const run = runOf(store, at(10, 9), { setup });
  const keptOn = estimate(3, { tasks: 1 });
  const edit = addEdit(store, run, addRound(store, run, [5]), {
    estimate: keptOn,
    keptOn,
    gate: "same-task",
  });
  const first = await reportsOf(store);
  runOf(store, at(10, 11), { setup: { ...setup, runFlags: "--prompt two" } });
  const second = await reportsOf(store);
  runOf(store, at(10, 13), { headline: { gain: estimate(1).effect, method: "fresh" } });
  store.edits.update(edit.id, { estimate: estimate(1), gate: "forward" });
  const third = await reportsOf(store);
  expect([first, second, third].map(({ paths }) => basename(paths.markdown))).toEqual(
    ["", "-2", "-3"].map((end) => `2026-03-10${end}.md`),
  );
  expect(third.markdown).toMatch(/\$1.00. 1 attempt on 1 task.*\+1.00 points.*When it was kept: \+3.00/s);

  addRun(store, { startedAt: at(10, 14), endedAt: at(10, 14), setup });
  const again = await reportsOf(store);
  expect(again.paths).toEqual(first.paths);
  expect(again.markdown).toMatch(/\+3.00 points.*one task only/);
  expect(again.markdown).not.toContain("+1.00");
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
  expect(markdown).toContain("$2.00 (lacks 1 call lost");
  expect(markdown).toMatch(/Reviews +\| +1 \| not known \(lacks 1 call/);

  onTestFinished(lockHome(store.home));
  const live = await reportsOf(store);
  expect(live.markdown).toContain("**Still running.**");
  expect(live.markdown).not.toContain("lost");
});
