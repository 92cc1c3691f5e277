import { expect, test } from "vitest";
import { pullRequest } from "../../../src/stages/report/markdown/report.js";
import { readNight } from "../../../src/stages/report/read/night.js";
import { newStore, reportsOf } from "./open.js";
import {
  addCall,
  addEdit,
  addEvent,
  addRound,
  addRun,
  addTask,
  at,
  emptyNight,
  estimate,
  failedNight,
  goodNight,
} from "./stores.js";

async function markdownOf(fill) {
  const store = newStore();
  fill(store);
  return (await reportsOf(store)).markdown;
}

const opening = (markdown) => markdown.slice(0, markdown.indexOf("\n## "));
const gain = { mean: 1, low: -0.2, high: 2.2 };

test("the first lines say what was kept, gained and spent, and how to take it", async () => {
  const top = opening(await markdownOf(goodNight));
  expect(top).toContain("**Kept 1 edit:** `docs/routes.md`");
  expect(top).toContain("+0.84 points out of 10 on an average task (95% interval +0.31 to +1.37)");
  expect(top).toContain("tasks that came after each edit was kept");
  expect(top).toContain("$12.40. $3.50 of it is estimated. 28 attempts on 7 tasks, 1 unscored.");
  expect(top).toContain("nightschool apply --repo /code/app");
  expect(top).not.toContain("simulated");
});

test("each edit has its evidence, and a kept one its text", async () => {
  const markdown = await markdownOf(goodNight);
  expect(markdown).toContain(
    "**+1.20 points** (95% interval +0.70 to +1.70), from 6 tasks, 12 attempts with it and 11 without",
  );
  expect(markdown).toContain("agent's cost: -$0.020 an attempt (-$0.050 to +$0.010)");
  expect(markdown).toContain("Register each route in `src/routes/index.ts`.");
  expect(markdown).toMatch(/docs\/errors.md.*needs about 24 more attempts/);
  expect(markdown).toMatch(/docs\/style.md.*It showed no gain/);
  expect(markdown).toMatch(/docs\/judge.md.*It speaks of the score \(guard: evaluation\)/);
});

test("a rewrite and a deletion are shown as diffs", async () => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    const round = addRound(store, run, [5]);
    addEdit(store, run, round, { before: "same\r\nold\r\n", content: "same\nnew\n" });
    addEdit(store, run, round, { path: "docs/gone.md", before: "stale\n", content: null });
  });
  expect(markdown).toContain(" same\n-old\n+new\n");
  expect(markdown).toMatch(/docs\/gone.md` \(deletion\)[\s\S]*\n-stale\n/);
});

test.each([
  ["applied", (store) => store.receipts.insert({ at: 1, edits: [1], plan: {} }), false],
  ["merged", (store) => store.remember("taken", [1]), false],
  [
    "applied and forgotten",
    (store) => store.receipts.insert({ at: 1, edits: [1], plan: {}, forgottenAt: 2 }),
    true,
  ],
])("the command to take an edit that was %s", async (_name, take, isOffered) => {
  const markdown = await markdownOf((store) => [goodNight(store), take(store)]);
  expect(markdown.includes("nightschool apply")).toBe(isOffered);
  expect(markdown.includes("already in your docs")).toBe(!isOffered);
});

test("the next night still offers an edit that was not taken, without claiming it", async () => {
  const markdown = await markdownOf((store) => [
    goodNight(store),
    addRun(store, { startedAt: at(11, 1), endedAt: at(11, 2) }),
  ]);
  expect(opening(markdown)).toMatch(/Kept nothing new[\s\S]*\+0\.84 points[\s\S]*nightschool apply/);
  expect(markdown).not.toContain("docs/style.md");
});

test("the gain is withdrawn once the user takes back an edit that it counts", async () => {
  const markdown = await markdownOf((store) => {
    const run = goodNight(store);
    const byUser = { decidedRunId: null, decidedAt: at(10, 9), cause: "user", reason: "Out of date" };
    addEdit(store, run, addRound(store, run, [5]), { state: "retired", ...byUser });
  });
  expect(markdown).toContain("**Gain:** not known.");
  expect(markdown).toContain("You turned it down: Out of date.");
});

test("the same-task gate's gain is an average, and each of its edits says how it was tested", async () => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store, { headline: { gain, method: "same-task" } });
    const round = addRound(store, run, [5]);
    for (const state of ["kept", "kept", "rejected"])
      addEdit(store, run, round, { state, gate: "same-task", estimate: estimate(1) });
  });
  expect(opening(markdown)).toMatch(/for an average kept edit.*Tested on one task only.*includes no gain/);
  expect(markdown.match(/tested on one task only/gi)).toHaveLength(4);
});

test("a shrunk gain says so", async () => {
  expect(await markdownOf((store) => goodNight(store, { headline: { gain, method: "shrunk" } }))).toContain(
    "then shrunk",
  );
});

test("a failure, its fix and simulation come before any figure", async () => {
  expect((await markdownOf(failedNight)).split("\n")[2]).toMatch(
    /The night failed.*logged out. Run 'claude login'/,
  );
  const simulated = await markdownOf((store) => goodNight(store, { setup: { simulated: true } }));
  expect(simulated.split("\n")[0]).toContain("simulated");
});

test("a warning is shown once, however many runs gave it", async () => {
  const markdown = await markdownOf((store) => {
    for (const run of [addRun(store), addRun(store)])
      addEvent(store, run, { type: "warning", text: "No sandbox" });
  });
  expect(markdown.match(/No sandbox/g)).toHaveLength(1);
});

test("a missing figure is never 0", async () => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    const round = addRound(store, run, [{ cause: "review-failed" }, { state: "ran" }, { state: "planned" }]);
    addEdit(store, run, round);
    addEdit(store, run, round, { estimate: estimate(1.25, { costEffect: null }) });
    addCall(store, run, { ending: "lost", costUsd: 0 });
  });
  expect(markdown).not.toMatch(/\b0\.0|NaN|null|undefined/);
  expect(markdown).toMatch(/no score \| +0 \| +2 \|/);
  expect(markdown).toContain("Effect: not measured");
  expect(markdown).toContain("agent's cost: not known");
  expect(markdown).toContain("1 attempt awaiting review");
});

test("an empty night offers nothing", async () => {
  const markdown = await markdownOf(emptyNight);
  expect(markdown).toContain("No attempt was made");
  expect(markdown).not.toMatch(/Gain|apply|## Scores/);
});

test("an attempt passes when all of its checks do, and one with none is not counted", async () => {
  const checks = (...results) => results.map((passed) => ({ command: "npm test", passed, output: "" }));
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    addRound(store, run, [
      { score: 8, checks: checks(true, true) },
      { score: 4, checks: checks(true, false) },
      { score: 6, checks: [] },
    ]);
    addRound(store, run, [5]);
  });
  expect(markdown).toMatch(/6\.0 \| +3 \| +0 \| +1 of 2 \(50%\)/);
  expect(markdown).toMatch(/5\.0 \| +1 \| +0 \| +not run/);
});

test("what gave no score is grouped by reason", async () => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    for (const size of ["250,000", "900,001"])
      addTask(store, run, { state: "skipped", reason: `The diff has ${size} characters` });
    addTask(store, run, { state: "postponed", reason: "The writer was rate-limited" });
    addRound(store, run, [{ cause: "flagged", detail: "It fetched the upstream repository" }]);
  });
  expect(markdown).toContain("**2 tasks skipped** (abc0001, abc0002): The diff has");
  expect(markdown).toMatch(/1 task postponed.*rate-limited/);
  expect(markdown).toMatch(/1 attempt flagged.*fetched the upstream/);
});

test("after 500 tasks it is still short, and counts them all", async () => {
  const markdown = await markdownOf((store) =>
    store.db.transaction(() => {
      const run = addRun(store);
      for (let index = 0; index < 500; index++) {
        const word = index.toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[digit]);
        const round = addRound(store, run, [index % 10, { cause: "agent-failed", detail: `Fault ${word}` }]);
        const state = index % 50 === 0 ? "kept" : ["rejected", "refused", "retired"][index % 3];
        addEdit(store, run, round, { state, content: "A line.\n".repeat(200), estimate: estimate(1) });
      }
    }),
  );
  expect(markdown.split("\n").length).toBeLessThan(600);
  expect(markdown).toContain("Mean 4.5 out of 10 over 500 scored attempts (500 unscored)");
  expect(markdown).toMatch(/451 to 500 \| +1 \| +4\.5 \| +50 \| +50 \|/);
  expect(markdown).toContain("495 more attempts unscored");
});

test("a pull request describes what the branch adds, and names no local path", () => {
  const store = newStore();
  const run = goodNight(store);
  addEdit(store, run, addRound(store, run, [5]), { path: "docs/merged.md" });
  store.remember("taken", [5]);
  const text = pullRequest(readNight(store));
  expect(text).toMatch(/\+0\.84 points[\s\S]*docs\/routes.md[\s\S]*\+1\.20 points/);
  expect(text).not.toMatch(/\/code\/app|docs\/merged|docs\/errors/);
});

test("an edit that takes another back is not put in the writer's mouth", async () => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    const round = addRound(store, run, [5]);
    const { id, content } = addEdit(store, run, round, { state: "retired", cause: "harmful" });
    addEdit(store, run, round, { undoes: id, before: content, content: null, reasoning: "It did harm" });
  });
  expect(markdown).toMatch(/Takes retired edit 1 back out[\s\S]*Why: It did harm/);
  expect(markdown).not.toMatch(/writer's reason|In the index/);
});
