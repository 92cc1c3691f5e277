import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { aiderChats } from "../../../src/stages/day/transcripts/aider.js";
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

test("a transcript that is gone, or no file, is not read", async () => {
  for (const transcript of [join(tempDir(), "gone"), tempDir()])
    expect(await readTranscript({ transcript, section: null }, redact)).toBeNull();
});

test("Aider's history holds a conversation for each start", async () => {
  const history = `\n# aider chat started at 2026-01-02 10:00:00\n\n> Aider v0.86  \n\n#### /add a.py  \n> Added a.py\n\n#### Add a flag  \n#### for speed  \n\nDone.\n\n> Applied edit to a.py  \n\n# aider chat started at 2026-01-02 11:00:00\n\n#### Other\n`;
  const transcript = await read(history, "2026-01-02 10:00:00");
  expect(transcript.turns).toEqual([{ said: "Add a flag\nfor speed", reply: "Done." }]);
  expect(transcript.calls).toContain("a.py");
  expect(transcript.endedAt - Date.parse("2026-01-02 10:00:00")).toBe(3_600_000);
  expect(aiderChats(join(tempDir(), "none"))).toEqual([]);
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
  const result = await fetchReviewComments(dir, redact, new AbortController().signal).finally(
    vi.unstubAllEnvs,
  );
  return { ...result, calls: readFileSync(join(dir, "calls"), "utf8").trim().split("\n") };
}
const comment = (pull, body, more = {}) => ({
  ...{ body, path: "a.js", pull_request_url: pull, created_at: "2026-01-02T10:00:00Z" },
  ...{ author_association: "MEMBER", user: { type: "User" }, ...more },
});
const MORE = '200 OK\r\nLink: <next>; rel="next"';

test("review comments are read page by page, past a rate limit, from the repository's own people", async () => {
  const { transcripts, fault, calls } = await withGh([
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
  expect([fault, calls, transcripts.size]).toEqual([null, ["page=1", "page=2", "page=2"], 1]);
  expect(transcripts.get("1").turns.map(({ said }) => said)).toEqual([
    "On a.js: First [redacted]",
    "On a.js: Second",
  ]);
});

test("a long rate limit is not waited for, and what was read is kept", async () => {
  const reset = Math.round(Date.now() / 1000) + 3000;
  const { transcripts, fault } = await withGh([
    [MORE, [comment("1", "Kept")]],
    [`403 Forbidden\r\nX-Ratelimit-Remaining: 0\r\nX-Ratelimit-Reset: ${reset}`, {}],
  ]);
  expect(transcripts.size).toBe(1);
  expect(fault).toMatch(/rate limit lasts for 5\d more minutes/);
});
