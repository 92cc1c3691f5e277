import type { Sizes } from "./sizes.js";
import { STANDARD, type World } from "./world.js";

/** As in the samples, about three attempts in ten miss an item, with the page or without it. */
function fitWorld(sizes: Partial<Sizes>, more: Partial<World> = {}): World {
  const follows = { without: 0.7, with: 0.7 };
  return {
    ...STANDARD,
    foundBy: "nobody",
    follows,
    sizes: { withPage: [1, 1], noise: 0.15, ...sizes },
    ...more,
  };
}

export const FIT_WORLDS = {
  "From 1.8 to 1": fitWorld({}),
  "The same at $2.50, in two nights": fitWorld({}, { attemptUsd: 2.5, nights: 2 }),
  "Does nothing": fitWorld({ withPage: null }),
  "Halves the size and costs a point": fitWorld({ withPage: [0.9, 0.9], costs: { points: 1, share: 1 } }),
  "Cuts tests to a third": fitWorld({ withPage: [1, 1 / 3] }),
  "The agent fits and misses nothing": fitWorld({ fitsAlready: true }, { follows: { without: 1, with: 1 } }),
  "From 1.8 to 1, with twice the noise": fitWorld({ noise: 0.3 }),
  "From 1.8 to 1, by scaling every change": fitWorld({ onlyScales: true }),
  "From 1.8 to 1, and 5% of test runs flip": fitWorld({ flips: 0.05 }),
  "From 1.8 to 1.3": fitWorld({ withPage: [1.2, 1.4] }),
  "Does nothing, with twice the noise": fitWorld({ withPage: null, noise: 0.3 }),
  "Halves the size and costs 3 points on a third of tasks": fitWorld({
    withPage: [0.9, 0.9],
    costs: { points: 3, share: 1 / 3 },
  }),
} satisfies Record<string, World>;
