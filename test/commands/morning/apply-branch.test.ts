import { expect, test } from "vitest";
import { commit, git, writeFiles } from "../../helpers/repo.js";
import { morning } from "../../helpers/seeded.js";

const EDITS = [
  { path: "docs/a.md", content: "A\n" },
  { path: "AGENTS.md", before: "# Rules\n\nOld\n", content: "# Rules\n\nNew\n", state: "open" },
  { path: "docs/c.md", content: "C\n" },
];

function setUp() {
  const night = morning(EDITS, { "AGENTS.md": "# Rules\n\nOld\n", ".gitignore": ".nightschool\n" });
  return { ...night, git: (...args) => git(night.repo, ...args) };
}

test("commits the chosen edits, kept or not, in the user's name and style, and leaves the checkout alone", async () => {
  const { repo, call, git } = setUp();
  for (const subject of ["feat: add a", "fix: mend a"]) commit(repo, subject, {});
  git("config", "user.name", "Maintainer");
  git("config", "user.email", "maintainer@example.invalid");
  git("switch", "-c", "half-done");
  commit(repo, "feat: sketch b", { "draft.js": "" });
  writeFiles(repo, { "draft.js": "uncommitted" });
  const flags = { ids: ["1", "2"], branch: "agent-docs" };

  const dry = await call("apply", { ...flags, dryRun: true });
  expect(git("branch", "--list", "agent-docs")).toBe("");
  const { json, text } = await call("apply", flags);
  expect(json).toMatchObject({ branch: "agent-docs", applied: [1, 2], untested: [2], diff: dry.json.diff });
  expect(json.pullRequest).toMatch(/\+A\n.*-Old\n\+New/s);
  expect(json.pullRequest).toContain("+- [docs/a.md](docs/a.md)");
  expect(json.pullRequest).not.toContain("docs/c.md");
  expect(text).toContain("Edit 2 (AGENTS.md) adds 1 line and deletes 1.");
  expect(git("log", "--reverse", "--format=%an %s", "main..agent-docs")).toBe(
    "Maintainer docs: add docs/a.md\nMaintainer docs: revise AGENTS.md",
  );
  expect(git("show", "agent-docs:AGENTS.md")).toMatch(/^# Rules\n\nNew\n.*docs\/a.md/s);
  expect(git("status", "--short", "--branch")).toBe("## half-done\n M draft.js");
});

test("a bad name, or one edit that does not fit, makes no branch", async () => {
  const { repo, call, git } = setUp();
  for (const branch of ["main", "main/docs", "a b", "-x", "", "@{-1}", "HEAD", "nightschool/docs"])
    await expect(call("apply", { branch }), branch).rejects.toMatchObject({ name: "UsageError" });
  commit(repo, "Mine", { "docs/c.md": "Mine\n" });
  await expect(call("apply", { branch: "docs" })).rejects.toThrow(/Edit 3 cannot be committed/);
  expect(git("branch", "--format=%(refname:short)")).toBe("main");
});
