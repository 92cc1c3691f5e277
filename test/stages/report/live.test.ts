import stringWidth from "string-width";
import { expect, onTestFinished, test } from "vitest";
import { Browser } from "../../../src/stages/report/live/browser.js";
import { readPage } from "../../../src/stages/report/live/pages.js";
import { activityLines, progressLines } from "../../../src/stages/report/live/panel.js";
import { takeSnapshot } from "../../../src/stages/report/live/snapshot.js";
import { latestRun } from "../../../src/stages/report/read/runs.js";
import { lockHome } from "../../../src/store/lock.js";
import { printable } from "../../../src/support/text.js";
import { newStore } from "./open.js";
import {
  addCall,
  addEvent,
  addRound,
  addRun,
  addTask,
  at,
  goodNight,
  MARKUP,
  nightOfText,
} from "./stores.js";

const NOW = at(9, 23);

/** An hour in, with 2 of 10 tasks done and $5 spent. */
function runningNight(setup = {}) {
  const store = newStore();
  onTestFinished(lockHome(store.home));
  const run = addRun(store, { status: "running", endedAt: null, setup });
  addRound(store, run, [5, 7]);
  addTask(store, run, { state: "skipped" });
  const round = addRound(store, run, [5, { state: "planned" }]);
  addCall(store, run, { costUsd: 5 });
  addCall(store, run, {
    ending: null,
    costUsd: 0,
    taskId: round.taskId,
    attemptId: 4,
    startedAt: NOW - 65_000,
  });
  return { store, run, snapshot: () => takeSnapshot(store, latestRun(store), NOW) };
}

test.each([
  [{ maxCostUsd: 100 }, "about 4h 00m left until the last task"],
  [{ maxCostUsd: 15 }, "about 2h 00m left until the budget is spent"],
  [{ maxAttempts: 6 }, "about 1h 00m left until the limit on attempts"],
  [{ deadline: at(9, 23, 30) }, "at most 30m 00s left until the deadline"],
])("time left is until the first limit: %o", (setup, words) => {
  expect(progressLines(runningNight(setup).snapshot()).join("\n")).toContain(words);
});

test("the panel shows calls in flight, and pauses while they last", () => {
  const { store, run, snapshot } = runningNight();
  addEvent(store, run, { type: "paused", what: "codex", until: NOW - 1, reason: "over" });
  addEvent(store, run, { type: "paused", what: "new work", until: null, reason: "low disk, since freed" });
  addEvent(store, run, { type: "paused", what: "claude", until: at(10, 1), reason: "usage limit" });
  expect(activityLines(snapshot(), 9)).toEqual([
    "Paused: claude until 01:00: usage limit",
    "coding         1m 05s  task 3, attempt 4: Change number 3",
  ]);
  expect(activityLines(snapshot(), 1)).toEqual(["and 2 more"]);
});

function browse(store, size = { columns: 80, rows: 24 }) {
  const browser = new Browser((address) => readPage(store, address));
  const screen = (...keys) => {
    browser.reload();
    for (const key of keys) [browser.frame(size), browser.press(key)];
    return browser.frame(size).map(printable).join("\n");
  };
  return { browser, screen };
}

test("keys lead from the night to an attempt and back to the same row", () => {
  const store = newStore();
  goodNight(store);
  const { screen } = browse(store);
  expect(screen("return")).toContain("+Register each route");
  expect(screen("escape", "j", "down", "return", "j", "return")).toContain("+written without it");
  expect(screen("escape", "escape", "escape")).toMatch(/> Task 7/);
});

test("the choice stays on its task as a run adds more, and in view", () => {
  const store = newStore();
  const run = goodNight(store);
  const { screen } = browse(store);
  expect(screen("j", "j")).toMatch(/> Task 7/);
  for (let more = 0; more < 40; more++) addRound(store, run, [5]);
  expect(screen()).toMatch(/> Task 7/);
});

test.each([
  [80, 24],
  [20, 8],
  [3, 2],
])("every page fits %i by %i, whatever its text", (columns, rows) => {
  const store = newStore();
  nightOfText(store, `${"漢字🙂".repeat(40)}\t${MARKUP}`);
  const { browser } = browse(store);
  for (const key of [
    "return",
    "G",
    "escape",
    "j",
    "j",
    "j",
    "return",
    "return",
    "space",
    "escape",
    "G",
    "return",
  ]) {
    browser.press(key);
    const frame = browser.frame({ columns, rows });
    expect(frame).toHaveLength(rows);
    for (const line of frame) {
      expect(stringWidth(line)).toBeLessThanOrEqual(columns);
      const unstyled = ["1", "22", "7", "27"].reduce(
        (text, code) => text.replaceAll(`\x1b[${code}m`, ""),
        line,
      );
      expect(unstyled).not.toMatch(/\p{Cc}/u);
    }
  }
});
