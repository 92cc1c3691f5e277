import { chmodSync, cpSync, linkSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { workTree } from "../../../src/agent-docs/files/tree.js";
import { pageText, readEditedFiles } from "../../../src/agent-docs/loading/agent-docs.js";
import { carryOut, planApply, planSchema } from "../../../src/commands/morning/files/apply.js";
import { planForget } from "../../../src/commands/morning/files/forget.js";
import { wholeProposal } from "../../../src/stages/guards/reply.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { BEGIN, END, edit, SAVED_AS, snapshot } from "../../agent-docs/helpers.js";
import { commit, git, makeRepo, tempDir, writeFiles } from "../../helpers/repo.js";

const OPTIONS = { entryFiles: ["CLAUDE.md", "GEMINI.md"] };
const PAGE = edit(1, "docs/new/a.md", "A\n", { summary: "Café — 金额" });
const SHIFT_JIS = Buffer.from("8bf38d7393fa967b8cea0a", "hex");

const PIECES = [
  "# Café",
  "",
  "- item",
  "Text ",
  "```",
  "<!-- open",
  "---\ntitle: x\n---",
  "@AGENTS.md",
  "See @AGENTS.md,",
  BEGIN,
  END,
  "\r",
];
const file = fc.oneof(
  {
    weight: 8,
    arbitrary: fc
      .tuple(
        fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }),
        fc.constantFrom("", "\n"),
        fc.constantFrom(...Object.values(SAVED_AS)),
      )
      .map(([lines, end, save]) => save(`${lines.join("\n")}${end}`)),
  },
  { weight: 1, arbitrary: fc.constant(SHIFT_JIS) },
);

function link(dir, name, target) {
  rmSync(join(dir, name), { force: true });
  symlinkSync(target, join(dir, name));
}

/** Each gets a repository with AGENTS.md, and perhaps CLAUDE.md, not yet committed. */
const SET_UPS = {
  tracked: (dir) => commit(dir, "Docs", {}),
  untracked: () => {},
  ignored: (dir) => writeFiles(dir, { ".gitignore": "*.md\n" }),
  "without AGENTS.md": (dir) => writeFiles(dir, { "AGENTS.md": null }),
  "read-only": (dir) => chmodSync(join(dir, "AGENTS.md"), 0o444),
  "in .claude": (dir, own) => writeFiles(dir, { "CLAUDE.md": null, ".claude/CLAUDE.md": own }),
  "a symlink": (dir) => link(dir, "CLAUDE.md", "AGENTS.md"),
  "symlinks into a folder": (dir, own) => {
    writeFiles(dir, { "ai/base.md": own, "ai/other.md": own });
    link(dir, "AGENTS.md", "ai/base.md");
    for (const name of ["CLAUDE.md", "GEMINI.md"]) link(dir, name, "ai/other.md");
  },
  "a stand-in": (dir) => {
    link(dir, "CLAUDE.md", "AGENTS.md");
    commit(dir, "Docs", {});
    git(dir, "config", "core.symlinks", "false");
    rmSync(join(dir, "CLAUDE.md"));
    git(dir, "checkout", "CLAUDE.md");
  },
  "an empty folder": (dir) => mkdirSync(join(dir, "docs")),
};

test("apply and then forget give every byte back, whatever the entry files and the set-up", async () => {
  const template = makeRepo();
  const steps = fc.shuffledSubarray(
    [
      [PAGE.path, PAGE.content],
      ["AGENTS.md", "- Amounts are whole cents → exact.\n"],
      ["AGENTS.md", "## Time\n\nTimestamps are stored in UTC.\n"],
      ["api/AGENTS.md", "Register each route.\n"],
      [".claude/rules/a.md", "Rule\n"],
    ],
    { minLength: 1, maxLength: 3 },
  );
  for (const [seed, setUp] of Object.values(SET_UPS).entries()) {
    const property = fc.asyncProperty(file, fc.option(file), steps, async (agents, claude, lessons) => {
      const dir = tempDir();
      cpSync(template, dir, { recursive: true });
      writeFiles(dir, { "AGENTS.md": agents, "CLAUDE.md": claude });
      setUp(dir, agents);
      const [before, repo, receipts] = [snapshot(dir), await openRepository(dir), []];
      const docs = await readEditedFiles(workTree(repo), []);
      const edits = lessons.map(([path, content], id) => ({
        ...wholeProposal({ ...PAGE, id, path, content, append: true }, docs),
        before: pageText(docs, path),
      }));
      for (const some of [edits.slice(0, 1), edits]) {
        receipts.push(planSchema.parse(await planApply(repo, some, OPTIONS)));
        await carryOut(repo, receipts.at(-1));
      }
      const after = await readEditedFiles(
        workTree(repo),
        lessons.map(([path]) => path),
      );
      for (const [path, content] of lessons)
        expect(pageText(after, path)).toContain(content.trim().slice(-6));
      for (const [path, was] of Object.entries(before).filter(([, was]) =>
        /^link |^\d+ AGENTS.md$/.test(was),
      ))
        expect(snapshot(dir)[path]).toBe(was);
      const { plan, spared } = await planForget(repo, receipts);
      await carryOut(repo, plan);
      expect([spared, snapshot(dir)]).toEqual([[], before]);
    });
    await fc.assert(property, { seed, numRuns: Number(process.env.ROUND_TRIPS ?? 4), endOnFailure: true });
  }
}, 600_000);

test.each([
  ["a hard link", /hard link/, (dir) => linkSync(join(dir, "AGENTS.md"), join(dir, "CLAUDE.md"))],
  ["an encrypted file", /no text/, (dir) => writeFiles(dir, { "AGENTS.md": "\0GITCRYPT\0\0\0\x01\x02" })],
  [
    "an LFS pointer",
    /no text/,
    (dir) => writeFiles(dir, { "AGENTS.md": "version https://git-lfs.github.com/spec/v1\n" }),
  ],
  ["a symlink to YAML", /would make that invalid/, (dir) => link(dir, "AGENTS.md", "rules.yaml")],
  [
    "another encoding for new pages",
    /UTF-16/,
    (dir) => writeFiles(dir, { ".gitattributes": "docs/** working-tree-encoding=UTF-16\n" }),
  ],
  ["a sparse checkout", /sparse/, (dir) => git(dir, "sparse-checkout", "set", "--no-cone", "/rules.yaml")],
])("apply refuses %s, and names the cause", async (_name, cause, setUp) => {
  const dir = makeRepo({ "AGENTS.md": "Own\n", "rules.yaml": "a: 1\n" });
  setUp(dir);
  await expect(planApply(await openRepository(dir), [PAGE], OPTIONS)).rejects.toThrow(cause);
});

test("a file in another script's encoding gains only ASCII, and an entry file outside only a warning", async () => {
  const dir = makeRepo({ "AGENTS.md": SHIFT_JIS });
  symlinkSync(join(tempDir(), "mine.md"), join(dir, "CLAUDE.md"));
  const { files, warnings } = await planApply(await openRepository(dir), [PAGE], OPTIONS);
  const bytes = Buffer.from(files.at(-1).after, "base64");
  expect(bytes.subarray(0, SHIFT_JIS.length)).toEqual(SHIFT_JIS);
  expect(bytes.subarray(SHIFT_JIS.length).toString("latin1")).toMatch(/^\p{ASCII}+Caf&#233;\p{ASCII}+$/u);
  expect(warnings).toEqual([expect.stringContaining("CLAUDE.md was left without")]);
});
