import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withEdits } from "../../src/agent-docs/editing/overlay.js";
import {
  findAgentDocs,
  listPages,
  pageText,
  readAgentDocs,
  withoutDocs,
} from "../../src/agent-docs/loading/agent-docs.js";
import { docsLoadedBy } from "../../src/agent-docs/loading/loaded.js";
import { readSides } from "../../src/commands/compare/sides.js";
import { openRepository } from "../../src/workspace/repository.js";
import { commit, git, makeRepo, tempDir, writeFiles } from "../helpers/repo.js";
import { docSet, edit } from "./helpers.js";

const FILES = {
  "AGENTS.md":
    "Read docs/bare.md, `docs/quoted.md` and 请看docs/glued.md。 Not https://x.invalid/docs/people.md\n",
  "docs/bare.md": "x",
  "docs/quoted.md": "x",
  "docs/glued.md": "x",
  "docs/imported.txt": "x",
  "docs/aider.md": "x",
  "style/one.md": "x",
  "api/AGENTS.md": "x",
  "web/CLAUDE.md": "x",
  ".claude/CLAUDE.md": "@../docs/imported.txt\n",
  ".claude/rules/changelog.md": "x",
  ".claude/rules/api.md": '---\npaths:\n  - "api/**"\n---\nx',
  ".agents/skills/ship/SKILL.md": "---\nname: ship\ndescription: x\n---\nx",
  ".agents/skills/ship/run.sh": "#!/bin/sh\n",
  ".cursorrules": "x",
  ".cursor/rules/all.mdc": "---\nalwaysApply: true\n---\nx",
  ".cursor/rules/ts.mdc": "---\nglobs: *.ts\n---\nx",
  ".github/copilot-instructions.md": "x",
  ".github/instructions/go.instructions.md": '---\napplyTo: "**/*.go"\n---\nx',
  "opencode.json": '{ "instructions": ["style/*.md"], } // ours',
  ".aider.conf.yml": "read: docs/aider.md\n",
};
const OTHERS = { "docs/people.md": "x", "docs/agents.md": "x", "test/fixtures/a/AGENTS.md": "x" };
const NAMED = ["named docs/bare.md", "named docs/glued.md", "named docs/quoted.md"];

test("finds every kind of doc, and tells which agent loads it when", async () => {
  const dir = makeRepo({ ...FILES, ...OTHERS });
  symlinkSync("../.agents/skills", join(dir, ".claude/skills"));
  commit(dir, "Share the skills", {});
  const repo = await openRepository(dir);
  const docs = await readAgentDocs(repo, "work-tree");
  expect(await readAgentDocs(repo, { ref: "HEAD" })).toEqual(docs);
  expect(
    Object.keys(docs)
      .filter((path) => docs[path].kind === "file")
      .sort(),
  ).toEqual(Object.keys(FILES).sort());
  expect(listPages(withoutDocs(docs))).toEqual([]);

  const loads = (reader, expected) =>
    expect(
      docsLoadedBy(reader, docs)
        .map(({ when, path }) => `${when} ${path}`)
        .sort(),
      reader,
    ).toEqual(expected.sort());
  loads("claude", [
    "start .claude/CLAUDE.md",
    "start .claude/rules/changelog.md",
    "start docs/imported.txt",
    "touch .claude/rules/api.md",
    "touch web/CLAUDE.md",
    "demand .claude/skills/ship/SKILL.md",
  ]);
  loads("codex", ["start AGENTS.md", "demand .agents/skills/ship/SKILL.md", ...NAMED]);
  loads("gemini", ["demand .agents/skills/ship/SKILL.md"]);
  loads("opencode", [
    "start AGENTS.md",
    "start style/one.md",
    "touch api/AGENTS.md",
    "touch web/CLAUDE.md",
    "demand .agents/skills/ship/SKILL.md",
    ...NAMED,
  ]);
  loads("copilot", [
    "start .github/copilot-instructions.md",
    "start AGENTS.md",
    "touch api/AGENTS.md",
    "touch web/CLAUDE.md",
    "start .claude/rules/changelog.md",
    "touch .claude/rules/api.md",
    "touch .github/instructions/go.instructions.md",
    "demand .agents/skills/ship/SKILL.md",
    ...NAMED,
  ]);
  loads("cursor", [
    "start AGENTS.md",
    "start .cursorrules",
    "start .cursor/rules/all.mdc",
    "touch .cursor/rules/ts.mdc",
    "demand .agents/skills/ship/SKILL.md",
    ...NAMED,
  ]);
  loads("aider", ["start docs/aider.md"]);
});

test("Claude Code loads a nested AGENTS.md only where the root has no CLAUDE.md", () => {
  const paths = (root) =>
    docsLoadedBy("claude", docSet({ [root]: "x", "api/AGENTS.md": "x" })).map(({ path }) => path);
  expect([paths("AGENTS.md"), paths("CLAUDE.md")]).toEqual([["AGENTS.md", "api/AGENTS.md"], ["CLAUDE.md"]]);
});

test("reads ignored docs, leaves a private settings file's keys behind, and names what lies outside", async () => {
  const dir = makeRepo({ ".gitignore": ".claude/\nCLAUDE*.md\n.aider*\n", "api/a.js": "", "notes.md": "x" });
  writeFiles(dir, {
    ".claude/skills/a/SKILL.md": "x",
    ".claude/skills/a/.env": "KEY=decoy",
    "api/CLAUDE.md": "@~/shared.md",
    ".aider.conf.yml": "openai-api-key: decoy\nread: [notes.md]\n",
  });
  symlinkSync(join(tempDir(), "shared.md"), join(dir, "AGENTS.md"));
  symlinkSync(tempDir(), join(dir, ".claude/rules"));
  const { docs, leftOut } = await findAgentDocs(await openRepository(dir), "work-tree");
  expect(listPages(docs).map(({ path }) => path)).toEqual([
    "api/CLAUDE.md",
    "notes.md",
    ".claude/skills/a/SKILL.md",
  ]);
  expect(
    Object.keys(docs)
      .map((path) => pageText(docs, path))
      .join(),
  ).not.toContain("decoy");
  expect(leftOut.map(({ path }) => path)).toEqual(["AGENTS.md", ".claude/rules", "~/shared.md"]);
});

test("a ref's docs are read through the repository's filter", async () => {
  const dir = makeRepo();
  for (const way of ["clean", "smudge"]) git(dir, "config", `filter.seal.${way}`, "tr a-zA-Z n-za-mN-ZA-M");
  commit(dir, "Seal", { ".gitattributes": "AGENTS.md filter=seal\n", "AGENTS.md": "Plain\n" });
  expect(pageText(await readAgentDocs(await openRepository(dir), { ref: "HEAD" }), "AGENTS.md")).toBe(
    "Plain\n",
  );
});

test("compare sees a nested change, and refuses sides that read alike", async () => {
  const dir = makeRepo({ "api/AGENTS.md": "Write tests.\n" });
  commit(dir, "Reword", { "api/AGENTS.md": "Write none.\n" });
  commit(dir, "Line ends", { "api/AGENTS.md": "Write none.\r\n", "a.js": "" });
  const plan = { project: { repo: await openRepository(dir) }, settings: {}, roles: { agent: "codex" } };
  const { a, b } = await readSides(plan, ["HEAD~2", "HEAD"], undefined);
  expect([a, b].map(({ docs }) => pageText(docs, "api/AGENTS.md"))).toEqual([
    "Write tests.\n",
    "Write none.\n",
  ]);
  await expect(readSides(plan, ["HEAD~1", "HEAD"], undefined)).rejects.toThrow("the same agent docs");
  await expect(readSides(plan, [], "codex")).rejects.toThrow("the same agent");
  expect((await readSides(plan, [], "claude")).b.agent).toBe("claude");
});

test.each([
  ["claude", {}],
  ["claude", { ".claude/CLAUDE.md": "Own\n" }],
  ["claude", { "CLAUDE.local.md": "@AGENTS.md\n" }],
  ["claude", { "CLAUDE.md": "See @AGENTS.md, and (@AGENTS.md). Or @agents.md or @/AGENTS.md\n" }],
  ["claude", { "CLAUDE.md": "<!--\n@AGENTS.md\n-->\n" }],
  ["claude", { "CLAUDE.md": "---\ntitle: x\n---\n```\nopen\n" }],
  ["claude", { "CLAUDE.md": { link: "ai/own.md" }, "ai/own.md": "Own\n" }],
  ["gemini", { "GEMINI.md": { link: "ai/own.md" }, "ai/own.md": "Own\n" }],
  ["gemini", { "GEMINI.md": "**@AGENTS.md**\n" }],
  ["gemini", { ".gemini/settings.json": '{"context":{"fileName":["TEAM.md"]}}', "TEAM.md": "Own\n" }],
])("an edit reaches %s, case %#", (reader, files) => {
  const before = docSet(files);
  const docs = withEdits(before, [edit(1, "docs/a.md", "A\n")], {
    entryFiles: [`${reader.toUpperCase()}.md`],
  });
  const { "CLAUDE.local.md": personal, ...shared } = docs;
  expect(personal).toEqual(before["CLAUDE.local.md"]);
  const loaded = docsLoadedBy(reader, shared);
  expect(loaded[0].path).not.toBe("AGENTS.md");
  expect(loaded).toContainEqual(expect.objectContaining({ path: "AGENTS.md", when: "start" }));
  for (const { path, text } of listPages(before))
    expect(pageText(docs, path).slice(0, 3)).toBe(text.slice(0, 3));
});
