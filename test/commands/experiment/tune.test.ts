import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LOSSES, LUCK, NO_LOSS, recommendsRival } from "../../../scripts/bench/savings/tune.js";
import { readAgentDocs } from "../../../src/agent-docs/loading/agent-docs.js";
import { withOverrides } from "../../../src/agents/prices.js";
import { parseSpec } from "../../../src/agents/spec.js";
import { cheaperNeighbours } from "../../../src/commands/tune/neighbours.js";
import { standingsOf } from "../../../src/commands/tune/standings.js";
import { fingerprint } from "../../../src/support/hash.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { customRepo } from "../../helpers/custom.js";
import { shellNight } from "./shell-night.js";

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

const winnerOf = (scores: number[], spent: number) =>
  standingsOf([
    { scores: [], spent: [] },
    { scores: scores.map((b) => ({ a: [8], b: [b] })), spent: scores.map(() => ({ a: [1], b: [spent] })) },
  ]).winner;

test("too few or too noisy scores recommend nothing, and a dearer equal does not win", () => {
  expect(winnerOf([8, 8, 8], 0.5)).toBeNull();
  expect(winnerOf([10, 6, 10, 6, 10, 6, 10, 6, 10, 6], 0.5)).toBeNull();
  expect(winnerOf(Array(10).fill(8), 2)).toBe(0);
  expect(winnerOf(Array(10).fill(8), 0.5)).toBe(1);
});

test("simulated races mostly pick the cheap and equal one, and seldom one that is a point worse", () => {
  const picks = (loss) =>
    Array.from({ length: 100 }, (_, at) => recommendsRival(loss, LUCK[1], `test ${at}`)).filter(Boolean)
      .length;
  expect(picks(NO_LOSS)).toBeGreaterThan(80);
  for (const loss of LOSSES) expect(picks(loss)).toBeLessThan(10);
});

test("a race goes on from an earlier release's rounds, and counts a full context against its set-up", async () => {
  const night = shellNight(await customRepo(3), {
    agent: `[ $name = main ] && cost 1 || cost 0.1
      if [ $name = small ]; then echo 'Error: prompt is too long' >&2; exit 1; fi; echo work > src/work.js`,
  });
  const race = (...flags) => night.spend(["tune"], "--try", night.spec("small"), ...flags);
  expect((await race("--max-attempts", "2")).json).toMatchObject({ status: "budget", recommended: null });
  const docs = await readAgentDocs(await openRepository(night.repo), "work-tree");
  night.store((store) => {
    for (const round of store.rounds.where("1")) {
      const [{ agent }] = store.attempts.of(round);
      store.rounds.update(round.id, {
        inputs: fingerprint([agent, docs, "", "", [round.criteria, round.reviewers]]),
      });
    }
  });
  const { json } = await race();
  expect(json).toMatchObject({
    recommended: night.spec(),
    candidates: [{}, { state: "worse", score: { mean: 0 } }],
  });
  const attempts = night.calls("agent");
  expect(new Set(attempts).size).toBe(attempts.length);
  expect(readFileSync(json.report, "utf8")).toContain("failed, and scored 0");
});
