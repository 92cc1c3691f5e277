import assert from "node:assert/strict";
import { appendFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { notePastConversations } from "../../../src/stages/day/transcripts/discover.js";
import { readTranscript } from "../../../src/stages/day/transcripts/transcript.js";
import { DayBook } from "../../../src/store/day-book.js";
import { homeAt } from "../../../src/store/home.js";
import { packagePath } from "../../../src/support/package.js";
import type { RealProgram } from "../../agents/recordings.js";
import { commit, git } from "../../helpers/repo.js";
import { onStage, PROGRAMS } from "./programs.js";

const [REQUEST, CORRECTION] = ["Add a greeting for visitors", "Nein, wir grüßen immer mit bitte"];
/** With this many, a conversation gets some and not others, but for one time in half a million. */
const OFFERS = Array.from({ length: 20 }, (_, id) => ({
  id: String(id + 1),
  text: `Lesson <${id + 1}> on trial.`,
}));

const CODEX = ["exec", "--dangerously-bypass-approvals-and-sandbox", "--dangerously-bypass-hook-trust"];
/** How a person starts a conversation, and goes on with it. */
const TALK = {
  claude: (text, again) => [
    "claude",
    "--allowedTools",
    "Bash,Write",
    ...(again ? ["--continue"] : []),
    "-p",
    text,
  ],
  codex: (text, again) => ["codex", ...CODEX, ...(again ? ["resume", "--last"] : []), text],
  gemini: (text, again) => [
    "gemini",
    "-y",
    "-m",
    "gemini-3.1-pro-preview",
    ...(again ? ["-r", "latest"] : []),
    "-p",
    text,
  ],
  copilot: (text, again) => [
    "copilot",
    "--allow-all",
    "--model",
    "claude-sonnet-5-5",
    ...(again ? ["--continue"] : []),
    "-p",
    text,
  ],
};

export const hasHooks = (name: RealProgram) => name in TALK;

/** The program fires the hooks, is given its half of the lessons, and leaves a transcript that is read whole. */
export async function checkDay(name: RealProgram) {
  const { write, shell } = PROGRAMS[name];
  const moves = [write("greeting.txt", "hello\n"), shell("node --test no-such-file.js")];
  await onStage(
    name,
    (turn) =>
      turn.text.includes(CORRECTION) ? { text: "Mended." } : (moves[turn.step] ?? { text: "I added it." }),
    async ({ root, home, env: base, turns }) => {
      const repo = join(root, "repo");
      mkdirSync(repo);
      git(repo, "init", "-q", "-b", "main");
      commit(repo, "Start", { "app.js": "export {};\n" });
      const env = { ...base, GEMINI_CLI_TRUST_WORKSPACE: "true", COPILOT_ALLOW_ALL: "true" };
      if (name === "codex")
        appendFileSync(join(home, ".codex/config.toml"), `[projects."${repo}"]\ntrust_level = "trusted"\n`);
      const run = ([program, ...args]: string[]) =>
        execa(program, args, { cwd: repo, env, extendEnv: false, stdin: "ignore", timeout: 120_000 });
      const day = (...args: string[]) =>
        run([process.execPath, packagePath("dist/cli/main.js"), "day", ...args, "--json"]);

      await day("install", "--agent", name, "--trials");
      assert.equal(git(repo, "status", "--porcelain"), "");
      const book = new DayBook(homeAt(join(repo, ".nightschool")));
      await book.offer(OFFERS);
      await run(TALK[name](REQUEST, false));
      await run(TALK[name](CORRECTION, true));

      assert.equal(JSON.parse((await day("status")).stdout).conversations, 1);
      const [conversation] = book.conversations();
      const given = OFFERS.filter(({ id }) => conversation.arms[id]);
      assert.ok(given.length > 0 && given.length < OFFERS.length);
      const reached = OFFERS.filter(({ text }) =>
        turns.some((turn) => turn.text.replace(/&lt;(\d+)&gt;/g, "<$1>").includes(text)),
      );
      assert.deepEqual(reached, given);

      const transcript = await readTranscript(conversation, (text) => text);
      assert.deepEqual(
        transcript.turns.map(({ said, reply }) => ({ said, reply })),
        [
          { said: REQUEST, reply: "I added it." },
          { said: CORRECTION, reply: "Mended." },
        ],
      );
      assert.deepEqual([transcript.tests, transcript.skippedLines], ["failed", 0]);
      assert.ok(transcript.calls.includes("greeting.txt"));

      book.purge();
      notePastConversations(book, repo, env, assert.fail);
      const found = book.conversations().map(({ id, transcript }) => [id, transcript]);
      assert.deepEqual(
        found,
        [[conversation.id, conversation.transcript]],
        "it is also found without the hooks",
      );
    },
  );
}
