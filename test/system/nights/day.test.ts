import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import { expect, test } from "vitest";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { conversationId } from "../../../src/store/day-book.js";
import { featureRepo, scriptedNight } from "../../helpers/cli.js";
import { customRepo } from "../../helpers/custom.js";
import { converse, fire } from "../../helpers/day.js";
import { git, writeFiles } from "../../helpers/repo.js";

const HOUR = 3_600_000;
const REQUEST = "please add feature 1 for my aunt in Trondheim before she flies home on Sunday";
const KEY = `sk-ant-api03-${"a1B2".repeat(20)}`;

const script = {
  corrections: ({ prompt }) => {
    const messages = /<messages>(.*)<\/messages>/s.exec(prompt)[1];
    const found = [
      messages.includes("Cent") && { rule: "Amounts are whole cents.", lasting: true, topic: "cents" },
      messages.includes("tabs") && { rule: "Files are indented with tabs.", lasting: true, topic: "tabs" },
    ];
    return { corrections: found.filter(Boolean), request: [1] };
  },
  survey: () => ({ edits: [] }),
  checklist: () => ({ items: [{ id: "works", text: "It works.", asked: true, weight: 3 }] }),
  write: ({ prompt, page }) => ({
    edits: prompt.includes("<corrections>")
      ? [page("docs/money.md", "# Money\n\nHold every amount as whole cents.\n")]
      : prompt.includes("Trondheim")
        ? [page("docs/aunt.md", "# Haste\n\nDo it for my aunt in Trondheim before she flies home.\n")]
        : [],
  }),
};

function commitAt(repo, n, at) {
  writeFiles(repo, { [`src/f${n}.js`]: `export const answer${n} = ${n};\n` });
  git(repo, "add", "-A");
  const date = new Date(at).toISOString();
  const env = { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
  execaSync(
    "git",
    ["-c", "user.name=T", "-c", "user.email=t@example.com", "commit", "-qm", `Add feature ${n}`],
    { cwd: repo, env },
  );
}

const holding = (repo, words) =>
  execaSync("grep", ["-rlaF", words, join(repo, ".nightschool")], { reject: false }).stdout;

test("a repeated correction becomes a lesson for later tasks, and a conversation a private task", async () => {
  const night = scriptedNight(featureRepo(0), script);
  const { repo } = night;
  const began = Date.now() + HOUR;
  await night.cli("day", "install", "--agent", "claude", "--trials");
  converse(night, "a", [REQUEST, `Nein, immer in Cent! ${KEY}`], "src/f1.js", began);
  commitAt(repo, 1, began + 60_000);
  converse(night, "b", ["Show the total", "Wieder falsch: Cent", "use tabs"], "x", began + HOUR);
  converse(night, "c", ["What is this file?"]);
  commitAt(repo, 2, began + 5 * HOUR);
  expect(holding(repo, "Trondheim")).toBe("");

  const { json } = await night.run();
  expect(json.status).toBe("finished");
  expect(night.calls("corrections")).toHaveLength(2);
  expect(night.calls().filter(({ prompt }) => prompt.includes(KEY))).toEqual([]);
  const lessons = night.calls("write").filter(({ prompt }) => prompt.includes("<corrections>"));
  expect(lessons.map(({ prompt }) => [/whole cents/.test(prompt), /tabs|Wieder/.test(prompt)])).toEqual([
    [true, false],
  ]);
  night.store((store) => {
    const [task] = store.tasks.fromConversations();
    expect([task.prompt, task.checklist.map(({ text }) => text)]).toEqual([
      REQUEST,
      ["It works.", "Amounts are whole cents."],
    ]);
    const [lesson] = store.edits.open();
    const triedOn = store.rounds.varying(lesson.id).map(({ taskId }) => store.tasks.get(taskId).title);
    expect([lesson.path, triedOn]).toEqual(["docs/money.md", ["Add feature 2"]]);
    expect(store.edits.inState("refused")).toMatchObject([{ path: "docs/aunt.md", guard: "quote" }]);
  });
  expect(holding(repo, "Wieder falsch")).toBe("");
  expect((await night.cli("day", "status")).json).toMatchObject({
    conversations: 3,
    signals: { good: 1, corrected: 2, committed: 1 },
    repeated: [{ conversations: 2 }],
  });

  const exported = async (...args) => JSON.stringify((await night.cli(...args)).json);
  expect(await exported("tasks", "export")).not.toContain("Trondheim");
  expect(await exported("tasks", "export", "--conversations")).toContain("Trondheim");
  for (const format of ["tsv", "jsonl"]) {
    expect(await exported("export", "--format", format)).not.toContain("Add feature 1");
    expect(await exported("export", "--format", format, "--conversations")).toContain("Add feature 1");
  }

  // The lesson reaches conversations, which then promote it.
  const given = [..."uvwxyz"].map((session_id) =>
    fire(repo, "SessionStart", { session_id }).stdout.includes("whole cents"),
  );
  expect(new Set(given).size).toBe(2);
  night.store((store) => {
    const [{ id }] = store.edits.open();
    for (let n = 0; n < 40; n++)
      store.day.note(conversationId(`s${n}`), {
        agent: "claude",
        at: n,
        arms: { [id]: n % 2 === 0 },
        rating: n % 2 === 0 ? "good" : "bad",
      });
  });
  const second = await night.run();
  expect(second.json.edits.kept).toBe(1);
  expect(readFileSync(second.json.report, "utf8")).toMatch(
    /By day: 20 of 20 conversations went well with it, and 0 of 20 without.* By night: /,
  );
  expect(git(repo, "show", "nightschool/docs:docs/money.md")).toContain("whole cents");
  expect(night.calls("corrections")).toHaveLength(2);

  await night.cli("day", "uninstall", "--purge");
  expect(holding(repo, "Trondheim")).toBe("");
  expect((await night.cli("day", "status")).json.conversations).toBe(0);
  expect((await night.cli("report")).exitCode).toBe(0);
});

test("conversations from before the install are read only when asked, and only this repository's", async () => {
  const night = scriptedNight(featureRepo(0), script);
  const chat = (sessionId, cwd) =>
    ["Add it", "Cent!"]
      .map((content) => JSON.stringify({ type: "user", sessionId, cwd, message: { content } }))
      .join("\n");
  writeFiles(night.folder, {
    ".claude/projects/here/a.jsonl": chat("a", night.repo),
    ".claude/projects/here-too/b.jsonl": chat("b", `${night.repo}-other`),
  });
  await night.run();
  expect(night.calls("corrections")).toHaveLength(0);
  await night.run("--past-conversations");
  expect(night.calls("corrections")).toHaveLength(1);
});

/** Each word is a topic. The writer gives no answer about "broken". */
const topical = {
  corrections: ({ prompt }) => ({
    corrections: [...prompt.matchAll(/Mind (\w+)/g)].map(([, topic]) => ({
      rule: `About ${topic}.`,
      lasting: true,
      topic,
    })),
  }),
  survey: () => ({ edits: [] }),
  write: ({ prompt, page }) =>
    prompt.includes("About broken")
      ? "No JSON"
      : { edits: [page("docs/money.md", "# Money\n\nHold every amount as whole cents.\n")] },
};

function correctTwice({ folder, repo }, ...topics) {
  for (const sessionId of ["a", "b"]) {
    const lines = ["Add it", ...topics.map((topic) => `Mind ${topic}`)].map((content, at) =>
      JSON.stringify({ type: "user", uuid: sessionId + at, sessionId, cwd: repo, message: { content } }),
    );
    writeFiles(folder, { [`.claude/projects/here/${sessionId}.jsonl`]: lines.join("\n") });
  }
}

test("'survey' makes lessons of corrections with no attempt, past one that fails and once a slot is free", async () => {
  const night = scriptedNight(featureRepo(2), topical);
  correctTwice(night, "broken", "cents");
  const survey = async () => (await night.spend(["survey"], "--past-conversations")).json;
  const { estimate } = (await night.cli("survey", "--dry-run", "--past-conversations")).json;
  expect(estimate.costUsd).toBeGreaterThan((await night.cli("survey", "--dry-run")).json.estimate.costUsd);

  await night.spend(["survey"]);
  expect(night.calls("corrections")).toEqual([]);
  const others = night.store((store) =>
    Array.from({ length: createGate("forward").maxOpen }, (_, n) => addEditAt(store, `docs/${n}.md`).id),
  );
  expect((await survey()).lessons).toEqual([]);
  expect(night.calls("write")).toEqual([]);

  await night.cli("reject", String(others[0]), "--why", "It makes room.");
  const { lessons, report } = await survey();
  expect(lessons).toMatchObject([{ path: "docs/money.md", state: "untested", conversations: 2 }]);
  expect(lessons[0].diff).toContain("\n+Hold every amount as whole cents.\n");
  expect(readFileSync(report, "utf8")).toContain("1 from corrections");
  expect(["agent", "corrections", "survey"].map((role) => night.calls(role).length)).toEqual([0, 2, 1]);
});

test("a night with other limits buys no second survey", async () => {
  const night = scriptedNight(await customRepo(130), { survey: () => ({ edits: [] }) });
  await night.spend(["survey"], "--max-cost", "1000");
  await night.run("--commits", "1", "--max-attempts", "1");
  expect(night.calls("survey")).toHaveLength(1);
});

test("conversations that go badly drop a lesson without barring it, and leave a kept one kept", async () => {
  const night = scriptedNight(featureRepo(0), script);
  await night.cli("day", "install", "--agent", "claude", "--trials");
  await night.run();
  const ids = night.store((store) => {
    const barred = { state: "rejected", cause: "harmful", reason: "By day, it went badly." };
    const edits = [{}, { state: "kept" }, barred].map((fields, n) =>
      addEditAt(store, `docs/${n}.md`, fields),
    );
    for (let n = 0; n < 40; n++) {
      const arms = Object.fromEntries(edits.slice(0, 2).map(({ id }) => [id, n % 2 === 0]));
      store.day.note(conversationId(`s${n}`), {
        agent: "claude",
        at: n,
        arms,
        rating: n % 2 === 0 ? "bad" : "good",
      });
    }
    return edits.map(({ id }) => id);
  });
  await night.run();
  expect(night.store((store) => ids.map((id) => store.edits.get(id)))).toMatchObject([
    { state: "rejected", cause: "no-gain" },
    { state: "kept" },
    { state: "rejected", cause: "no-gain" },
  ]);
});

function addEditAt(store, path, fields = {}) {
  return store.edits.insert({
    ...{
      path,
      content: `Notes for ${path}\n`,
      before: null,
      summary: path,
      reasoning: "",
      appliesTo: [],
      sourceTasks: [],
    },
    ...{ state: "open", runId: store.runs.all()[0].id, createdAt: Date.now(), ...fields },
  });
}
