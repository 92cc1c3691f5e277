import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { featureRepo, scriptedNight } from "../../helpers/cli.js";
import { custom, customRepo } from "../../helpers/custom.js";
import { git } from "../../helpers/repo.js";

const firstScreen = (json) => readFileSync(json.report, "utf8").split("\n## ")[0];

test("a survey's lesson is kept for its item, on recent commits that the survey never saw", async () => {
  const night = scriptedNight(await customRepo(120), custom);
  const { json } = await night.run("--max-attempts", "20", "--seed", "1");

  expect(json).toMatchObject({ edits: { kept: 1 }, outcome: { kind: "kept" } });
  expect(json.outcome.next).toMatch(/^nightschool apply/);
  expect(firstScreen(json)).toMatch(/docs\/noting.md.*followed 100% of the time with it and 0% without/);
  const [{ surveyed }, ...attempts] = night.notes();
  const features = attempts.map(({ feature }) => feature);
  expect(Math.min(...features)).toBeGreaterThan(Math.max(75, Number(/\d+/.exec(surveyed)[0])));
  expect(new Set(features).size).toBe(10);
  expect(night.calls("checklist")).toHaveLength(10);
  // The lesson is about the only miss.
  expect(night.calls("write")).toEqual([]);
  for (const { prompt } of [...night.calls("review"), ...night.calls("checklist")])
    expect(prompt).not.toMatch(/docs\/(noting|tidy)|on its own line/);

  const kept = night.store((store) => store.edits.first("state = 'kept'"));
  expect(kept.survey.commits).toEqual(git(night.repo, "rev-list", "-2", kept.survey.commit).split("\n"));
  expect(night.store((store) => store.attempts.where("1").map(({ score }) => score)).sort()).toEqual([
    ...Array(10).fill(10),
    ...Array(10).fill(8),
  ]);
});

test("a night in which nothing is missed stops after 16 attempts, and pays no writer", async () => {
  const night = scriptedNight(await customRepo(40), { review: ({ verdict }) => verdict(10) });
  const { json } = await night.run();
  expect(json).toMatchObject({
    status: "finished",
    attempts: { scored: 16 },
    outcome: { kind: "already-good" },
  });
  expect(night.calls("write")).toEqual([]);
  expect(firstScreen(json)).toContain("The agent already does this well: 16 of 16 attempts had no fault");
});

test("a small budget is called small before and after, and a lesson that it did not reach is untested", async () => {
  const night = scriptedNight(await customRepo(30), {
    ...custom,
    survey: ({ page }) => ({
      edits: [page("docs/sql.md", "Number each migration by its date.\n", { appliesTo: ["*.sql"] })],
    }),
    agent: ({ write, cost }) => {
      cost(1);
      write("src/work.js", "// done\n");
    },
  });
  const { json, stderr } = await night.run("--max-cost", "4.5");
  expect(stderr.slice(0, stderr.indexOf("Task "))).toContain("cannot show that a lesson helps");
  expect(json).toMatchObject({ edits: { kept: 0, open: 1 }, outcome: { kind: "budget-too-small" } });
  expect(firstScreen(json)).toMatch(/budget was too small.*32 more attempts, or some \$3\d/);
  expect(json.outcome.next).toMatch(/^nightschool run --repo .* --agent .* --max-cost 3\d$/);
  expect(readFileSync(json.report, "utf8")).toMatch(
    /CHANGES.txt has a line[\s\S]*## Untested[\s\S]*docs\/sql.md/,
  );
  expect((await night.cli("apply", "--dry-run")).json).not.toMatchObject({ applied: [1] });
});

test.each([
  ["crashes", ({ fail }) => fail(1, "unknown role")],
  ["says nothing", () => ""],
  ["answers as a coder", ({ write }) => write("src/work.js", "// done\n")],
])("a command that %s in the new roles is asked each once", async (_how, play) => {
  const night = scriptedNight(featureRepo(3), { survey: play, checklist: play });
  const { json, stderr } = await night.run();
  expect(json).toMatchObject({ status: "finished", attempts: { scored: 6, unscored: 0 } });
  for (const role of ["survey", "checklist"]) {
    expect(night.calls(role)).toHaveLength(1);
    expect(stderr.split(`does not know the role "${role}"`)).toHaveLength(2);
  }
});

test("'survey' counts for free, and its lessons are not bought again by the night", async () => {
  const night = scriptedNight(
    await customRepo(24, { "AGENTS.md": "Call `src/gone/old.js` first.\n" }),
    custom,
  );
  expect((await night.cli("survey", "--dry-run")).json).toMatchObject({
    together: [{ paths: expect.arrayContaining(["CHANGES.txt", "src/"]), together: 24, of: 24 }],
    stale: [{ name: "src/gone/old.js", files: ["AGENTS.md"] }],
  });
  expect(night.calls()).toEqual([]);

  const { json } = await night.spend(["survey"]);
  expect(json.lessons.map(({ state, commits }) => [state, commits.length])).toEqual([
    ["untested", 2],
    ["untested", 0],
  ]);
  await night.run("--max-attempts", "2");
  expect(night.calls("survey")).toHaveLength(1);
  expect(
    night
      .notes()
      .flatMap(({ told }) => told ?? [])
      .sort(),
  ).toEqual([false, true]);
});

test("an attempt that no reviewer could score is reviewed by the next run, and not bought again", async () => {
  const night = scriptedNight(featureRepo(1), {
    agent: ({ write, nth }) => write("src/work.js", `// ${nth("agent")}\n`),
    review: ({ read, fail, verdict }) => (read("src/work.js") === "// 1\n" ? fail(1, "500") : verdict(5)),
  });
  expect((await night.run()).json.attempts).toEqual({ scored: 1, unscored: 1 });
  night.setScript({});
  expect((await night.run()).json.attempts).toEqual({ scored: 1, unscored: 0 });
  expect([night.calls("agent").length, night.calls("write").length]).toEqual([2, 1]);
  expect((await night.run()).json.attempts).toEqual({ scored: 0, unscored: 0 });
});
