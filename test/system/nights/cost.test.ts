import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { keepsPage } from "../../../scripts/bench/savings/cost.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { scriptedNight } from "../../helpers/cli.js";
import { customRepo } from "../../helpers/custom.js";
import { trial } from "../../stages/trial/drive.js";

function verdictOn(withIt, without, { objective = "cost", tasks = 10, ...more } = {}) {
  const attempt = (edits, { score = 9, costUsd = 0, tokens = null }) => ({
    edits,
    scores: { a: score },
    costUsd,
    effort: { tokens, steps: null, durationMs: null },
  });
  const evidence = Array.from({ length: tasks }, (_, at) => ({
    round: at + 1,
    task: at + 100,
    varied: [1],
    attempts: [attempt([1], withIt), attempt([], without)],
  }));
  return createGate("forward", objective).verdicts([trial(1, more)], evidence)[0];
}

test("a saving is kept, in dollars or else in tokens, but not one that costs score", () => {
  expect(verdictOn({ costUsd: 0.7 }, { costUsd: 1 })).toMatchObject({
    decision: "keep",
    estimate: { saving: { mean: expect.closeTo(0.3) } },
  });
  expect(verdictOn({ tokens: 700 }, { tokens: 1000 }).decision).toBe("keep");
  expect(verdictOn({ costUsd: 0.7 }, { costUsd: 1 }, { tasks: 7 }).decision).toBe("wait");
  expect(verdictOn({ costUsd: 1 }, { costUsd: 1 }).decision).toBe("drop");
  expect(["drop", "harmful"]).toContain(verdictOn({ costUsd: 0.3, score: 8 }, { costUsd: 1 }).decision);
});

test("a night for score does not retire a page that was kept for its saving", () => {
  const kept = { objective: "score", tasks: 30, state: "kept", keptAfterRound: 1 };
  expect(verdictOn({ costUsd: 0.7 }, { costUsd: 1 }, { ...kept, keptFor: "cost" }).decision).toBe("wait");
  expect(verdictOn({ costUsd: 0.7 }, { costUsd: 1 }, { ...kept, keptFor: "score" }).decision).toBe("retire");
});

test("simulated nights keep a saving, and not a page that costs a point", () => {
  const kept = (page) =>
    Array.from({ length: 15 }, (_, at) => keepsPage(page, `test ${at}`)).filter(Boolean).length;
  expect(kept({ saves: 0.3, loses: 0 })).toBeGreaterThanOrEqual(12);
  expect(kept({ saves: 0.3, loses: 1 })).toBeLessThanOrEqual(1);
});

test("the writer reads faultless attempts for wasted steps, and its page is kept for what it saves", async () => {
  const night = scriptedNight(await customRepo(16), {
    agent: ({ read, write, cost }) => {
      cost(read("docs/map.md") === null ? 1 : 0.6);
      write("src/work.js", "// done\n");
    },
    review: ({ verdict }) => verdict(10),
    write: ({ prompt, page, nth }) => ({
      edits:
        prompt.includes("wasted steps") && nth("write") === 1
          ? [page("docs/map.md", "# Map\n\nFeatures live in src/.\n")]
          : [],
    }),
  });
  const { json } = await night.run("--objective", "cost", "--commits", "16");
  expect(json).toMatchObject({ status: "finished", edits: { kept: 1 }, attempts: { scored: 32 } });
  expect(readFileSync(json.report, "utf8")).toMatch(/It saves 40% of what an attempt costs.*Seconds: /);
});
