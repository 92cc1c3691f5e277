import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ownFailure } from "../../../src/commands/experiment/failures.js";
import { addFeature, featureRepo } from "../../helpers/cli.js";
import { customRepo } from "../../helpers/custom.js";
import { commit, git } from "../../helpers/repo.js";
import { shellNight } from "./shell-night.js";

const DOCS = { "AGENTS.md": "Be brief.\n" };

test.each([
  ["sh exited with code 1: Error: prompt is too long: 210000 tokens > 200000 maximum", "context"],
  ["The reply filled the context window.", "context"],
  ["sh exited with code 2: TypeError: plan is undefined", "crash"],
  ["sh was killed", "crash"],
  ["The model's reply was empty, twice.", "crash"],
  ["sh exited with code 1: API Error: 529 Overloaded", null],
  ["sh exited with code 1: HTTP 503", null],
  ["sh exited with code 1: connect ECONNREFUSED 127.0.0.1:1", null],
  ["sh exited with code 1: write error: No space left on device", null],
  ["sh exited with code 1: rate limit exceeded", null],
  ["sh exited with code 1: Not logged in", null],
  ["sh exited with code 75", null],
  ["sh could not start", null],
  ["claude got no answer from its model.", null],
  ["It was stopped", null],
])("whose fault is: %s", (detail, kind) => {
  expect(ownFailure({ cause: "agent-failed", detail })).toBe(kind);
  expect(ownFailure({ cause: "review-failed", detail })).toBeNull();
});

test("compare stops at --max-tokens, resumes, gives sizes against the real change, and leaves a report with both sides", async () => {
  const night = shellNight(await customRepo(3, DOCS), {
    agent: `cost 0 1000; lines=4; [ -f AGENTS.md ] && lines=2
      for i in $(seq $lines); do echo "export const work$i = 1;"; done > src/work.js`,
    review: "[ -f AGENTS.md ] && exit 1; [ $(wc -l < src/work.js) = 2 ] && verdict 9 || verdict 3",
  });
  const compare = (...flags: string[]) =>
    night.spend(["compare", "none", "HEAD"], "--fail-on-regression", ...flags);
  const early = await compare("--max-tokens", "4000", "--parallelism", "1", "--attempts-per-task", "2");
  expect([early.json.reason, night.calls("agent").length]).toEqual([
    expect.stringContaining("4000 tokens"),
    4,
  ]);
  expect([early.exitCode, early.json.status, early.json.tasks]).toEqual([0, "budget", 2]);
  // Two tasks that agree still leave doubt.
  expect(early.json.difference.high - early.json.difference.low).toBeGreaterThan(4);

  const { json } = await compare();
  expect([json.tasks, json.regression, night.calls("agent").length]).toEqual([3, false, 6]);
  expect(json.difference.low).toBeGreaterThan(0);
  expect(json.measures).toMatchObject({
    ownScore: { a: 3, b: 9, effect: { mean: 6 } },
    sourceSize: { effect: { mean: expect.closeTo(0.5) }, p: expect.closeTo(2 / 8), tasks: 3 },
    testSize: null,
    passRate: null,
  });
  const result = night.store((store) => store.runs.latest().result);
  const sides = ["A (none)", "B (HEAD)"];
  expect(result.tasks.map(({ cells }) => cells.map(({ side }) => side))).toEqual(Array(3).fill(sides));
  const cell = result.tasks[0].cells[1];
  expect(night.store((store) => store.attempts.get(cell.attemptIds[0]).sideName)).toBe(cell.side);
  const { json: report } = await night.cli("report");
  expect(readFileSync(report.report, "utf8")).toContain("B scores higher than A.");
});

test("a crash counts against its side and is not bought again, and an outage stays unscored", async () => {
  const night = shellNight(await customRepo(3, DOCS), {
    agent: `case "$name $n" in
      "rival 2") echo 'TypeError: plan is undefined' >&2; exit 1 ;;
      "rival 3") echo 'HTTP 503: try later' >&2; exit 1 ;;
      esac; echo work > src/work.js`,
  });
  const compare = async () => (await night.spend(["compare"], "--against", night.spec("rival"))).json;
  expect(await compare()).toMatchObject({ tasks: 2, measures: { ownScore: { a: 9, b: 4.5 } } });
  night.setRoles({});
  const bought = night.calls("agent").length;
  expect(await compare()).toMatchObject({ tasks: 3, measures: { ownScore: { a: 9, b: 6 } } });
  expect(night.calls("agent").slice(bought)).toEqual(["rival 3"]);
});

test("a pull request that leaves the docs alone passes with no agent, also when its base has moved on", async () => {
  const repo = featureRepo(1, DOCS);
  git(repo, "checkout", "-qb", "feature");
  addFeature(repo, 2);
  git(repo, "checkout", "-q", "main");
  commit(repo, "Say more", { "AGENTS.md": "Be brief and kind.\n" });
  const night = shellNight(repo, {});
  const check = (base: string, head: string) =>
    night.withoutAgents("compare", base, head, "--fail-on-regression", "--json");
  for (const base of ["main~1", "main"]) {
    const { exitCode, stdout } = await check(base, "feature");
    expect([exitCode, JSON.parse(stdout)]).toMatchObject([
      0,
      { unchanged: true, regression: false, costUsd: 0 },
    ]);
  }
  expect(existsSync(join(repo, ".nightschool"))).toBe(false);
  expect(JSON.parse((await check("main", "main~1")).stdout).error).toContain("No coding agent");
});

test("each dry run fits a screen and gives the cost, with no agent installed", async () => {
  const rules = Array.from({ length: 60 }, (_, at) => `- Keep to custom number ${at}.\n`).join("");
  const night = shellNight(await customRepo(60, { "AGENTS.md": rules }), {});
  for (const command of [["compare", "none", "HEAD"], ["rules"], ["tune"]]) {
    const { exitCode, stdout } = await night.withoutAgents(...command, "--dry-run");
    expect([exitCode, stdout]).toEqual([0, expect.stringMatching(/about \$\d/)]);
    expect(stdout.split("\n").length).toBeLessThan(40);
  }
  expect(existsSync(join(night.repo, ".nightschool"))).toBe(false);
});
