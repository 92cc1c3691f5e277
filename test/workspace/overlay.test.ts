import { existsSync, readdirSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { commit, git, makeRepo, tempDir } from "../helpers/repo.js";
import { docsOf, prepareHead, read, sh } from "./setup.js";

const OLD = { "AGENTS.md": "old\n", "GEMINI.md": "old\n", "app.js": "one\n" };
const PAGES = {
  "AGENTS.md": "today's index\n",
  "docs/é [1].md": "today's page\n",
  "NOTES.md": "today's notes\n",
};
const DOCS = {
  ...docsOf(PAGES),
  "CLAUDE.md": { kind: "link", target: "AGENTS.md" },
  "GEMINI.md": { kind: "absent" },
} as const;

describe.each([
  ["an ordinary repository", OLD],
  [
    "one whose .gitignore lets Markdown back in",
    { ...OLD, ".gitignore": "*\n!*/\n!*.md\n!*.js\n!.gitignore\n" },
  ],
])("in %s", (_name, files) => {
  test("docs are there, unseen by git, and outlast the agent's git commands", async () => {
    const workspace = await (await prepareHead(makeRepo(files))).open(DOCS);
    const { dir } = workspace;
    expect(sh(dir, "git status --porcelain; git diff HEAD")).toBe("");
    for (const command of [
      "stash",
      "stash -u",
      "clean -fd",
      "checkout .",
      "reset --hard",
      "add -A",
      "commit -am x",
    ]) {
      sh(dir, `echo more >> app.js; git ${command}`);
      for (const [path, text] of Object.entries(PAGES)) expect(read(dir, path), command).toBe(text);
      expect(readlinkSync(join(dir, "CLAUDE.md")), command).toBe("AGENTS.md");
      expect(existsSync(join(dir, "GEMINI.md")), command).toBe(false);
    }
    expect(git(dir, "cat-file", "--batch-all-objects", "--batch")).not.toMatch(/today's|NOTES/);
    expect((await workspace.captureChange()).files).toEqual(["app.js"]);
  });

  test("the ignore files that agents' tools read do not hide the docs", async () => {
    const { dir } = await (await prepareHead(makeRepo(files))).open(DOCS);
    // The tools read these in rising rank, and not the repository's config.
    const ranked = [".git/info/exclude", ".gitignore", ".geminiignore", ".ignore"];
    const flags = ranked
      .filter((file) => existsSync(join(dir, file)))
      .map((file) => `--exclude-from=${file}`);
    expect(git(dir, "ls-files", "--others", ...flags).split("\n")).toContain("NOTES.md");
    expect(git(join(dir, "docs"), "status", "--porcelain")).toBe("");
  });

  test("edits to docs are no change, and edits beside them are", async () => {
    const task = await prepareHead(makeRepo(files));
    const workspace = await task.open(DOCS);
    sh(workspace.dir, "echo x > AGENTS.md; rm CLAUDE.md; echo x > GEMINI.md; echo x > docs/new.md");
    sh(workspace.dir, "echo '!.gitignore' >> .gitignore");
    const change = await workspace.captureChange();
    expect(change.files).toEqual([".gitignore", "docs/new.md"]);
    expect(change.diff).not.toContain("NOTES");

    const copy = await task.open(docsOf({ "NOTES.md": "other\n" }));
    await copy.applyChange(change.patchFile);
    expect(read(copy.dir, "AGENTS.md")).toBe("old\n");
    expect(git(copy.dir, "status", "--porcelain", "-uall")).not.toContain("NOTES");
  });
});

test("docs replace symlinks and folders of the commit, and are not written through them", async () => {
  const outside = tempDir();
  const repo = makeRepo({ "NOTES.md/inner": "x" });
  sh(repo, `ln -s ${outside} docs; ln -s ${outside}/index AGENTS.md`);
  commit(repo, "Link docs", {});
  const workspace = await (await prepareHead(repo)).open(DOCS);
  for (const [path, text] of Object.entries(PAGES)) expect(read(workspace.dir, path)).toBe(text);
  expect(readdirSync(outside)).toEqual([]);
  expect(git(workspace.dir, "status", "--porcelain")).toBe("");
  expect((await workspace.captureChange()).files).toEqual([]);
});

test("no doc lies or leads outside the work tree", async () => {
  const repo = makeRepo(OLD);
  const task = await prepareHead(repo);
  for (const path of ["../x.md", "/x.md", ".git/config", "a/.GIT/x"]) {
    await expect(task.open(docsOf({ [path]: "x" }))).rejects.toThrow("not a path inside");
  }
  const { dir } = await task.open({
    "CLAUDE.md": { kind: "link", target: join(repo, "AGENTS.md") },
    "GEMINI.md": { kind: "link", target: "a/../../x" },
  });
  expect(readdirSync(dir).sort()).toEqual([".git", "AGENTS.md", "app.js"]);
});
