import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GUARDS } from "../../src/stages/guards/check.js";
import { nightschool } from "../helpers/cli.js";
import { tempDir, writeFiles } from "../helpers/repo.js";
import { morning } from "../helpers/seeded.js";
import { addCall, addEvent, addRound, addRun, MARKUP } from "../stages/report/stores.js";

test("events stream as one line each, across pages, to a pipe or a file", async () => {
  const { repo, store, run, call } = morning([]);
  store.db.transaction(() => {
    for (let n = 0; n < 1200; n++) addEvent(store, run, { type: "notice", text: `${n} ${MARKUP}` });
  });
  addEvent(store, addRun(store), { type: "level-raised", level: 2 });
  const { stdout } = await nightschool(["export", "--run", "1"], {}, repo);
  const texts = stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line).text);
  expect(texts).toEqual(Array.from({ length: 1200 }, (_, n) => `${n} ${MARKUP}`));
  expect(stdout).not.toContain("\u202e");

  const out = join(tempDir(), "events.jsonl");
  expect((await call("export", { out, run: "latest" })).json).toEqual({ format: "jsonl", records: 1, out });
  expect(JSON.parse(readFileSync(out, "utf8"))).toMatchObject({ run: 2, type: "level-raised", level: 2 });
});

test("in results, text stays in its cell and is no formula, and no fault is a score", async () => {
  const { store, run, call } = morning([]);
  const attempts = [{ cause: "review-failed", detail: ' "a\r\nb\\' }];
  addRound(store, run, attempts, { task: { title: "\x1b[0m=1+1\tx" }, kept: [1, 2], varied: [2] });
  const { content } = (await call("export", { format: "tsv", json: true })).json;
  const [header, ...rows] = content
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));
  expect(rows.map((row) => row.length)).toEqual(Array(3).fill(header.length));
  expect(Object.fromEntries(header.map((name, at) => [name, rows[2][at]]))).toMatchObject({
    title: "'=1+1\\tx",
    detail: `' "a\\r\\nb\\\\`,
    score: "",
    edits: "1",
    withheld: "2",
  });
});

test("an audit holds the evidence, the agents, the prompts' hashes and each guard's result", async () => {
  const { store, run, round, call } = morning([{}, { state: "refused", cause: "guard", guard: "locked" }]);
  addRound(store, run, [{ score: 8, edits: [1] }, 4], { varied: [1] });
  addCall(store, run, { role: "write", taskId: round.taskId, promptHash: "of-the-writer" });
  addCall(store, run, { taskId: addRound(store, run, [5]).taskId, promptHash: "unrelated" });
  const audit = async (edit) => JSON.parse((await call("export", { edit, json: true })).json.content);
  expect(await audit("1")).toMatchObject({
    evidence: {
      rounds: [
        {
          attempts: [
            { withEdit: true, score: 8 },
            { withEdit: false, score: 4 },
          ],
        },
      ],
    },
    agents: [{ agent: "claude", reviewers: ["claude", "codex"] }],
    calls: [{ promptHash: "of-the-writer" }],
    guards: GUARDS.map((guard) => ({ guard, result: "passed" })),
  });
  const results = (await audit("2")).guards.map(({ result }) => result);
  expect(results.slice(0, 5)).toEqual(["passed", "passed", "passed", "refused", "not-run"]);
});

test("a bad request touches no file", async () => {
  const { repo, store, call, read } = morning([]);
  writeFiles(repo, { "old.json": "Mine" });
  await expect(call("export", { edit: "9", out: join(repo, "old.json") })).rejects.toThrow(/no edit "9"/);
  expect(read("old.json")).toBe("Mine");
  await expect(call("export", { out: store.home.database })).rejects.toThrow(/store's own files/);
  await expect(call("export", { out: join(repo, "no/folder") })).rejects.toThrow(/Could not write/);
  await expect(call("export", { run: "7" })).rejects.toThrow(/no run "7"/);
});
