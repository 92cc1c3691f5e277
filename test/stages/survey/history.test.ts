import { expect, test } from "vitest";
import { findGroups } from "../../../src/stages/survey/together.js";
import { chooseTasks, codeAmong } from "../../../src/stages/tasks/history/choose.js";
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

function choose(codeOf: (position: number) => string[], outlook = {}) {
  const prospects = Array.from({ length: 100 }, (_, position) => ({
    position,
    code: codeAmong(codeOf(position)),
  }));
  const chosen: number[] = [];
  const sense = { affordable: () => 5 - chosen.length, lessonsFor: () => 0, missed: () => [], ...outlook };
  for (const { position } of chooseTasks(prospects, -1, sense)) chosen.push(position);
  expect(new Set(chosen).size).toBe(100);
  return chosen.slice(0, 5);
}

test("tasks are recent, in order, and the most telling of their neighbours", () => {
  const every4th = [81, 85, 89, 93, 97];
  const marked = (special: string[]) => (at: number) => (at % 4 === 1 ? special : ["src/a.js"]);
  expect(
    choose(marked(["src/a.js", "src/b.js"]))
      .slice(0, 4)
      .every((at) => every4th.includes(at)),
  ).toBe(true);
  expect(choose(marked(["src/a.js"]), { lessonsFor: ({ position }) => Number(position % 4 === 1) })).toEqual(
    every4th,
  );
  expect(choose(marked(["api/a.js"]), { missed: () => [["api/z.js"]] }).slice(0, 2)).toEqual([81, 85]);
  const upkeep = choose((at) => (at < 60 ? ["src/a.js"] : ["package.json", ".github/workflows/ci.yml"]));
  expect(upkeep.every((at) => at >= 40 && at < 60)).toBe(true);
});
