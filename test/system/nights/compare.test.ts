import { expect, test } from "vitest";
import { featureRepo, scriptedNight } from "../../helpers/cli.js";
import { commit, git } from "../../helpers/repo.js";

/** Docs that say "cents" are worth one point, on top of each task's own difficulty and a little noise. */
const planted = {
  agent: ({ read, write, name }) => write("src/work.js", `${name} ${read("AGENTS.md") ?? ""}`),
  review: ({ read, verdict, feature, nth }) => {
    return verdict(3 + feature + Number(/cents|rival/.test(read("src/work.js"))) + (nth("review") % 3) / 20);
  },
};

test("compare fails a regression, and buys nothing to say so again", async () => {
  const repo = featureRepo(6, { "AGENTS.md": "Use cents.\n" });
  commit(repo, "Forget money", { "AGENTS.md": "Other advice\n" });
  const night = scriptedNight(repo, {
    agent: planted.agent,
    review: ({ read, verdict }) => verdict(read("src/work.js").includes("cents") ? 9 : 5),
  });
  const check = () => night.spend(["compare", "HEAD~1", "HEAD"], "--fail-on-regression");
  const { exitCode, json } = await check();
  expect([exitCode, json.tasks, json.regression]).toEqual([1, 6, true]);
  expect(await check()).toMatchObject({ exitCode: 1, json: { difference: json.difference, costUsd: 0 } });
});

test("compare --against measures two agents, and leaves out the tasks that taught the docs", async () => {
  const repo = featureRepo(4);
  const source = git(repo, "rev-parse", "HEAD").slice(0, 10);
  commit(repo, `Add docs/a.md\n\nLearned from: Add feature 4 (${source})`, { "AGENTS.md": "Advice\n" });
  const night = scriptedNight(repo, planted);
  const { json } = await night.spend(["compare"], "--against", night.spec("rival"));
  expect([json.tasks, json.leftOut]).toEqual([3, 1]);
  expect(json.difference.mean).toBeCloseTo(1, 0);
  expect(night.calls("agent").map(({ prompt }) => prompt)).not.toContain("Add feature 4");
});

test("compare on one task gives an interval, and tries again for a side that a fault took", async () => {
  const night = scriptedNight(featureRepo(0, { "AGENTS.md": "Use cents.\n" }), {
    agent: planted.agent,
    review: ({ read, verdict }) => (read("src/work.js").includes("cents") ? "Hmm." : verdict(4)),
  });
  const compare = async (...flags: string[]) =>
    (await night.spend(["compare", "none", "HEAD"], "--prompt", "Add feature 1", ...flags)).json;
  expect(await compare("--dry-run")).toMatchObject({ dryRun: true, estimate: { tasks: 1 } });
  expect((await compare()).difference).toBeNull();
  night.setScript(planted);
  expect((await compare()).difference.mean).toBeCloseTo(1, 0);
  expect(night.calls("agent")).toHaveLength(4);
  expect(await compare("--attempts-per-task", "6")).toMatchObject({
    attempts: { scored: 2 },
    b: { attempts: 3 },
  });
});

test("compare names a ref that does not exist", async () => {
  const { exitCode, json } = await scriptedNight(featureRepo(1)).spend(["compare", "HEAD", "nowhere"]);
  expect([exitCode, json.error]).toEqual([2, expect.stringContaining('"nowhere" is not a commit')]);
});

test("rejudge buys only reviews, reports drift and agreement, and changes no score", async () => {
  const agent = ({ write, nth }) => write("src/work.js", String(nth("agent")));
  const night = scriptedNight(featureRepo(2), {
    agent,
    review: ({ read, verdict }) => verdict(Number(read("src/work.js"))),
  });
  await night.run();
  const scores = () => night.store((store) => store.attempts.where("1").map(({ score }) => score));
  const before = scores();

  night.setScript({
    review: ({ read, verdict, name }) => verdict(Number(read("src/work.js")) + (name === "kind" ? 3 : 1)),
  });
  const { json } = await night.cli(
    "rejudge",
    "--sandbox",
    "off",
    "--reviewers",
    night.spec("kind"),
    "--reviewers",
    night.spec("strict"),
  );
  expect(json).toMatchObject({
    status: "finished",
    attempts: { scored: 4, unscored: 0 },
    drift: { mean: 2 },
  });
  expect(json.betweenReviewers).toMatchObject([
    { attempts: 4, meanAbsoluteDifference: 2, correlation: expect.closeTo(1) },
  ]);
  expect([night.calls("agent").length, scores()]).toEqual([4, before]);
});
