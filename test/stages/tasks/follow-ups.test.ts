import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { docFile, pageText } from "../../../src/agent-docs/files/pages.js";
import { correctedUpTo } from "../../../src/stages/tasks/history/as-left.js";
import { outlineHistory } from "../../../src/stages/tasks/history/outline.js";
import { readWithFollowUps } from "../../../src/stages/tasks/read-with.js";
import { solvedFiles } from "../../../src/stages/tasks/solution.js";
import { TaskDocs } from "../../../src/stages/tasks/task-docs.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { commit, git, makeRepo } from "../../helpers/repo.js";
import { loadAll, sourceFor } from "./helpers.js";

const NAME = 'src/a "é".js';
const file = (words: string) => ({ [NAME]: `${words.split(" ").join("\n")}\n` });
const OLD = "o1 o2 o3 o4 o5 o6 o7 o8";

test("a follow-up is no task, and is part of the reference without the commits between", async () => {
  const repo = makeRepo({ ...file(OLD), "AGENTS.md": "Use tabs.\n" });
  const first = commit(repo, "Add search", { ...file(`${OLD} keep wordy1 wordy2`), "a.test.js": "t1\nt2\n" });
  const between = commit(repo, "Add a header", file(`top1 top2 ${OLD} keep wordy1 wordy2`));
  const today = "Use tabs.\n\nSearch must stay terse.\n";
  const tidy = commit(repo, "Tidy up", {
    ...file(`top1 top2 ${OLD} keep terse`),
    "a.test.js": "t1\n",
    "AGENTS.md": today,
  });
  const again = commit(repo, "Use a better word", file(`top1 top2 ${OLD} keep brief`));
  const objects = git(repo, "count-objects");

  const source = await sourceFor(repo);
  const tasks = await loadAll(source);
  const search = tasks["Add search"];
  expect(tasks["Tidy up"]).toEqual({ skip: `It is a follow-up to ${first.slice(0, 8)}` });
  expect(tasks["Add a header"].followUps).toEqual([]);
  expect(search.followUps).toEqual([
    { sha: tidy, subject: "Tidy up", diff: expect.stringContaining("-wordy2\n+terse\n") },
    { sha: again, subject: "Use a better word", diff: expect.stringContaining("-terse\n+brief\n") },
  ]);
  expect(search.realDiff).toContain("+keep\n+brief\n");
  expect(search.realDiff).not.toMatch(/wordy|top1|t2|must stay/);
  expect(pageText(await solvedFiles(repo, search.solution), "a.test.js")).toBe("t1\n");
  expect(git(repo, "count-objects")).toBe(objects);

  const docs = await new TaskDocs(search).forAttempt({ "AGENTS.md": docFile(Buffer.from(today)) });
  expect(pageText(docs, "AGENTS.md").trim()).toBe("Use tabs.");

  const readWith = (sha) => readWithFollowUps(source, new Set([sha.slice(0, 10)]));
  const all = [first, between, tidy, again].map((sha) => `commit:${sha}`);
  expect([await readWith(first), await readWith(tidy), await readWith(between)]).toEqual([all, all, []]);

  const opened = await openRepository(repo);
  expect(await correctedUpTo(opened, between, 5)).toEqual([]);
  expect(await correctedUpTo(opened, tidy, 5)).toMatchObject([{ sha: first, followUps: [{ sha: tidy }] }]);
});

test("a follow-up that needs a commit between them is shown, and left out of the reference", async () => {
  const repo = makeRepo(file(OLD));
  commit(repo, "Add search", file(`${OLD} a b c d`));
  commit(repo, "Add sorting", file(`${OLD} a b sort c d`));
  commit(repo, "Clean up", file(`${OLD} a both d`));
  const search = (await loadAll(await sourceFor(repo)))["Add search"];
  expect(search.followUps).toMatchObject([{ subject: "Clean up" }]);
  expect(search.realDiff).toContain("+a\n+b\n+c\n+d\n");
});

test.each([
  ["a fix of its lines", "Fix the limit", `${OLD} a B C`, {}, true],
  [
    "all of it anew, by another",
    "Use cents",
    `${OLD} A B C`,
    { GIT_AUTHOR_EMAIL: "other@example.invalid" },
    true,
  ],
  ["all of it anew, by its author", "Use cents", `${OLD} A B C`, {}, false],
  ["the next feature", "feat(search): by date", `${OLD} a B C`, {}, false],
  ["mostly new work", "Fix sorting", `${OLD} a b C d e f`, {}, false],
  ["mostly older lines", "Clean up", "o1 o2 o3 o4 a b", {}, false],
  ["too late", "Clean up", `${OLD} a B C`, { GIT_COMMITTER_DATE: "2090-01-01T00:00:00" }, false],
])("whether %s is a follow-up", async (_name, subject, words, env, expected) => {
  const repo = makeRepo(file(OLD));
  const first = commit(repo, "Add search", file(`${OLD} a b c`));
  commit(repo, subject, file(words));
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"];
  execFileSync("git", [...identity, "commit", "-q", "--amend", "--no-edit", "--reset-author"], {
    cwd: repo,
    env: { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: "/dev/null", ...env },
  });
  const outlines = await outlineHistory(await openRepository(repo), 10, () => false);
  expect(outlines.get(first).followUps.length > 0).toBe(expected);
});
