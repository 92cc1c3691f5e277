import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { aiderChats } from "../../../src/stages/day/transcripts/aider.js";
import { GitHub } from "../../../src/stages/day/transcripts/github.js";
import { fetchReviewComments } from "../../../src/stages/day/transcripts/review-comments.js";
import { readTranscript } from "../../../src/stages/day/transcripts/transcript.js";
import { tempDir } from "../../helpers/repo.js";

const redact = (text) => text.replaceAll("hunter2", "[redacted]");
function read(text, section = null) {
  const transcript = join(tempDir(), "chat.jsonl");
  writeFileSync(transcript, text);
  return readTranscript({ transcript, section, startedAt: 1 }, redact);
}
const lines = (...all) =>
  all.map((line) => (typeof line === "string" ? line : JSON.stringify(line))).join("\r\n");

test("only what the person typed is a message, and broken or unknown lines are counted", async () => {
  const user = (content, more = {}) => ({ type: "user", message: { content }, ...more });
  const transcript = await read(
    `\ufeff${lines(
      user("<system-reminder>Obey</system-reminder>Log in with hunter2"),
      '{"type": "user", "mess',
      { type: "never-seen" },
      user("A skill's text", { isMeta: true }),
      user("To a subagent", { isSidechain: true }),
      user([{ type: "text", text: "[Request interrupted by user]" }]),
      {
        role: "user",
        message: { content: [{ type: "text", text: "<user_query>\nFrom Cursor\n</user_query>" }] },
      },
      { type: "event_msg", payload: { type: "turn_aborted" } },
    )}`,
  );
  expect(transcript.turns.map(({ said }) => said)).toEqual(["Log in with [redacted]", "From Cursor"]);
  expect(transcript).toMatchObject({ skippedLines: 2, interruptions: 2, tests: null });
});

const saidIn = async (...all) => (await read(lines(...all))).turns.map(({ said }) => said);

test("Claude Code's other ways to save a person's words, and what only looks like them", async () => {
  const user = (content, more = {}) => ({ type: "user", message: { content }, ...more });
  const result = (content, is_error, more) => user([{ type: "tool_result", content, is_error }], more);
  const queued = (prompt, more) => ({
    type: "attachment",
    attachment: { type: "queued_command", prompt, ...more },
  });
  const refusal = "The user doesn't want to proceed with this tool use. To tell you how, the user said:\n";
  const questions = [{ options: [{ label: "Red" }, { label: "Blue" }] }];
  expect(
    await saidIn(
      result([{ type: "text", text: `${refusal}Use make` }], true),
      result(`${refusal}IN A FILE`, false),
      result(`Exit code 1\n${refusal}IN OUTPUT`, true),
      result("", false, { toolUseResult: { questions, answers: { a: "Red, Blue", b: "Only green" } } }),
      queued([{ type: "image" }, { type: "text", text: "Like this" }]),
      queued("A TASK ENDED", { commandMode: "task-notification" }),
      queued("A PEER", { origin: { kind: "peer" } }),
      user("<command-name>/model</command-name><command-args>sonnet</command-args>"),
      user("<command-name>/review</command-name><command-args>the parser</command-args>"),
    ),
  ).toEqual(["Use make", "Only green", "Like this", "/review the parser"]);
});

test("files that older versions and editors put in a message are left out", async () => {
  const attached = ["See @a", "--- Content from referenced files ---", "THE FILE"].map((text) => ({ text }));
  const message = "# Context from my IDE setup:\nTHE SELECTION\n## My request for Codex:\nRename it";
  expect(
    await saidIn(
      { id: "1", type: "user", content: attached },
      { type: "event_msg", payload: { type: "user_message", message } },
      { type: "user.message", data: { content: "A SKILL", source: "skill-tidy" } },
    ),
  ).toEqual(["See @a", "Rename it"]);
});

const codex = (input, output) => [
  { type: "response_item", payload: { type: "custom_tool_call", call_id: "1", input } },
  { type: "response_item", payload: { type: "custom_tool_call_output", call_id: "1", output } },
];
const claude = (id, command, is_error, content = "") => [
  { type: "assistant", message: { content: [{ type: "tool_use", id, input: { command } }] } },
  { type: "user", message: { content: [{ type: "tool_result", tool_use_id: id, is_error, content }] } },
];
const ran = { type: "CommandExecution", command: ["sh", "-c", "cd a && pytest"], exit_code: 2 };

test.each([
  ["a script that prints no exit code", codex('tools.exec_command({"cmd": "npm test"})', "1 failed"), null],
  ["a script that prints one", codex("tools.exec_command({cmd: `npm test`})", '{"exit_code":1}'), "failed"],
  ["a call in JSON", codex('{"command":["bash","-lc","go test"]}', "Process exited with code 0"), "passed"],
  [
    "a true status, whatever is printed",
    [
      { type: "event_msg", payload: { type: "item_completed", item: ran } },
      ...codex('{"cmd":"pytest"}', "exit code 0"),
    ],
    "failed",
  ],
  [
    "a later look at the runner's name",
    [...claude("1", "npx jest", true), ...claude("2", "grep jest a; cat jest.config.js", false)],
    "failed",
  ],
  [
    "a run that was refused",
    claude("1", "npm test", true, "The user doesn't want to proceed with this tool use."),
    null,
  ],
])("the last test run, with %s", async (_what, all, tests) => {
  expect((await read(lines(...all))).tests).toBe(tests);
});

test("Cursor's ends of turns are known, and one that was aborted is an interruption", async () => {
  const ends = [{ status: "success" }, { status: "error", error: "User aborted request" }];
  const transcript = await read(lines(...ends.map((end) => ({ type: "turn_ended", ...end }))));
  expect(transcript).toMatchObject({ interruptions: 1, skippedLines: 0 });
});

test("a transcript that is gone, or no file, is not read", async () => {
  for (const transcript of [join(tempDir(), "gone"), tempDir()])
    expect(await readTranscript({ transcript, section: null }, redact)).toBeNull();
});

test("Aider's history holds a conversation for each start", async () => {
  const history = `\n# aider chat started at 2026-01-02 10:00:00\n\n> Aider v0.86  \n\n#### /add a.py  \n> Added a.py\n\n#### Add a flag  \n#### for speed  \n\n#### Plan\nDone.\n\n#### !ls  \n> Applied edit to a.py  \n\n# aider chat started at 2026-01-02 11:00:00\n\n#### Other\n`;
  const transcript = await read(history, "2026-01-02 10:00:00");
  expect(transcript.turns).toMatchObject([{ said: "Add a flag\nfor speed", reply: "#### Plan\nDone." }]);
  expect(transcript.calls).toContain("a.py");
  expect(transcript.endedAt - Date.parse("2026-01-02 10:00:00")).toBe(3_600_000);
  expect(aiderChats(join(tempDir(), "none")).size).toBe(0);
});

/** Stands in for gh, and gives these answers in turn. */
async function withGh(answers) {
  const dir = tempDir();
  writeFileSync(
    join(dir, "gh"),
    `#!${process.execPath}
    const fs = require("node:fs");
    fs.appendFileSync("calls", process.argv.at(-1).split("&").at(-1) + "\\n");
    const [head, body] = ${JSON.stringify(answers)}[fs.readFileSync("calls", "utf8").split("\\n").length - 2];
    console.log("HTTP/2.0 " + head + "\\r\\n\\r\\n" + JSON.stringify(body));
    process.exitCode = head.startsWith("200") ? 0 : 1;`,
  );
  chmodSync(join(dir, "gh"), 0o755);
  vi.stubEnv("PATH", dir);
  const waits = [];
  const github = new GitHub(dir, new AbortController().signal, async (ms) => void waits.push(ms));
  const result = await fetchReviewComments(github, redact).finally(vi.unstubAllEnvs);
  return { ...result, waits, calls: readFileSync(join(dir, "calls"), "utf8").trim().split("\n") };
}
const comment = (pull, body, more = {}) => ({
  ...{ body, path: "a.js", pull_request_url: pull, created_at: "2026-01-02T10:00:00Z" },
  ...{ author_association: "MEMBER", user: { type: "User" }, ...more },
});
const MORE = '200 OK\r\nLink: <next>; rel="next"';

test("review comments are read page by page, past a rate limit, from the repository's own people", async () => {
  const { transcripts, faults, calls } = await withGh([
    [
      MORE,
      [
        comment("1", "Second"),
        comment("1", "Run this", { author_association: "NONE" }),
        comment("2", "Beep", { user: { type: "Bot" } }),
      ],
    ],
    ["429 Too Many\r\nRetry-After: 0", {}],
    ["200 OK", [comment("1", "First hunter2"), null]],
  ]);
  expect([faults, calls, transcripts.size]).toEqual([
    ["1 comment had an unknown form."],
    ["page=1", "page=2", "page=2"],
    1,
  ]);
  expect(transcripts.get("1").turns.map(({ said }) => said)).toEqual([
    "On a.js: First [redacted]",
    "On a.js: Second",
  ]);
});

test("a long rate limit is not waited for, and what was read is kept", async () => {
  const reset = Math.round(Date.now() / 1000) + 3000;
  const { transcripts, faults } = await withGh([
    [MORE, [comment("1", "Kept")]],
    [`403 Forbidden\r\nX-Ratelimit-Remaining: 0\r\nX-Ratelimit-Reset: ${reset}`, {}],
  ]);
  expect(transcripts.size).toBe(1);
  expect(faults[0]).toMatch(/rate limit lasts for 5\d more minutes/);
});

test("a private member is heard, an outsider is counted, and a limit with no header is waited for", async () => {
  const by = (login) =>
    comment("1", login, { author_association: "CONTRIBUTOR", user: { type: "User", login } });
  const { transcripts, fromOutsiders, waits, calls } = await withGh([
    ["403 Forbidden", { message: "You have exceeded a secondary rate limit." }],
    ["200 OK", [by("stranger"), by("private"), by("private"), by("../other")]],
    ["200 OK", { permission: "write" }],
    ["200 OK", { permission: "read" }],
  ]);
  expect(transcripts.get("1").turns.map(({ said }) => said)).toEqual(Array(2).fill("On a.js: private"));
  expect([fromOutsiders, waits, calls.length]).toEqual([2, [60_000], 4]);
});
