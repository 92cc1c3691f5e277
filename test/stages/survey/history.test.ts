import { expect, test } from "vitest";
import { readCountedCommits } from "../../../src/stages/survey/changes.js";
import { renderSurveyPrompt } from "../../../src/stages/survey/prompt.js";
import { findGroups } from "../../../src/stages/survey/together.js";
import { commitsAfter, readCommitFiles } from "../../../src/workspace/ancestry.js";
import { commit, git, makeRepo } from "../../helpers/repo.js";

const log = (...changes: string[][]) => changes.map((files, at) => ({ sha: `c${at}`, subject: "", files }));

test("files that change together are found with their counts, and chance and sweeps are not", () => {
  const sweep = ["x.js", "y.js", ...Array.from({ length: 40 }, (_, n) => `lib/${n}.js`)];
  const pair = ["api/schema.json", "client/types.ts"];
  expect(
    findGroups(log(pair, pair, pair, pair, [pair[0]], [pair[1]], ["x.js", "y.js"], sweep, sweep, sweep)),
  ).toMatchObject([{ paths: expect.arrayContaining(pair), together: 4, of: 5, commits: ["c0", "c1", "c2"] }]);
});

test("counts follow renames, and leave out deleted files, tests and lock files", async () => {
  const repo = makeRepo();
  const change = (n: number, ...files: string[]) =>
    commit(repo, "Change it", Object.fromEntries(files.map((file) => [file, `${file} ${n}\n`])));
  for (const n of [1, 2, 3])
    change(n, "old api.json", "types.ts", "gone.ts", "test/types.test.ts", "yarn.lock");
  commit(repo, "Move", { "old api.json": null, "api.json": "old api.json 3\n", "gone.ts": null });
  change(4, "api.json", "types.ts");
  expect(findGroups(await readCountedCommits(repo, "HEAD"))).toMatchObject([
    { paths: ["types.ts", "api.json"], together: 4, of: 4 },
  ]);
});

test("the survey is shown what the maintainers had to correct, with a long diff cut short", () => {
  const followUps = [
    { sha: "b".repeat(40), subject: "Register it", diff: "+routes.add(refund)\n".repeat(10_000) },
  ];
  const prompt = renderSurveyPrompt(
    {
      facts: { commits: [], together: [], stale: [] },
      corrected: [{ sha: "a".repeat(40), subject: "Add refunds", followUps }],
      places: { pagesFolder: "docs", sites: [], reader: undefined },
      ...{ scope: ["**"], locked: [], policy: "", refusals: [], pages: [], showPages: () => "" },
    },
    1,
  );
  expect(prompt).toContain(
    "aaaaaaaaaa Add refunds\nCorrected by bbbbbbbbbb Register it\n+routes.add(refund)",
  );
  expect(prompt.length).toBeLessThan(40_000);
});

test("a commit's files are read whatever their names, through merges and empty commits", async () => {
  const repo = makeRepo();
  commit(repo, "Odd names", { "a b/ü.js": "", "line\nbreak": "" });
  commit(repo, "Empty", {});
  git(repo, "checkout", "-qb", "side");
  commit(repo, "Side", { "side.js": "" });
  git(repo, "checkout", "-q", "main");
  git(repo, "merge", "-q", "--no-ff", "-m", "Merge", "side");
  expect((await readCommitFiles(repo, "HEAD", 10)).map(({ subject, files }) => [subject, files])).toEqual([
    ["Merge", ["side.js"]],
    ["Empty", []],
    ["Odd names", ["a b/ü.js", "line\nbreak"]],
  ]);
});

test("a rebase does not make what a survey saw into a later commit", async () => {
  const repo = makeRepo();
  const seen = commit(repo, "Seen", { "a.js": "" });
  const later = commit(repo, "Later", { "b.js": "" });
  expect([...(await commitsAfter(repo, seen, later))]).toEqual([later]);

  git(repo, "reset", "-q", "--hard", seen);
  git(repo, "commit", "-q", "--amend", "-m", "Seen, reworded");
  git(repo, "commit", "-q", "--allow-empty", "-m", "New", "--date", "2090-01-01T00:00:00");
  expect([...(await commitsAfter(repo, seen, "HEAD"))]).toEqual([git(repo, "rev-parse", "HEAD")]);
});
