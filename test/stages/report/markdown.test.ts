import { expect, test } from "vitest";
import { pullRequest } from "../../../src/stages/report/pull-request.js";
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
  nightOnFit,
} from "./stores.js";

async function markdownOf(fill) {
  const store = newStore();
  fill(store);
  return (await reportsOf(store)).markdown;
}

const opening = (markdown) => markdown.slice(0, markdown.indexOf("\n## "));
const gain = { mean: 1, low: 0.2, high: 1.8 };

test("findings come first, then the edits, and each statistic last and once", async () => {
  const markdown = await markdownOf(goodNight);
  expect(opening(markdown)).toMatch(
    /does differently here.*Faulted in 7 attempts, on 7 tasks.*not registered.*What to change.*Kept 1 edit:\*\* `docs\/routes.md`/s,
  );
  expect(opening(markdown)).toContain("$12.40 ($3.50 of it estimated). 28 attempts on 7 tasks, 1 unscored.");
  expect(opening(markdown)).toContain("nightschool apply --repo /code/app");
  const [before, statistics] = markdown.split("## How sure this is");
  expect(before).toContain("+Register each route in `src/routes/index.ts`.");
  expect(before).not.toContain("interval");
  expect(statistics).toContain("+0.84 points out of 10 on an average task (95% interval +0.31 to +1.37)");
  expect(statistics.split("+1.20 points (95% interval +0.70 to +1.70), from 6 tasks")).toHaveLength(2);
  expect(before).toMatch(
    /docs\/errors.md.*needs about 24 more attempts.*`nightschool apply 2 --repo \/code\/app`/s,
  );
  expect(before).toMatch(/docs\/style.md.*It showed no gain/);
  expect(before).toMatch(/docs\/judge.md.*It speaks of the score \(guard: evaluation\)/);
});

test("an interval that says nothing is too early to tell, and a trifle of estimated cost is not noted", async () => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    const effect = { mean: 0.06, low: -4.19, high: 4.31 };
    addEdit(store, run, addRound(store, run, [5]), { state: "open", estimate: estimate(0, { effect }) });
    addCall(store, run, { costUsd: 9 });
    addCall(store, run, { costUsd: 0.0001, estimated: true });
  });
  expect(markdown).toContain("Effect on the score: too early to tell");
  expect(markdown).not.toMatch(/0\.06|4\.19|estimated/);
});

test("what one attempt missed is a finding in a short run only", async () => {
  const item = { id: "types", text: "Types are updated", asked: false, weight: 2, evidence: "", files: [] };
  const missedOnce = { score: 8, files: ["a"], marks: { met: { types: 0 }, unneeded: [] } };
  const withOthers = (tasks) =>
    markdownOf((store) => {
      const run = addRun(store);
      addRound(store, run, [missedOnce], { task: { checklist: [item] }, about: {} });
      for (let n = 0; n < tasks; n++) addRound(store, run, [10]);
    });
  expect(await withOthers(1)).toContain("Missed in 1 of 1 attempt");
  expect(await withOthers(5)).not.toContain("Missed in");
});

test("a missed item and the reviewers' words for it are one finding, counted where no edit taught it", async () => {
  const item = {
    id: "changelog",
    text: "The changelog has a line",
    asked: false,
    weight: 2,
    evidence: "",
    files: [],
  };
  const attempt = (met, edits = []) => ({
    ...{ score: 8 + 2 * met, edits, files: ["a"], marks: { met: { changelog: met }, unneeded: [] } },
    weaknesses: met ? [] : ["Users will never hear of this feature"],
  });
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    const row = { task: { checklist: [item] }, about: { 1: ["changelog"] }, varied: [1] };
    addEdit(store, run, addRound(store, run, [attempt(0)], { ...row, varied: [] }));
    for (const kept of [[], [1]]) addRound(store, run, [attempt(0), attempt(1, [1])], { ...row, kept });
  });
  expect(markdown.match(/.*(changelog|never hear).*/g)).toEqual([
    expect.stringMatching(/Missed in 3 of 3 attempts, on 3 tasks.*changelog has a line.*never hear/),
  ]);
});

test.each([
  [{ branch: "nightschool/docs-2", isWhole: true }, "merge the branch `nightschool/docs-2` or run"],
  [{ branch: "nightschool/docs", isWhole: false }, "To make these changes, run"],
])("only a branch that has the edits is named: %j", async (memo, words) => {
  const markdown = await markdownOf((store) => [
    goodNight(store),
    store.memos.docsBranch().set({ ...memo, tips: [] }),
  ]);
  expect(markdown).toContain(words);
});

test("a rewrite and a deletion are shown as diffs", async () => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    const round = addRound(store, run, [5]);
    addEdit(store, run, round, { before: "same\r\nold\r\n", content: "same\nnew\n" });
    addEdit(store, run, round, { path: "docs/gone.md", before: "stale\n", content: null });
  });
  expect(markdown).toContain(" same\n-old\n+new\n");
  expect(markdown).toMatch(/## To remove.*gone.md` \(deletion, 1 line deleted\).*\n-stale\n/s);
  expect(opening(markdown)).toMatch(/Kept 1 edit.*\*\*Delete\*\* `docs\/gone.md`/s);
});

test.each([
  ["applied", (store) => store.receipts.insert({ at: 1, edits: [1], plan: {} }), false],
  ["merged", (store) => store.memos.takenEdits().set([1]), false],
  [
    "applied and forgotten",
    (store) => store.receipts.insert({ at: 1, edits: [1], plan: {}, forgottenAt: 2 }),
    true,
  ],
])("the command to take an edit that was %s", async (_name, take, isOffered) => {
  const markdown = await markdownOf((store) => [goodNight(store), take(store)]);
  expect(markdown.includes("nightschool apply --repo")).toBe(isOffered);
  expect(markdown.includes("already in your docs")).toBe(!isOffered);
});

test("the next night still offers an edit that was not taken, without claiming it", async () => {
  const markdown = await markdownOf((store) => [
    goodNight(store),
    addRun(store, { startedAt: at(11, 1), endedAt: at(11, 2) }),
  ]);
  expect(opening(markdown)).toMatch(/Kept nothing new.*nightschool apply/s);
  expect(markdown).toMatch(/not yet in your docs.*\+Register each route.*\+0\.84 points/s);
  expect(markdown).not.toContain("docs/style.md");
});

test("the gain is withdrawn once the user takes back an edit that it counts", async () => {
  const markdown = await markdownOf((store) => {
    const run = goodNight(store);
    const byUser = { decidedRunId: null, decidedAt: at(10, 9), cause: "user", reason: "Out of date" };
    addEdit(store, run, addRound(store, run, [5]), { state: "retired", ...byUser });
  });
  expect(markdown).not.toContain("+0.84");
  expect(markdown).toContain("You turned it down: Out of date.");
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
  expect(markdown).not.toMatch(/\b0\.0|NaN|(?<!dev\/)null|undefined/);
  expect(markdown).toMatch(/no score \| +0 \| +2 \|/);
  expect(markdown).toContain("**Cost:** not known");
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
  expect(markdown).toMatch(/6\.0 \| +3 \| +1 of 2 /);
  expect(markdown).toMatch(/5\.0 \| +1 \| +n\/a/);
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
  expect(markdown.split("\n").length).toBeLessThan(800);
  expect(markdown).toContain("Mean 4.5 out of 10 over 500 scored attempts");
  expect(markdown).toContain("1000 attempts on 500 tasks, 500 unscored");
  expect(markdown).toContain("The HTML report has 440 more rows");
  expect(markdown).toContain("492 more attempts unscored");
});

test("a pull request quotes each chosen edit with what is known of it, and names no local path", () => {
  const store = newStore();
  const run = goodNight(store);
  addEdit(store, run, addRound(store, run, [5]), { path: "docs/new.md", state: "open" });
  const text = pullRequest(store, store.edits.among([1, 2, 5]));
  expect(text).toMatch(
    /routes.md.*and kept.*\+1\.20 points.*\+Register.*errors.md.*Still on trial.*new.md.*Untested/s,
  );
  expect(text).not.toMatch(/\/code\/app|\+0\.84/);
  expect(pullRequest(store, store.edits.kept())).toContain("+0.84 points");
});

test("an edit that takes another back is no kept edit", async () => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    const round = addRound(store, run, [5]);
    const { id, content } = addEdit(store, run, round, { state: "retired", cause: "harmful" });
    addEdit(store, run, round, { undoes: id, before: content, content: null, reasoning: "It did harm" });
  });
  expect(opening(markdown)).toMatch(/Kept nothing.*Take edit 1 back out of.*It did harm.*nightschool apply/s);
  expect(markdown).not.toContain("## Kept");
});

test("the first lines give the agent's size with and without the page, one task, and what is not ruled out", async () => {
  const markdown = await markdownOf(nightOnFit);
  const top = opening(markdown);
  expect(top).toMatch(
    /Changes were 2.0 times the size of yours.*they are 1.0 times.*and the same tests pass/,
  );
  expect(top).toMatch(/could not rule out is 0.4 points in the reviewers' own score, and 8 in 100/);
  expect(top).toMatch(/Change number 3.*You changed 30 lines.*60 lines.*without the page, and 30 lines/);
  expect(top).toContain("Edge cases that your own changes miss were not tested.");
  expect(top).toContain("In 1 of 7 attempts that wrote tests");
  expect(top).toContain("The time limit cut 1 of them short");
  expect(markdown.split("could not rule out")).toHaveLength(2);
  expect(markdown).toMatch(/came to 10.0 \(the reviewer's own score\), -1.1 \(fit\), so 8.9/);
});

test("the agent's size is given where nothing is kept, from the attempts that had no page", async () => {
  const top = opening(await markdownOf((store) => nightOnFit(store, "rejected")));
  expect(top).toMatch(/Changes were 2.0 times the size of yours.*Kept nothing/s);
  expect(top).not.toMatch(/With the page|already does this well/);
});

test("scores from before fit counted share no mean with later ones", async () => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store);
    addRound(store, run, [10]);
    addRound(store, run, [8], { fitWeight: 0.2 });
  });
  expect(markdown).toMatch(/Mean 10.0 out of 10 over 1 .*Mean 8.0 out of 10 over 1 .*20% for fit/s);
});

const EXPECTED = {
  id: "expect-1",
  text: "adds a docs page",
  asked: false,
  weight: 3,
  evidence: "",
  files: [],
};
const CASE = { task: { checklist: [EXPECTED] }, about: {} };
const meeting = (met, edits = []) => ({ score: 7, edits, marks: { met: { "expect-1": met }, unneeded: [] } });

test.each([
  [
    "kept",
    1,
    "now does it.** Met in 0 of 2 attempts with your docs alone, and in 1 of 1 attempt with what was kept",
  ],
  ["kept", 0, "does not do it.**"],
  ["rejected", 1, "does not do it.**"],
])("what the user expected, with a %s edit that met %i", async (state, met, words) => {
  const markdown = await markdownOf((store) => {
    const run = addRun(store, { setup: { source: "prompt", gate: "same-task" } });
    const first = addRound(store, run, [meeting(0)], CASE);
    addEdit(store, run, first, { state });
    addRound(store, run, [meeting(0), meeting(met, [1])], {
      ...CASE,
      taskId: first.taskId,
      purpose: "trial",
    });
  });
  expect(opening(markdown)).toContain(`"adds a docs page". **The agent ${words}`);
  expect(markdown).not.toMatch(/Missed in|nightschool run/);
});

test("a later night says when a mended mistake has come back", async () => {
  const markdown = await markdownOf((store) => {
    const { taskId } = addRound(store, addRun(store, { setup: { source: "prompt" } }), [meeting(1)], CASE);
    addRound(store, addRun(store), [meeting(0)], { ...CASE, taskId });
  });
  expect(opening(markdown)).toContain("The agent does not do it, though it did last time.");
});
