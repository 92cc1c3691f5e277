import { expect, test } from "vitest";
import { runFlags } from "../../src/settings/run-flags.js";

test.each([
  ["redis://:p@ss@host:6379/0", "redis://host:6379/0"],
  ["rediss://night:pass@host", "rediss://night@host"],
  ["redis://host:6379", "redis://host:6379"],
])("the command that repeats a run on %s has no password", (redis, shown) => {
  expect(runFlags({ redis, maxCost: 5 })).toBe(`--redis ${shown}`);
});
