import { expect, test } from "vitest";
import { htmlReport } from "../../../src/stages/report/html/page.js";
import { readNight } from "../../../src/stages/report/read/night.js";
import { newStore, reportsOf, viewsOf } from "./open.js";
import { addEdit, addRound, addRun, at, goodNight } from "./stores.js";

test("every link of a page leads to a view in it", async () => {
  const store = newStore();
  goodNight(store);
  addRun(store, { startedAt: at(11, 1), endedAt: at(11, 2) });
  const { html } = await reportsOf(store);
  const views = viewsOf(html);
  const targets = [...(html + Object.values(views).join("")).matchAll(/href="#((?:edit|round)-\d+)/g)];
  expect(new Set(targets.map(([, name]) => name))).toEqual(new Set(Object.keys(views)));
  expect(views["round-1"]).toContain("real change");
  expect(html).not.toContain("<footer>");
});

test("an edit's sides leave unscored attempts out of their means", () => {
  const store = newStore();
  goodNight(store);
  const sides = store.findings.sidesOf(1, 10).find(({ id }) => id === 4);
  expect(sides).toMatchObject({
    meanWith: 8.15,
    scoredWith: 2,
    meanWithout: 6.4,
    scoredWithout: 1,
    unscored: 1,
  });
});

test("when room runs out, what explains a kept edit stays whole, and the page says what it lacks", () => {
  const store = newStore();
  const run = addRun(store);
  const rounds = Array.from({ length: 30 }, () => addRound(store, run, [5, 6]));
  addEdit(store, run, rounds[29]);
  const html = [...htmlReport(store, readNight(store), { full: 5000, brief: 12_000 })].join("");
  const views = Object.entries(viewsOf(html)).filter(([name]) => name.startsWith("round"));
  const brief = views.filter(([, view]) => !view.includes("attempted change"));
  expect(viewsOf(html)["round-30"]).toContain("attempted change");
  expect(brief[0][1]).toContain("To keep this file small");
  expect(html).toContain(
    `Of 30 tasks, this file has ${brief.length} without diffs, traces and whole reviews and leaves out the attempts of ${30 - views.length}`,
  );
});

test("a huge diff is shortened, and says so", async () => {
  const store = newStore();
  addRound(store, addRun(store), [{ score: 1, diff: "+a line of a log\n".repeat(100_000) }]);
  const view = viewsOf((await reportsOf(store)).html)["round-1"];
  expect(view.length).toBeLessThan(40_000);
  expect(view).toContain("characters left out");
});
