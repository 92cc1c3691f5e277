import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { addFeature, featureRepo, scriptedNight } from "../../helpers/cli.js";
import { convention } from "../../helpers/convention.js";
import { git, writeFiles } from "../../helpers/repo.js";

function checkoutOf(repo: string) {
  return ["status --porcelain", "rev-parse HEAD", "stash list", "config --local -l", "ls-files -s"].map(
    (command) => git(repo, ...command.split(" ")),
  );
}

describe("the forward gate", () => {
  test("keeps the page that helps on other tasks, on a branch, and leaves the checkout alone", async () => {
    const repo = featureRepo(9, { "AGENTS.md": "# Notes\r\n\r\nBe kind.\r\n" });
    writeFiles(repo, { "src/index.js": "// unsaved work\n" });
    const before = checkoutOf(repo);
    const review = ({ read, note, verdict }) => {
      note({ seen: read("docs/cents.md") });
      return read("src/work.js").includes("cents") ? verdict(9) : verdict(6, ["It uses floats."]);
    };
    const night = scriptedNight(repo, { ...convention, review });
    const { exitCode, json } = await night.run("--attempts-per-task", "4", "--seed", "1");

    expect(exitCode).toBe(0);
    expect(json).toMatchObject({
      status: "finished",
      attempts: { scored: 36, unscored: 0 },
      edits: { kept: 1 },
    });
    expect(checkoutOf(repo)).toEqual(before);
    expect(git(repo, "diff", "--name-only", "main", "nightschool/docs")).toBe("AGENTS.md\ndocs/cents.md");
    expect(git(repo, "log", "--format=%B", "main..nightschool/docs")).toMatch(
      /^Add docs\/cents.md[\s\S]*95% interval/,
    );
    expect(readFileSync(json.report, "utf8").slice(0, 1500)).toMatch(
      /docs\/cents.md[\s\S]*nightschool apply/,
    );

    const [kept, source] = night.store((store) => {
      const edit = store.edits.first("state = 'kept'");
      return [edit, store.rounds.get(edit.roundId)] as const;
    });
    expect(kept.estimate.effect.low).toBeLessThanOrEqual(3.01);
    expect(kept.estimate.effect.high).toBeGreaterThan(2.5);
    expect(source.varied).toEqual([]);
    // The writer had both pages on trial, and no reviewer could tell.
    for (const { prompt } of night.calls("review")) expect(prompt).not.toMatch(/docs\/(cents|tidy)/);

    // Nor does one get the page once it is kept and still withheld from half the attempts.
    addFeature(repo, 10);
    await night.run();
    expect(night.store((store) => store.rounds.first("kept != '[]'")).varied).toContain(kept.id);
    expect(night.notes().filter(({ seen }) => seen)).toEqual([]);
  });

  test("carries a trial into the next night, and gives reviewers no page on trial", async () => {
    const repo = featureRepo(1);
    const review = ({ read, note, verdict }) => {
      note({ seen: [read("docs/cents.md"), read("AGENTS.md")] });
      return verdict(6);
    };
    const night = scriptedNight(repo, { ...convention, review });
    expect((await night.run()).json.edits).toEqual({ kept: 0, rejected: 0, open: 2 });

    addFeature(repo, 2);
    expect((await night.run()).json.attempts.scored).toBe(2);
    const second = night.notes().filter(({ feature }) => feature === 2);
    expect(second.map(({ index }) => index.includes("docs/cents.md")).sort()).toEqual([false, true]);
    expect(night.notes().flatMap(({ seen }) => seen ?? [])).toEqual(Array(8).fill(null));
  });

  test("tries no edit on a commit older than the one that taught it", async () => {
    const night = scriptedNight(featureRepo(3), convention);
    await night.run("--commits", "1");
    await night.run("--commits", "3");
    expect(night.notes().map(({ index }) => index)).toEqual(Array(6).fill(""));
  });

  test("puts every edit of a reply before the guards, also one that is like an edit on trial", async () => {
    const night = scriptedNight(featureRepo(1), {
      write: ({ page, nth }) => {
        const lesson = "Validate every request body before the handler stores it.\n";
        const edits = [
          ...["a.txt", "b.txt", "c.txt"].map((path) => page(path, "Text\n")),
          page("docs/api.md", lesson, { appliesTo: ["src/api/**"] }),
          page("docs/cli.md", lesson, { appliesTo: ["src/cli/**"] }),
          page("../evil.md", lesson),
        ];
        return { edits: nth("write") === 1 ? edits : [] };
      },
    });
    expect((await night.run("--attempts-per-task", "1")).json.edits).toEqual({
      kept: 0,
      open: 2,
      rejected: 4,
    });
  });

  test("--patience ends a run that finds nothing", async () => {
    const { json } = await scriptedNight(featureRepo(12)).run("--patience", "2");
    expect(json.status).toBe("budget");
    expect(json.reason).toContain("Nothing was kept or proposed");
    expect(json.attempts.scored).toBeLessThan(24);
  });
});

describe("proposals", () => {
  test("a refused edit goes back once with the reason, and costs no attempt", async () => {
    const night = scriptedNight(featureRepo(1), {
      write: ({ page }) => ({ edits: [page("src/notes.js", "// hello\n")] }),
    });
    const { json } = await night.run("--gate", "same-task");
    expect(json).toMatchObject({ attempts: { scored: 2 }, edits: { kept: 0, open: 0, rejected: 1 } });
    const prompts = night.calls("write").map(({ prompt }) => prompt);
    expect(
      prompts.map((prompt) => /<refused path="src\/notes.js">[\s\S]*Why: .*Markdown/.test(prompt)),
    ).toEqual([false, true]);
    expect(readFileSync(json.report, "utf8")).toContain("src/notes.js");
  });

  test("the writer and the reviewers get the policy, and the writer sees nothing later", async () => {
    const repo = featureRepo(2, { "nightschool.policy.md": "We dislike new dependencies.\n" });
    const night = scriptedNight(repo, {
      write: ({ read, note }) => {
        note({ later: read("src/f2.js"), earlier: read("src/index.js") });
        return { edits: [] };
      },
    });
    await night.run("--max-iterations", "1");
    for (const role of ["review", "write"])
      expect(night.calls(role)[0].prompt).toContain("We dislike new dependencies.");
    expect(night.notes()).toEqual([{ later: null, earlier: "export {};\n" }]);
  });

  test("--score-threshold spares the writer the tasks that went well", async () => {
    const night = scriptedNight(featureRepo(2), {
      review: ({ verdict, feature }) => verdict(feature === 1 ? 8 : 5),
    });
    await night.run("--score-threshold", "8");
    expect(night.calls("write").map(({ prompt }) => /feature \d/.exec(prompt)[0])).toEqual(["feature 2"]);
  });

  test("hooks may refuse an edit, and hear of a keep and of the end", async () => {
    const night = scriptedNight(featureRepo(1), convention);
    writeFiles(night.repo, {
      "nightschool.toml": `[hooks]
before-trial = "if grep -q tidy.md; then echo 'We have a style guide'; exit 1; fi"
after-keep = "cat > '${night.folder}/kept.json'"
run-end = "cat > '${night.folder}/end.json'"
`,
    });
    const { json, stderr } = await night.run("--gate", "same-task");
    expect(stderr.indexOf("will run outside the sandbox")).toBeLessThan(stderr.indexOf("Task "));
    expect(night.store((store) => store.edits.first("state = 'refused'").reason)).toContain(
      "We have a style guide",
    );
    const heard = (file: string) => JSON.parse(readFileSync(join(night.folder, file), "utf8"));
    expect(heard("kept.json").edit.path).toBe("docs/cents.md");
    expect(heard("end.json")).toEqual(json);
  });
});

test("criteria rise a level after a window of good tasks, and one task has one level", async () => {
  const repo = featureRepo(3);
  const night = scriptedNight(repo, { review: ({ verdict }) => verdict(8) });
  const file = join(night.folder, "criteria.json");
  const criteria = [{ name: "Ours", weight: 2, description: "It hums." }];
  writeFiles(night.folder, {
    "criteria.json": JSON.stringify({ level: 1, criteria, promotionThreshold: 8, promotionWindow: 2 }),
  });
  await night.run("--criteria", file, "--gate", "same-task");
  const prompts = night.calls("review").map(({ prompt }) => prompt);
  expect(prompts.map((prompt) => /level (\d) of 5/.exec(prompt)[1]).join("")).toBe("111122");
  expect(prompts.at(-1)).toMatch(/It hums\.[\s\S]*Works end to end/);
});
