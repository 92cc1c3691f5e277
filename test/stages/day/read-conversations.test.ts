import {
  appendFileSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  symlinkSync,
  truncateSync,
  utimesSync,
} from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import { expect, onTestFinished, test, vi } from "vitest";
import { readConversations } from "../../../src/stages/day/read-conversations.js";
import { repeatedTopics } from "../../../src/stages/day/topics.js";
import { packagePath } from "../../../src/support/package.js";
import { makeRepo, tempDir, writeFiles } from "../../helpers/repo.js";
import { storeIn } from "../report/stores.js";
import { restore, SAID } from "./recorded.js";

/** A repository and a user's home. Its writer finds one correction wherever it reads "please", and fails at "poison". */
function setUp() {
  const [root, home] = [makeRepo(), tempDir()];
  const store = storeIn(join(root, ".nightschool"));
  onTestFinished(() => store.close());
  const [shown, told]: string[][] = [[], []];
  async function ask({ render }) {
    const messages = /<messages>(.*)<\/messages>/s.exec(render(1))[1];
    shown.push(messages);
    if (messages.includes("poison")) return { kind: "failed", detail: "No JSON" };
    const corrections = messages.includes("please")
      ? [{ rule: "Be polite.", lasting: true, topic: "polite" }]
      : [];
    return { kind: "answered", value: { corrections, request: [1] } };
  }
  const log = { warn: (text) => told.push(text), emit: ({ text }) => told.push(text) };
  const needs = {
    store,
    root,
    log,
    writerAgent: { writer: "w", ask },
    signal: new AbortController().signal,
    hasMoney: () => true,
  };
  function read() {
    for (const name of ["CLAUDE_CONFIG_DIR", "CODEX_HOME", "GEMINI_CLI_HOME", "COPILOT_HOME"])
      vi.stubEnv(name, "");
    vi.stubEnv("HOME", home);
    return readConversations(needs, { pastConversations: true }).finally(vi.unstubAllEnvs);
  }
  /** Messages as Claude Code saves them, each as its id and its text. */
  function save(sessionId, ...messages) {
    const lines = messages.map(([uuid, content]) =>
      JSON.stringify({ type: "user", uuid, message: { content }, cwd: root, sessionId }),
    );
    writeFiles(home, { [`.claude/projects/app/${sessionId}.jsonl`]: `${lines.join("\n")}\n` });
    return join(home, `.claude/projects/app/${sessionId}.jsonl`);
  }
  const repeats = () =>
    repeatedTopics(store.day.conversations()).map(({ conversations }) => conversations.length);
  return { root, home, store, shown, told, read, save, repeats };
}

/** Runs the real hook once for each id that the program fired it with. */
function replayHooks({ store, home }, agent, fired) {
  mkdirSync(join(store.day.dir, "conversations"), { recursive: true });
  copyFileSync(packagePath("dist/stages/day/hooks/hook.js"), store.day.hookScript);
  const seen = new Set();
  for (const { event, input } of fired) {
    const id = input.session_id ?? input.sessionId;
    if (!seen.has(id))
      execaSync(process.execPath, [store.day.hookScript, agent, event], {
        input: JSON.stringify(input),
        env: { HOME: home },
        extendEnv: false,
      });
    seen.add(id);
  }
}

test.each([
  ["claude", "/tidy"],
  ["codex", "$tidy"],
  ["gemini", "/neaten"],
  ["copilot", "/tidy"],
])(
  "of a real conversation with %s, the writer reads all that was typed, once, and nothing else",
  async (agent, command) => {
    const day = setUp();
    replayHooks(day, agent, restore(agent, day.home, day.root));
    await day.read();
    await day.read();

    const { inFork, ...first } = { ...SAID, afterCommand: `${command} ${SAID.afterCommand}` };
    const typed = day.shown.map((text) =>
      [...text.matchAll(/^Message \d+: (.*)/gm)].map(([, words]) => words),
    );
    expect(typed).toEqual([[inFork], Object.values(first)]);
    expect(day.shown.join("\n")).not.toMatch(/FILE CONTENTS|COMMAND TEMPLATE|HELPER BRIEF/);
    expect(day.store.day.conversations().map(({ signals }) => signals)).toMatchObject([
      { tests: "failed", interruptions: 2, skippedLines: 0, isFork: false },
      { tests: null, interruptions: 0, skippedLines: 0, isFork: true, corrections: [], request: [] },
    ]);
  },
);

test("a correction counts once in a fork, and twice if it was typed twice in the same words", async () => {
  const day = setUp();
  const start = [
    ["1", "Add it"],
    ["2", "Say please"],
  ];
  day.save("parent", ...start);
  await day.read();
  day.save("fork", ...start, ["3", "More"]);
  day.save("fork-of-fork", ...start, ["3", "More"], ["4", "Still more"]);
  await day.read();
  expect(day.repeats()).toEqual([]);
  day.save("other", ["5", "Add it"], ["6", "Say please"]);
  await day.read();
  expect(day.repeats()).toEqual([2]);
});

test("without ids, the same first message is no fork, and the same first two are", async () => {
  const day = setUp();
  const save = (id, ...texts) => day.save(id, ...texts.map((text) => [undefined, text]));
  save("a", "Add it", "Say please");
  await day.read();
  save("b", "Add it", "Say please", "More");
  save("c", "Add it", "No, please");
  await day.read();
  expect(day.repeats()).toEqual([2]);
  expect(day.store.day.conversations().filter(({ signals }) => signals.isFork)).toMatchObject([
    { signals: { turns: [expect.any(String)] } },
  ]);
});

test("conversations that the writer fails at go last on the next night", async () => {
  const day = setUp();
  const hourAgo = new Date(Date.now() - 3_600_000);
  utimesSync(day.save("good", ["1", "Add it"], ["2", "Say please"]), hourAgo, hourAgo);
  for (const id of "xyz") day.save(id, [`${id}1`, "Add it"], [`${id}2`, "poison"]);
  await day.read();
  await day.read();
  expect(day.shown.findIndex((text) => text.includes("please"))).toBe(3);
});

test("a bad line, file or record costs only itself, and is named", async () => {
  const day = setUp();
  const giant = day.save("giant", ["1", `Add it ${"x".repeat(70_000)}`]);
  truncateSync(giant, 17 * 2 ** 20);
  const deep = `{"type":"assistant","message":{"content":[{"type":"tool_use","input":${"[".repeat(1e5)}${"]".repeat(1e5)}}]}}`;
  appendFileSync(
    giant,
    `\n${deep}\n${JSON.stringify({ type: "user", message: { content: [null, { text: "Say please" }] } })}`,
  );
  truncateSync(day.save("huge", ["2", "Add it"]), 2 ** 30 + 1);
  symlinkSync("loop.jsonl", join(giant, "../loop.jsonl"));
  writeFiles(day.root, { ".aider.chat.history.md": "" });
  truncateSync(join(day.root, ".aider.chat.history.md"), 65 * 2 ** 20);
  await day.read();
  expect(day.shown).toEqual([expect.stringContaining("Message 2: Say please")]);
  for (const named of [
    /2 broken .* all in .*giant.jsonl/,
    /huge.jsonl: it is over 1 GB/,
    /loop.jsonl: ELOOP/,
    /history.md: it is over 64 MB/,
  ])
    expect(day.told.join("\n")).toMatch(named);

  const records = join(day.store.day.dir, "conversations");
  for (const name of readdirSync(records)) appendFileSync(join(records, name), '{"rati');
  mkdirSync(join(records, "folder.jsonl"));
  const [{ id }] = day.store.day.conversations();
  day.store.day.note(id, { rating: "bad" });
  const warnings = [];
  expect(day.store.day.conversations((text) => warnings.push(text))[0].rating).toBe("bad");
  expect(warnings).toHaveLength(3);
});
