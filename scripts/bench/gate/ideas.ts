import { forwardGate } from "../../../src/stages/trial/gate/forward.js";
import { FORWARD_SETTINGS, type ForwardSettings } from "../../../src/stages/trial/gate/settings.js";
import { sum } from "../../../src/support/stats.js";
import type { Scenario } from "./measure.js";
import type { Loop } from "./night.js";
import type { Task } from "./world.js";

const tuned = (changes: Partial<ForwardSettings>): Scenario => ({
  gate: forwardGate({ ...FORWARD_SETTINGS, ...changes }),
});
const looped = (loop: Partial<Loop>): Scenario => ({ ...tuned({}), loop });
const { bar } = FORWARD_SETTINGS;

/** The gate with one part taken out. */
export const PARTS: Record<string, Scenario> = {
  "Prior not learned": tuned({ priorWeight: 1e9 }),
  "Bar stays low": tuned({ bar: { ...bar, last: bar.first } }),
  "Bar starts high": tuned({ bar: { ...bar, first: bar.last } }),
  "Repeats not counted": tuned({ repeatOdds: 1 }),
  "Plain random halves": tuned({ splitsTried: 1 }),
  "Kept edits never withheld": tuned({ probationRounds: 0, watchShare: 0 }),
};

/** The upcoming task that carries the most promising open edits. */
const chooseTask: Loop["chooseTask"] = (upcoming, night) => {
  const promise = ({ id, areas }: Task): number =>
    sum(
      night
        .live("open")
        .filter(({ page }) => page.sourceTask < id && areas.includes(page.area))
        .map(({ estimate }) => estimate?.chances?.helps ?? FORWARD_SETTINGS.prior.helps),
    );
  return upcoming.reduce((best, task) => (promise(task) > promise(best) ? task : best));
};

const NAMING_CHANCE = 0.8;

/** Half the score, half a count of named mistakes. Kind to the idea: no name is false or tied to the noise. */
const rescore: Loop["rescore"] = ({ score, broke }, task, pages, { random }) => {
  const harms = pages.filter(({ kind, area }) => kind === "harmful" && task.areas.includes(area));
  const named = [...broke, ...harms].filter(() => random() < NAMING_CHANCE).length;
  return Math.max(0, (score + 8 - 2 * named) / 2);
};

/** The same gate, with something more from the loop around it. */
export const LOOPS: Record<string, Scenario> = {
  "Best of the next 8 tasks": looped({ chooseTask }),
  "Reviewers name mistakes": looped({ rescore }),
  "2 attempts where nothing rides": looped({ attemptsWhenIdle: 2 }),
  "3 attempts a task": looped({ attemptsPerTask: 3 }),
  "3 independent candidates": looped({ candidates: 3 }),
};
