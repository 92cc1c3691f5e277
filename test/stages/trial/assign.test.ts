import { expect, it } from "vitest";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { seededRandom } from "../../../src/support/random.js";
import { drive, trial } from "./drive.js";

const gate = createGate("forward");
const assign = (trials = [trial(1)], files = ["a.js"], attempts = 5, seed = 0) =>
  gate.assign({ id: 7, files }, trials, [], attempts, seededRandom(seed));

it.each([
  [[], ["a.js"], true],
  [[""], ["a.js"], true],
  [["src/**"], [], true],
  [["src/**"], ["lib/a.js", "src/deep/.env"], true],
  [["src/**"], ["lib/src.js"], false],
  [["./src/*.ts"], ["src/a.ts"], true],
  [["/src/db/"], ["src/db/a.ts"], true],
  [["src/db"], ["src/dbx/a.ts"], false],
  [["*.sql"], ["db/1.sql"], true],
  [["app/(shop)/[id].tsx"], ["app/(shop)/[id].tsx"], true],
  [["src/**", "!**/*.test.ts"], ["src/a.test.ts"], false],
  [["src/**", "!**/*.test.ts"], ["lib/a.ts"], false],
  [["!docs/**"], ["src/a.ts"], true],
  [["src/{a", "[", "("], ["src/b"], false],
])("an edit for %j rides on %j: %s", (appliesTo, files, rides) => {
  expect(assign([trial(1, { appliesTo })], files).varied).toEqual(rides ? [1] : []);
});

it("does not ride on a source task, nor on a lone attempt", () => {
  expect(assign([trial(1, { sourceTasks: [0, 7] })])).toEqual({ varied: [], arms: [[], [], [], [], []] });
  expect(assign([trial(1)], ["a.js"], 1)).toEqual({ varied: [], arms: [[]] });
});

it("gives each edit to half of the attempts, favouring none, and repeats with its seed", () => {
  const trials = [trial(1), trial(2), trial(3)];
  const runs = Array.from({ length: 1000 }, (_, seed) => assign(trials, ["a.js"], 5, seed).arms);
  for (const { id } of trials) {
    expect(new Set(runs.map((arms) => arms.filter((arm) => arm.includes(id)).length))).toEqual(
      new Set([2, 3]),
    );
    for (const attempt of [0, 1, 2, 3, 4]) {
      expect(runs.filter((arms) => arms[attempt]?.includes(id)).length / 1000).toBeCloseTo(0.5, 1);
    }
  }
  expect(assign(trials, ["a.js"], 5, 3).arms).toEqual(runs[3]);
});

it("keeps two edits apart across tasks, even at two attempts a task", () => {
  const { evidence } = drive({
    trials: [trial(1), trial(2)],
    score: () => 5,
    tasks: 20,
    attempts: 2,
    settle: false,
  });
  expect(evidence.filter(({ attempts }) => attempts.some(({ edits }) => edits.length === 2))).toHaveLength(
    10,
  );
});
