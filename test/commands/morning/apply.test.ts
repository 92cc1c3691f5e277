import { appendFileSync, chmodSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { carryOut, planApply, planDiff, planSchema } from "../../../src/commands/morning/files/apply.js";
import { planForget } from "../../../src/commands/morning/files/forget.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { edit, SAVED_AS, snapshot } from "../../agent-docs/helpers.js";
import { makeRepo, tempDir, writeFiles } from "../../helpers/repo.js";

const GEMINI = { entryFiles: ["GEMINI.md"] };
const [A, B] = [edit(1, "docs/new/a.md", "A\n"), edit(2, "docs/b.md", "B\n")];

async function setUp(files = undefined) {
  const dir = makeRepo(files);
  const repo = await openRepository(dir);
  const receipts = [];
  const plan = (...edits) => planApply(repo, edits, GEMINI);
  const apply = async (...edits) => {
    receipts.push(planSchema.parse(JSON.parse(JSON.stringify(await plan(...edits)))));
    await carryOut(repo, receipts.at(-1));
    return receipts.at(-1);
  };
  const forget = async () => {
    const { plan, spared } = await planForget(repo, receipts);
    await carryOut(repo, plan);
    return spared.map(({ path }) => path);
  };
  const read = (path: string) => readFileSync(join(dir, path), "utf8");
  return { dir, repo, receipts, plan, apply, forget, read };
}

test.each(Object.entries(SAVED_AS))(
  "apply and forget give back files saved as %s, with their modes",
  async (_name, save) => {
    const { dir, apply, forget } = await setUp({
      "AGENTS.md": save("Café"),
      "CLAUDE.md": save("Olé\n"),
      "old.md": save("Old é\n"),
    });
    chmodSync(join(dir, "AGENTS.md"), 0o600);
    chmodSync(join(dir, "old.md"), 0o755);
    const before = snapshot(dir);
    const edits = [
      A,
      edit(2, "old.md", null, { before: "Old é\n" }),
      edit(3, A.path, "A2\n", { before: "A\n" }),
    ];
    await apply(A);
    await apply(...edits);
    expect(snapshot(dir)).toMatchObject({
      "AGENTS.md": expect.stringMatching(/^100600/),
      [A.path]: expect.stringContaining("A2"),
    });
    expect(snapshot(dir)["old.md"]).toBeUndefined();
    expect((await apply(...edits)).files).toEqual([]);
    for (const _time of [1, 2]) {
      expect(await forget()).toEqual([]);
      expect(snapshot(dir)).toEqual(before);
    }
  },
);

test.each(["CLAUDE.md", "README.md"])("writes through AGENTS.md as a symlink to %s", async (target) => {
  const { dir, apply, forget, read } = await setUp({ [target]: "Own\n" });
  symlinkSync(target, join(dir, "AGENTS.md"));
  const before = snapshot(dir);
  await apply(A);
  expect([snapshot(dir)["AGENTS.md"], read(target)]).toEqual([
    `link ${target}`,
    expect.stringContaining(A.path),
  ]);
  await forget();
  expect(snapshot(dir)).toEqual(before);
});

test("the diff shows each file and prints no terminal escape", async () => {
  const { plan } = await setUp({ "AGENTS.md": "Own\n" });
  const diff = planDiff(await plan(edit(1, "docs/a.md", "\u001b[2JText\n")));
  expect(diff).toContain("--- /dev/null\n+++ b/docs/a.md\n@@ -0,0 +1,1 @@\n+Text\n");
  expect(diff).toMatch(/--- a\/AGENTS.md\n.*\+- \[docs\/a.md\]/s);
});

test("refuses a page that the user changed or made, also after the plan was drawn up", async () => {
  const { dir, repo, plan } = await setUp();
  const early = await plan(A, B);
  writeFiles(dir, { [B.path]: "Mine\n" });
  const before = snapshot(dir);
  await expect(plan(A, B)).rejects.toMatchObject({
    name: "UsageError",
    message: expect.stringContaining(B.path),
  });
  await expect(carryOut(repo, early)).rejects.toThrow(B.path);
  expect(snapshot(dir)).toEqual(before);
});

test.each(["docs", "AGENTS.md"])("refuses when %s is a symlink out of the repository", async (link) => {
  const { dir, plan } = await setUp();
  symlinkSync(join(tempDir(), link), join(dir, link));
  await expect(plan(A)).rejects.toThrow("leads out of the repository");
});

test("a symlinked GEMINI.md of the user's that leads outside does not stop an apply that does not need it", async () => {
  const { dir, repo } = await setUp();
  symlinkSync(join(tempDir(), "mine.md"), join(dir, "GEMINI.md"));
  const { files } = await planApply(repo, [A], { entryFiles: [] });
  expect(files.map(({ path }) => path)).toEqual([A.path, "AGENTS.md"]);
});

test("a write that fails takes the earlier ones back", async () => {
  const { dir, apply } = await setUp({ "docs/b.md": "Old\n", ".nightschool-new/in-the-way": "" });
  const before = snapshot(dir);
  await expect(apply(A, { ...B, before: "Old\n" })).rejects.toThrow("Nothing was changed");
  expect(snapshot(dir)).toEqual(before);
});

test.each([0, 1, 2, 3])("an apply killed after %i files can be finished or forgotten", async (written) => {
  const { dir, repo, receipts, plan, apply, forget } = await setUp({ "AGENTS.md": "Own\n" });
  const before = snapshot(dir);
  const whole = await apply(A, B);
  const after = snapshot(dir);
  const kill = async () => {
    await forget();
    receipts.length = 1;
    await carryOut(repo, { ...whole, files: whole.files.slice(0, written) });
    writeFiles(dir, { [join(whole.files[written].path, "../.nightschool-new")]: "half" });
  };
  await kill();
  await carryOut(repo, whole);
  expect(snapshot(dir)).toEqual(after);
  await kill();
  await carryOut(repo, await plan(A, B));
  expect(snapshot(dir)).toEqual(after);
  await kill();
  await forget();
  expect(snapshot(dir)).toEqual(before);
});

test("forget spares an edited page and text added to entry files", async () => {
  const { dir, apply, forget, read } = await setUp({ "AGENTS.md": "Own\n", "CLAUDE.md": "Claude\n" });
  await apply(A, B);
  for (const path of [B.path, "AGENTS.md", "CLAUDE.md", "GEMINI.md"])
    appendFileSync(join(dir, path), "Mine\n");
  for (const _time of [1, 2]) {
    expect(await forget()).toEqual([B.path]);
    expect([B.path, "AGENTS.md", "CLAUDE.md", "GEMINI.md"].map(read)).toEqual([
      "B\nMine\n",
      "Own\nMine\n",
      "Claude\nMine\n",
      "Mine\n",
    ]);
    expect(snapshot(dir)["docs/new"]).toBeUndefined();
  }
});

test("forget takes an edit of AGENTS.md out from between the user's changes, once", async () => {
  const { dir, apply, forget, read } = await setUp({ "AGENTS.md": "a\r\nb\r\nc\r\n" });
  await apply(A, edit(2, "AGENTS.md", "a\nb\nnew\nc\n", { before: "a\nb\nc\n" }));
  writeFiles(dir, { "AGENTS.md": `Top\n${read("AGENTS.md")}End\r\n` });
  expect(await forget()).toEqual([]);
  expect(read("AGENTS.md")).toBe("Top\na\r\nb\r\nc\r\nEnd\r\n");
  await forget();
  expect(read("AGENTS.md")).toBe("Top\na\r\nb\r\nc\r\nEnd\r\n");
});

test("forget takes a line added at the end of AGENTS.md out, though the user wrote below it", async () => {
  const { dir, apply, forget, read } = await setUp({ "AGENTS.md": "a\n" });
  await apply(edit(1, "AGENTS.md", "a\nnew\n", { before: "a\n" }));
  appendFileSync(join(dir, "AGENTS.md"), "Mine\n");
  expect([await forget(), read("AGENTS.md")]).toEqual([[], "a\nMine\n"]);
});

test("forget minds converted line ends, deleted pages and a reworded index line", async () => {
  const { dir, apply, forget, read } = await setUp();
  await apply(A, B);
  rmSync(join(dir, B.path));
  writeFiles(dir, { [A.path]: "A\r\n", "AGENTS.md": read("AGENTS.md").replace("topic 2", "my words") });
  expect(await forget()).toEqual(["AGENTS.md"]);
  expect(read("AGENTS.md")).toContain("my words");
  expect(read("AGENTS.md")).not.toContain(A.path);
  expect(snapshot(dir).docs).toBeUndefined();
});

test("forget brings lines that an edit took out of AGENTS.md back once", async () => {
  const { dir, apply, forget, read } = await setUp({ "AGENTS.md": "a\nb\n" });
  await apply(edit(1, "AGENTS.md", "a\n", { before: "a\nb\n" }));
  appendFileSync(join(dir, "AGENTS.md"), "Mine\n");
  for (const _time of [1, 2]) expect([await forget(), read("AGENTS.md")]).toEqual([[], "a\nb\nMine\n"]);
});
