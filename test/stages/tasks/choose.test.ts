import { expect, test } from "vitest";
import { mostSubstantialFirst } from "../../../src/stages/tasks/agenda.js";
import { chooseTasks, codeAmong } from "../../../src/stages/tasks/history/choose.js";
import { commit, makeRepo } from "../../helpers/repo.js";
import { sourceFor } from "./helpers.js";

/** The places of the five that are paid for, among 100. */
function choose(factsAt: (position: number) => object, outlook = {}) {
  const prospects = Array.from({ length: 100 }, (_, position) => ({
    position,
    code: ["src/a.js"],
    ...factsAt(position),
  }));
  const chosen: number[] = [];
  const sense = { affordable: () => 5 - chosen.length, lessonsFor: () => 0, missed: () => [], ...outlook };
  for (const { position } of chooseTasks(prospects, -1, sense)) chosen.push(position);
  expect(new Set(chosen).size).toBe(100);
  return chosen.slice(0, 5);
}

test("tasks are recent, in order, and the most telling of their neighbours", () => {
  const lessonsFor = ({ position }) => Number(position % 4 === 1);
  expect(choose(() => ({}), { lessonsFor })).toEqual([81, 85, 89, 93, 97]);
  const inApi = (at) => (at % 4 === 1 ? { code: ["api/a.js"] } : {});
  expect(choose(inApi, { missed: () => [["api/z.js"]] }).slice(0, 2)).toEqual([81, 85]);
  const upkeep = choose((at) =>
    at < 60 ? {} : { code: codeAmong(["package.json", ".github/workflows/ci.yml"]) },
  );
  expect(upkeep.every((at) => at >= 40 && at < 60)).toBe(true);
});

test("the choice goes further back for substance, and takes the best of the rest where there is too little", () => {
  expect(choose((at) => ({ substance: at % 12 === 0 ? 1 : 0.1 }))).toEqual([48, 60, 72, 84, 96]);
  const substances = { 50: 1, 60: 0.4, 70: 0.3, 80: 1, 90: 0.2 };
  expect(choose((at) => ({ substance: substances[at] ?? 0.1 }))).toEqual([50, 60, 70, 80, 90]);
});

test("the next task comes after the follow-ups of the last, while enough are left", () => {
  expect(choose((at) => (at === 83 ? { correctedAt: 92 } : {}))).toEqual([83, 93, 95, 97, 99]);
  expect(choose((at) => (at === 83 ? { correctedAt: 99 } : {}))).toEqual([83, 87, 91, 95, 99]);
});

test("a comparison starts with changes of substance, and takes one of a set of twins", async () => {
  const lines = (name, count) => Array.from({ length: count }, (_, n) => `${name}(${n});\n`).join("");
  const repo = makeRepo({ "old.js": lines("old", 60) });
  commit(repo, "Add a cache", { "cache.js": lines("cache", 40), "cache.test.js": "check();\n" });
  commit(repo, "Annotate Overlay for Postgres", { "types.js": lines("overlay", 30) });
  commit(repo, "Annotate Reverse for Postgres", { "types.js": lines("overlay", 30) + lines("reverse", 30) });
  commit(repo, "chore: sort", { "sorted.js": lines("sorted", 40), "sorted.test.js": "check();\n" });
  commit(repo, "Refactor the queue", { "queue.js": lines("queue", 40), "queue.test.js": "check();\n" });
  commit(repo, "Use a new parser", { "p.js": lines("p", 40), "p.test.js": "check();\n", "yarn.lock": "p\n" });
  commit(repo, "Mend a bound", { "small.js": "a();\n", "small.test.js": "check();\n" });
  commit(repo, "Move the old code", { "old.js": null, "new.js": lines("  old", 60) });
  commit(repo, "Explain", { "README.md": lines("text", 50) });

  const source = await sourceFor(repo);
  expect((await mostSubstantialFirst(source, source.candidates)).map(({ title }) => title)).toEqual([
    "Add a cache",
    "Annotate Reverse for Postgres",
    "Use a new parser",
    "Refactor the queue",
    "chore: sort",
    "Annotate Overlay for Postgres",
    "Mend a bound",
    "Move the old code",
    "Explain",
    "Start",
  ]);
});
