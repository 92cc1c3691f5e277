import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { raceSetUps } from "../../../scripts/bench/savings/tune.js";
import { withOverrides } from "../../../src/agents/prices.js";
import { parseSpec } from "../../../src/agents/spec.js";
import { cheaperNeighbours } from "../../../src/commands/tune/neighbours.js";
import { standingsOf } from "../../../src/commands/tune/standings.js";
import { scriptedNight } from "../../helpers/cli.js";
import { customRepo } from "../../helpers/custom.js";

test.each([
  ["claude:opus", ["claude:claude-sonnet-5-5", "claude:claude-haiku-5-5", "claude:opus+effort=low"]],
  ["claude:sonnet+effort=high", ["claude:claude-haiku-5-5"]],
  [
    "opencode:anthropic/claude-sonnet-5-5",
    ["opencode:anthropic/claude-haiku-5-5", "opencode:anthropic/claude-sonnet-5-5+style=terse"],
  ],
  ["openai:qwen3-coder", ["openai:qwen3-coder+style=terse"]],
])("the neighbours of %s", (spec, expected) =>
  expect(cheaperNeighbours(spec, withOverrides())).toEqual(expected),
);

test("a spec's options are read, and one that its program lacks is refused", () => {
  expect(parseSpec("claude:opus+effort=low+tools=lean")).toMatchObject({
    model: "opus",
    tuning: { effort: "low", tools: "lean" },
  });
  expect(parseSpec("codex+style=terse")).toMatchObject({ kind: "preset", model: undefined });
  expect(() => parseSpec("gemini+effort=low")).toThrow("cannot take +effort");
  expect(() => parseSpec("claude+speed=2")).toThrow("unknown option");
  expect(parseSpec("node agent.js a+b=c").kind).toBe("command");
});

const results = (scores, spent) => new Map(scores.map((score, task) => [`${task}`, { score, spent }]));

test("too few or too noisy scores recommend nothing, and a dearer equal does not win", () => {
  const own = results(Array(10).fill(8), 1);
  expect(standingsOf([own, results([8, 8, 8], 0.5)]).winner).toBeNull();
  expect(standingsOf([own, results([10, 6, 10, 6, 10, 6, 10, 6, 10, 6], 0.5)]).winner).toBeNull();
  expect(standingsOf([own, results(Array(10).fill(8), 2)]).winner).toBe(0);
  expect(standingsOf([own, results(Array(10).fill(8), 0.5)]).winner).toBe(1);
});

test("simulated races mostly pick the cheap and equal one, and seldom a worse", () => {
  const winners = Array.from({ length: 100 }, (_, at) => raceSetUps(`test ${at}`));
  expect(winners.filter((name) => name === "equal").length).toBeGreaterThan(80);
  expect(winners.filter((name) => name === "worse").length).toBeLessThan(5);
});

test("a race drops the loser early, resumes, and recommends the cheapest that is as good", async () => {
  const night = scriptedNight(await customRepo(14), {
    agent: ({ name, write, cost }) => {
      cost({ main: 1, equal: 0.4 }[name] ?? 0.1);
      write("src/work.js", name === "main" || name === "equal" ? "good" : "poor");
    },
    review: ({ read, verdict }) => verdict(read("src/work.js") === "good" ? 9 : 5),
  });
  const race = (...flags) =>
    night.spend(["tune"], "--try", night.spec("equal"), "--try", night.spec("<b>poor"), ...flags);
  expect((await race("--max-attempts", "6")).json).toMatchObject({ status: "budget", recommended: null });

  const { json } = await race();
  expect(json).toMatchObject({ status: "finished", recommended: night.spec("equal") });
  expect(json.candidates.map(({ state, score }) => [state, score.mean])).toEqual([
    ["reference", 9],
    ["as-good", 9],
    ["worse", 5],
  ]);
  expect(json.candidates[1].cost.mean).toBeCloseTo(0.4);
  const attempts = night.calls("agent").map(({ name, prompt }) => `${name} ${prompt}`);
  expect(new Set(attempts).size).toBe(attempts.length);
  expect(json.candidates[2].tasks).toBeLessThan(json.candidates[1].tasks);
  const page = readFileSync(json.report, "utf8");
  expect([page.match(/<circle/g).length, page.includes("<b>poor"), page.includes("agent = ")]).toEqual([
    3,
    false,
    true,
  ]);
});
