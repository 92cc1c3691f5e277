import PQueue from "p-queue";
import { expect, test } from "vitest";
import { describeChange } from "../../../src/agent-docs/editing/change.js";
import { alwaysLoadedPlace, describePlaces } from "../../../src/agent-docs/editing/places.js";
import { editLimitsOf } from "../../../src/agent-docs/editing/scope.js";
import { listPages, pageText } from "../../../src/agent-docs/files/pages.js";
import { Timeline } from "../../../src/agent-docs/timeline.js";
import { updateBranch } from "../../../src/stages/branch/branch.js";
import { checkEdit } from "../../../src/stages/guards/admit.js";
import { Guards } from "../../../src/stages/guards/guards.js";
import { wholeProposal } from "../../../src/stages/guards/reply.js";
import { reconcile } from "../../../src/stages/trial/reconcile.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { docSet } from "../../agent-docs/helpers.js";
import { commit, git } from "../../helpers/repo.js";
import { morning } from "../../helpers/seeded.js";
import { addTask } from "../report/stores.js";

const notes = (lines) =>
  Array.from({ length: lines }, (_, at) => `- Note ${at}: keep the widget of group ${at} apart.\n`).join("");
const PAGE = "# Page\n\n## Code\n- Change the existing function.\n\n## Tests\n- Commit two or three cases.\n";
const REVISED = PAGE.replace("two or three cases", "as many cases as there are behaviours");
const LESSON = { summary: "", appliesTo: [], reasoning: "" };

async function setUp(files, editLimits = editLimitsOf({})) {
  const night = morning([], files);
  const { store, run } = night;
  const repo = await openRepository(night.repo);
  const log = { runId: run.id, emit() {}, warn() {} };
  const docs = await reconcile(repo, { ...log, store }, ["AGENTS.md", "CLAUDE.md"]);
  const hooked = [];
  const hook = async (_name, payload) => hooked.push(payload.edit.origin) && null;
  const room = { most: 3, perRound: false };
  const { signal } = new AbortController();
  const guards = new Guards({ store, log, repo, docs, editLimits, hook, queue: new PQueue(), signal, room });
  let asked = 0;
  /** Has an author send one edit, and returns its row. `reply` may depend on the docs in its prompt. */
  async function send(reply, origin = { kind: "writer" }, maxChars = 40_000) {
    await guards.admit({
      name: `author:${asked++}`,
      origin,
      async propose({ submit, refusals, showPages }) {
        const shown = showPages(listPages(docs.today()), maxChars);
        const edit = typeof reply === "function" ? reply(shown) : reply;
        submit(refusals.length > 0 ? [] : [{ ...LESSON, path: "AGENTS.md", ...edit }]);
      },
    });
    return store.edits.get(store.edits.count("1"));
  }
  const tasks = (...diffs) => diffs.map((realDiff) => ({ ...addTask(store, run, { realDiff }), realDiff }));
  const onBranch = async () => {
    expect(await updateBranch(await openRepository(night.repo), store, [])).toBeNull();
    return `${git(night.repo, "show", "nightschool/docs:AGENTS.md")}\n`;
  };
  return { ...night, dir: night.repo, onBranch, repo, docs, editLimits, hooked, send, tasks };
}

test("a page that was shown in part takes a replacement, but is never replaced or deleted whole", async () => {
  const own = `# Notes\n\nStart at the old door. See docs/long.md\n\n${notes(150)}`;
  const { send } = await setUp({ "AGENTS.md": own, "docs/long.md": notes(150) });
  const asShown = (shown) => /"in part">\n(.*?)\n<\/page>/s.exec(shown)[1];
  for (const reply of [
    (shown) => ({ content: asShown(shown) }),
    (shown) => ({ content: asShown(shown).replace(/\[….*…\]/, "") }),
    { path: "docs/long.md", content: null },
    { replace: "keep the widget", content: "hold the widget" },
    { replace: "No such line", content: "A line" },
  ])
    expect(await send(reply, undefined, 4000)).toMatchObject({ state: "refused" });

  const mend = await send({ replace: "the old door", content: "the gate" }, undefined, 4000);
  expect(mend).toMatchObject({ state: "open", content: own.replace("the old door", "the gate") });
  const cut = await send({ path: "docs/long.md", replace: notes(2), content: "" }, undefined, 4000);
  expect(cut).toMatchObject({ state: "open", content: notes(150).slice(notes(2).length) });
  expect([mend, cut].map(describeChange)).toEqual(["adds 1 line and deletes 1", "deletes 2 lines"]);
});

test.each([
  [
    "- Run the tests of one file first.",
    undefined,
    "- Use vitest.\n- Run the tests of one file first.\n\n## Licence",
  ],
  ["- Prefer small modules.", "Testing", "- Use vitest.\n- Prefer small modules.\n\n## Licence"],
  ["## Testing\n\n- Seed all chance.", undefined, "- Use vitest.\n- Seed all chance.\n\n## Licence"],
  ["- Prefer small modules.", "Style", "MIT\n\n## Style\n\n- Prefer small modules.\n"],
  ["- Prefer small modules.", undefined, "MIT\n\n## Conventions\n\n- Prefer small modules.\n"],
])("%j under %s goes below a heading where it belongs", (content, under, expected) => {
  const docs = docSet({ "AGENTS.md": "# App\n\n## Testing\n\n- Use vitest.\n\n## Licence\n\nMIT\n" });
  const lesson = { ...LESSON, path: "AGENTS.md", content, under, append: true };
  expect(wholeProposal(lesson, docs).content).toContain(expected);
});

test.each([300, 900])("the always-loaded page is read in full beside %i lines of notes", async (lines) => {
  const own = `# App\n\nIntro\n\n## Code\n\n${notes(lines)}`;
  const { send, tasks, store, docs, editLimits, call, read, onBranch } = await setUp({
    "AGENTS.md": own,
    "CLAUDE.md": "Mine\n",
  });
  expect(await send({ content: "- One more line.", append: true })).toMatchObject({ guard: "size" });
  expect(describePlaces(docs.places, listPages(docs.own), editLimits.scope)).toContain(
    "AGENTS.md takes no more",
  );

  const origin = { kind: "patterns", tasks: tasks("", "") };
  const path = alwaysLoadedPlace(docs.today(), docs.places, editLimits);
  expect(await send({ path, content: "Word ".repeat(401), append: true }, origin)).toMatchObject({
    guard: "size",
  });
  const page = await send({ path, content: PAGE, append: true }, origin);
  expect(page).toMatchObject({ state: "open", origin: "patterns", sourceTasks: [2, 3] });
  const section = `## How changes are written here\n\n${PAGE.slice(8).replaceAll("## ", "### ")}`;
  store.edits.update(page.id, { state: "kept" });
  await call("apply");
  for (const text of [pageText(docs.with([], [page.id], [page.id]), path), await onBranch(), read(path)]) {
    expect(text.slice(0, 32_768)).toContain(section);
    expect(text.replace(`\n${section}`, "")).toBe(own);
  }
  expect(read("CLAUDE.md")).toBe("Mine\n\n@AGENTS.md\n");
});

test("the always-loaded page goes where the agent reads and the user allows", () => {
  const place = (files, reader, settings = {}) =>
    alwaysLoadedPlace(docSet(files), { reader }, editLimitsOf(settings));
  const locked = { locked: ["AGENTS.md"] };
  expect(place({ "GEMINI.md": "Mine" }, "gemini")).toBe("AGENTS.md");
  expect(place({ "CLAUDE.md": "Mine" }, "claude", locked)).toBe("CLAUDE.md");
  expect(place({ "AGENTS.override.md": "Mine" }, "codex")).toBe("AGENTS.override.md");
  expect(place({ "AGENTS.md": "Mine" }, "codex", locked)).toBeNull();
  expect(place({}, undefined, { scope: ["docs/**"] })).toBeNull();
});

test("an edit from several tasks copies none of their solutions, and is hidden from all earlier tasks", async () => {
  const { send, tasks, store, repo } = await setUp({ "AGENTS.md": "# Rules\n" });
  const code = "total = price * quantity + shipping";
  const origin = { kind: "patterns", tasks: tasks("", `+++ b/a.py\n+${code}\n`) };
  expect(await send({ content: `Write ${code}`, append: true }, origin)).toMatchObject({ guard: "solution" });
  const page = await send({ content: PAGE, append: true }, origin);
  const order = ["task-2", "between", "task-3", "later"].map((key) => ({ key, sha: null }));
  const timeline = await Timeline.read(repo, store, order);
  expect([order[1], order[3]].map((task) => timeline.knownAt(task, [page]).length)).toEqual([0, 1]);
});

test.each([
  ["open", false],
  ["kept", false],
  ["kept", true],
])("a revision takes the place of an edit that is %s (applied later: %s)", async (state, isApplied) => {
  const { send, tasks, store, docs, hooked, call, read, dir, onBranch } = await setUp({
    "AGENTS.md": "# Rules\n\nBe brief.\n",
  });
  const old = await send({ content: PAGE, append: true }, { kind: "patterns", tasks: tasks("") });
  store.edits.update(old.id, { state });
  const origin = { kind: "revision", tasks: tasks(""), replaces: old.id };
  expect(await send({ content: PAGE, append: true }, origin)).toMatchObject({ guard: "no-change" });
  const revision = await send({ content: REVISED, append: true }, origin);
  expect(revision).toMatchObject({
    state: "open",
    replaces: old.id,
    before: old.before,
    sourceTasks: [2, 3],
  });
  expect(hooked).toEqual(["patterns", "revision"]);
  const arm = (ids) => pageText(docs.with([old.id], [revision.id], ids), "AGENTS.md");
  expect([arm([]), arm([revision.id])]).toEqual([old.content, revision.content]);

  if (isApplied) await call("apply");
  store.edits.update(old.id, { state: "retired", cause: "superseded" });
  store.edits.update(revision.id, { state: "kept" });
  if (isApplied) commit(dir, "Take the first version", {});
  expect(await onBranch()).toBe(revision.content);
  await call("apply");
  expect(read("AGENTS.md")).toBe(revision.content);
  expect((await call("apply")).json.files).toEqual([]);
  await call("forget");
  expect(read("AGENTS.md")).toBe(old.before);
});

test("shorter docs may cut a long entry file, but not a locked one", async () => {
  const { store, repo, docs } = await setUp({ "AGENTS.md": notes(900) });
  const check = (locked) =>
    checkEdit(
      { store, repo, docs: docs.own, editLimits: editLimitsOf({ locked }) },
      { kind: "rules" },
      { ...LESSON, path: "AGENTS.md", content: notes(899) },
    );
  expect([await check([]), (await check(["AGENTS.md"])).guard]).toEqual([null, "locked"]);
});
