import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { applyAfterRun } from "../../../src/commands/morning/after-run.js";
import { openProject } from "../../../src/settings/project.js";
import { lockHome } from "../../../src/store/lock.js";
import { git, makeRepo, writeFiles } from "../../helpers/repo.js";
import { call, morning } from "../../helpers/seeded.js";
import { addEdit } from "../../stages/report/stores.js";

const A = { path: "docs/a.md", content: "A\n" };
const A2 = { path: "docs/a.md", before: "A\n", content: "A\nMore\n" };
const B = { path: "docs/b.md", content: "B\n" };

describe("apply", () => {
  test("takes kept edits once, and forget gives every byte back, also during a run", async () => {
    const own = "\ufeff# Rules\r\nNo final line break";
    const night = morning([A, { ...B, state: "open" }], { "AGENTS.md": own }, { entryFiles: ["GEMINI.md"] });
    const unlock = lockHome(night.store.home);
    expect((await night.call("apply", { dryRun: true })).text).toContain("+++ b/docs/a.md");
    expect(git(night.repo, "status", "--porcelain")).toBe("");

    expect((await night.call("apply")).json.applied).toEqual([1]);
    expect(["docs/a.md", "docs/b.md", "GEMINI.md"].map(night.read)).toEqual(["A\n", null, "@AGENTS.md\n"]);
    expect((await night.call("apply")).json).toMatchObject({ applied: [], alreadyApplied: [1], files: [] });
    expect((await night.call("apply", { ids: ["2"] })).json.applied).toEqual([2]);
    expect(night.store.receipts.count("1")).toBe(2);

    night.store.memos.takenEdits().set([1, 2]);
    expect((await night.call("forget", { dryRun: true })).text).toContain("--- a/docs/b.md");
    expect(night.read("docs/b.md")).toBe("B\n");
    expect((await night.call("forget")).json.forgotten).toEqual([1, 2]);
    expect(night.read("AGENTS.md")).toBe(own);
    expect(git(night.repo, "status", "--porcelain")).toBe("");
    expect(night.store.takenEdits().size).toBe(0);
    expect((await night.call("forget")).json.forgotten).toEqual([]);
    unlock();
  });

  test("--untested takes the edits on trial too and says so, and forget undoes them", async () => {
    const night = morning([
      A,
      { ...B, state: "open" },
      { path: "docs/c.md", content: "C\n", state: "rejected" },
    ]);
    const { json, text } = await night.call("apply", { untested: true });
    expect(json).toMatchObject({ applied: [1, 2], untested: [2] });
    expect(text).toContain("untested ones: 2.");
    expect(["docs/b.md", "docs/c.md"].map(night.read)).toEqual(["B\n", null]);
    expect((await night.call("forget")).json.forgotten).toEqual([1, 2]);
    expect(git(night.repo, "status", "--porcelain")).toBe("");
  });

  test("with no store, says so and makes none", async () => {
    const repo = makeRepo();
    expect((await call("apply", { repo })).text).toContain("No edit is kept");
    expect((await call("forget", { repo })).text).toContain("nothing to take back");
    expect(existsSync(join(repo, ".nightschool"))).toBe(false);
  });

  test("a named edit brings the one it was built on, and a bad name stops all", async () => {
    const night = morning([A, A2, { ...B, state: "rejected", reason: "It did harm" }]);
    await expect(night.call("apply", { ids: ["1", "3"] })).rejects.toThrow(
      /Edit 3 was rejected \(It did harm/,
    );
    await expect(night.call("apply", { ids: ["1", "1e0"] })).rejects.toThrow(/no edit "1e0"/);
    expect(night.read("docs/a.md")).toBeNull();
    expect((await night.call("apply", { ids: ["2"] })).json.applied).toEqual([1, 2]);
  });

  test("a page edited after it was applied blocks nothing, and forget spares it", async () => {
    const night = morning([A]);
    await night.call("apply");
    writeFiles(night.repo, { "docs/a.md": "Mine\n" });
    addEdit(night.store, night.run, night.round, B);
    expect((await night.call("apply")).json).toMatchObject({ applied: [2], changedSince: [{ edit: 1 }] });
    expect((await night.call("forget")).json.spared).toMatchObject([{ path: "docs/a.md" }]);
    expect(["docs/a.md", "docs/b.md"].map(night.read)).toEqual(["Mine\n", null]);
  });

  test("a page changed before it was applied refuses all, and after a run that is a warning", async () => {
    const night = morning([B, A], { "docs/a.md": "Mine\n" });
    await expect(night.call("apply")).rejects.toThrow(/docs\/a.md has changed/);
    night.store.runs.update(night.run.id, { pid: process.pid });
    const project = await openProject({ repo: night.repo });
    const outcome = await applyAfterRun(project, () => {});
    expect(outcome).toEqual({ applied: [], refused: expect.stringContaining("has changed") });
    const { reports } = night.store.home;
    const report = readdirSync(reports).find((name) => name.endsWith(".md"));
    expect(readFileSync(join(reports, report), "utf8")).toContain("was refused");
    expect(git(night.repo, "status", "--porcelain")).toBe("");
    expect(night.store.receipts.count("1")).toBe(0);
  });
});

describe("reject", () => {
  test("retires an edit with those built on it, and takes them off the branch", async () => {
    const night = morning([A, A2, B]);
    const { json } = await night.call("reject", { id: "1", why: "We do not do that" });
    expect(json).toMatchObject({ state: "retired", alsoDropped: [2], undoEdits: [], warning: null });
    expect(night.store.edits.get(1)).toMatchObject({ cause: "user", reason: "We do not do that" });
    expect(git(night.repo, "diff", "--name-only", "HEAD", "nightschool/docs")).toBe("AGENTS.md\ndocs/b.md");
  });

  test("offers one undo for each edit that was taken, and apply carries it out", async () => {
    const night = morning([A, A2]);
    await night.call("apply");
    expect((await night.call("reject", { id: "1", why: "Wrong" })).json.undoEdits).toEqual([3, 4]);
    await night.call("reject", { id: "2", why: "Wrong too" });
    expect(night.store.edits.where("state = 'kept'").map(({ id }) => id)).toEqual([3, 4]);
    await night.call("apply");
    expect(night.read("docs/a.md")).toBeNull();
    expect(night.read("AGENTS.md")).not.toContain("docs/a.md");
  });

  test("records the user's words on an edit that the gate had dropped", async () => {
    const night = morning([{ ...A, state: "rejected", cause: "no-gain" }]);
    await expect(night.call("reject", { id: "1", why: " " })).rejects.toThrow(/--why/);
    await night.call("reject", { id: "1", why: "Never again" });
    expect(night.store.edits.get(1)).toMatchObject({
      state: "rejected",
      cause: "user",
      reason: "Never again",
    });
  });
});
