import { once } from "node:events";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { AgentRequest } from "../../src/agents/agent.js";
import { createAgent } from "../../src/agents/create-agent.js";
import { withOverrides } from "../../src/agents/prices.js";
import type { ProcessRequest } from "../../src/process/launcher.js";
import { LineSplitter } from "../../src/process/output.js";
import { tempDir, writeFiles } from "../helpers/repo.js";
import {
  assertOutcome,
  PRESETS,
  presetOf,
  REPLY,
  type Recording,
  readRecording,
  SCENARIOS,
} from "./recordings.js";

type Play = (process: ProcessRequest) => Promise<Recording>;

/** A preset whose program is played by a function. The system tests run the real ones. */
function playedPreset(spec: string, env = {}) {
  const dir = tempDir();
  const name = spec.split(":")[0];
  writeFiles(dir, { [presetOf(name)]: "" });
  chmodSync(join(dir, presetOf(name)), 0o755);
  return async (play: Play, request: Partial<AgentRequest> = {}) => {
    const answer = (process) =>
      process.argv.includes("--version")
        ? { stdout: name === "opencode2" ? "opencode v2.2.5" : "1.19.5" }
        : play(process);
    const launcher = { run: async (process) => ({ ...(await answer(process)), durationMs: 1 }) };
    const context = {
      launcher,
      prices: withOverrides(),
      env: { PATH: dir, HOME: dir, ...env },
      passEnv: [],
      cwd: dir,
    };
    const place = { dir, scratchDir: dir };
    return (await createAgent(presetOf(spec), context)).run({
      role: "agent",
      prompt: "Do it.",
      place,
      timeoutMs: 300,
      ...request,
    });
  };
}

/** Copilot counts tokens only in a file, which it writes as it ends. */
function writeCopilotUsage(argv, { stdout }) {
  const answers = stdout.match(/^\{"type":"assistant\.message",/gm)?.length ?? 0;
  const usage = {
    inputTokens: 12_000 * answers,
    outputTokens: 500 * answers,
    cacheReadTokens: 10_000 * answers,
  };
  const file = argv[argv.indexOf("--usage-output-file") + 1];
  writeFiles("/", { [file]: JSON.stringify({ modelMetrics: { "claude-sonnet-5-5": { usage } } }) });
}

const replay =
  (recording: Recording): Play =>
  async ({ argv, onLine, signal }) => {
    for (const line of recording.stdout.split("\n")) onLine(line);
    if (argv.includes("--usage-output-file")) writeCopilotUsage(argv, recording);
    if (recording.ending === "aborted" && !signal.aborted) await once(signal, "abort");
    return recording;
  };

const linesOf = (name, scenario, keep = (_line: string) => true) =>
  readRecording(name, scenario).stdout.split("\n").filter(keep).join("\n");
const timedOut = (stdout: string): Recording => ({ ending: "timed-out", exitCode: null, stdout, stderr: "" });
const isRetry = (line: string) =>
  /api_retry|Reconnecting|^Attempt|stream error|model\.call_failure/.test(line);
/** opencode 2 shows a retry only by starting the step again. */
const retriesOf = (name) =>
  linesOf(name, "server-error", name === "opencode2" ? (line) => line.includes("step_start") : isRetry);

describe.each(PRESETS)("%s", (name) => {
  test.each(Object.keys(SCENARIOS))("recorded stream: %s", async (scenario) => {
    const result = await playedPreset(name)((process) => {
      if (name === "gemini" && scenario === "timeout") {
        const chat = readFileSync(new URL("fixtures/gemini/saved-chat.jsonl", import.meta.url));
        writeFiles(process.env.GEMINI_CLI_HOME, { ".gemini/tmp/work/chats/one.jsonl": chat });
      }
      return replay(readRecording(name, scenario))(process);
    });
    assertOutcome(name, scenario, result);
  });

  test("a giant, broken or deeply nested event costs only itself, and the trace says so", async () => {
    const recording = readRecording(name, "success");
    const deep = `${"[".repeat(20_000)}${"]".repeat(20_000)}`;
    const stdout = recording.stdout.replaceAll(/"command":/g, `"deep":${deep},$&`);
    const giant = Buffer.from(`{"type":"other","list":[${"1,".repeat(4_300_000)}1]}\n{"type":"oth\n`);
    const { ending, usage, trace } = await playedPreset(name)((process) => {
      const lines = new LineSplitter(process.onLine);
      for (let at = 0; at < giant.length; at += 65_536) lines.add(giant.subarray(at, at + 65_536));
      return replay({ ...recording, stdout })(process);
    });
    expect([ending, usage.outputTokens]).toEqual([{ kind: "replied", reply: REPLY }, 1000]);
    // Codex's trace has only the command.
    if (name !== "codex") expect(trace[0].input).toContain("nested over 100 deep");
    expect(trace.at(-1).text).toBe(
      "[nightschool skipped 1 event over 8 MB and 1 line of invalid JSON in its output.]",
    );
  });

  test("a timeout is the provider's fault while it is retried, or if it never answered", async () => {
    const run = playedPreset(name);
    const [work, retries] = [linesOf(name, "timeout"), retriesOf(name)];
    const endingAfter = async (stdout) => (await run(replay(timedOut(stdout)), { timeoutMs: 60_000 })).ending;
    expect(await endingAfter(`${work}\n${retries}`)).toMatchObject({ failure: { class: "transient" } });
    expect(await endingAfter("")).toMatchObject({ failure: { class: "transient" } });
    expect(await endingAfter(`${retries}\n${work}`)).toEqual({ kind: "timed-out" });
  });

  test("a program that keeps retrying is stopped, and the user's stop stays one", async () => {
    const stuck = replay({ ...timedOut(retriesOf(name)), ending: "aborted" });
    const run = playedPreset(name);
    expect((await run(stuck)).ending).toMatchObject({ failure: { class: "transient" } });
    expect((await run(stuck, { signal: AbortSignal.abort() })).ending).toEqual({ kind: "aborted" });
  });

  test("exit 0 in the middle of the work is no reply", async () => {
    const cutShort = { ...timedOut(linesOf(name, "timeout")), ending: "exited", exitCode: 0 };
    expect((await playedPreset(name)(replay(cutShort))).ending.kind).toBe("failed");
  });

  test("lines of noise between the events add a note at most", async () => {
    const run = playedPreset(name);
    const recording = readRecording(name, "success");
    const noise = fc.array(fc.oneof(fc.json(), fc.string(), fc.constant('{"type":"result","rate limit')));
    await fc.assert(
      fc.asyncProperty(noise, async (extra) => {
        const stdout = recording.stdout.split("\n").flatMap((line, index) => [extra[index] ?? "", line]);
        const result = await run(replay({ ...recording, stdout: stdout.join("\n") }));
        const trace = result.trace.filter((step) => !step.text?.startsWith("[nightschool skipped"));
        assertOutcome(name, "success", { ...result, trace });
      }),
      { seed: 4, numRuns: 30 },
    );
  });

  test("events with any field changed, in any order, give an ending and a real cost", async () => {
    const run = playedPreset(name);
    const events = Object.keys(SCENARIOS).flatMap((one) => linesOf(name, one).match(/^\{.*/gm) ?? []);
    const changed = fc
      .tuple(fc.constantFrom(...events), fc.nat(40), fc.jsonValue({ maxDepth: 1 }))
      .map(([line, at, odd]) => {
        let seen = 0;
        return JSON.stringify(JSON.parse(line, (_key, value) => (seen++ === at ? odd : value)));
      });
    await fc.assert(
      fc.asyncProperty(fc.array(changed), async (lines) => {
        const { usage } = await run(replay({ ...timedOut(lines.join("\n")), ending: "exited", exitCode: 1 }));
        expect(usage.costUsd >= 0 && Number.isFinite(usage.costUsd + usage.inputTokens)).toBe(true);
      }),
      { seed: 5, numRuns: 60 },
    );
  });
});

test("a timeout after a third of the time went on retries is the provider's fault", async () => {
  const [work, retries] = [linesOf("codex", "timeout"), linesOf("codex", "server-error", isRetry)];
  const { ending } = await playedPreset("codex")(async (process) => {
    await replay(timedOut(retries))(process);
    await sleep(150);
    return replay(timedOut(work))(process);
  });
  expect(ending.kind).toBe("failed");
});

test.each([
  ["claude:opus+effort=low+tools=lean", /--disallowedTools \S*WebSearch.* --effort low .*--model opus$/],
  ["codex:gpt-5+effort=low", /model_reasoning_effort="low" --model gpt-5$/],
  ["copilot:gpt-5+effort=low", /--reasoning-effort low --model gpt-5$/],
  ["codex:gpt-5+style=terse", /--model gpt-5Do it.\n\nWork without commentary/],
])("%s reaches the program", async (spec, expected) => {
  let started = "";
  await playedPreset(spec)(async ({ argv, input }) => {
    started = argv.join(" ") + (spec.includes("style") ? input : "");
    return timedOut("");
  });
  expect(started).toMatch(expected);
});

test("Claude Code killed before its result still has a cost", async () => {
  const stdout = linesOf("claude", "timeout", (line) => !line.includes("total_cost_usd"));
  const { usage } = await playedPreset("claude")(replay(timedOut(stdout)));
  expect(usage).toEqual({
    inputTokens: 12_000,
    outputTokens: 500,
    costUsd: expect.closeTo(0.02),
    estimated: true,
  });
});

test("a flood of output leaves a capped trace with its first and last steps", async () => {
  const message = (text) => JSON.stringify({ type: "item.completed", item: { type: "agent_message", text } });
  const { trace } = await playedPreset("codex")(async (process) => {
    for (let step = 0; step < 2000; step++) process.onLine(message(`${step} ${"x".repeat(10_000)}`));
    return replay(readRecording("codex", "success"))(process);
  });
  expect(JSON.stringify(trace).length).toBeLessThan(2_100_000);
  expect(JSON.stringify(trace)).toMatch(/^\[\{"kind":"text","text":"0 x.*steps left out/);
  expect(trace.at(-1)).toEqual({ kind: "text", text: REPLY });
});

const KEYS = [
  "ANTHROPIC_API_KEY",
  "OPENAI_API_KEY",
  "GEMINI_API_KEY",
  "AWS_SECRET_ACCESS_KEY",
  "GITHUB_TOKEN",
];

test.each([
  ["claude", {}, ["ANTHROPIC_API_KEY"]],
  ["claude", { CLAUDE_CODE_USE_BEDROCK: "1" }, ["ANTHROPIC_API_KEY", "AWS_SECRET_ACCESS_KEY"]],
  ["codex", {}, ["OPENAI_API_KEY"]],
  ["gemini", {}, ["GEMINI_API_KEY"]],
  ["opencode:google/gemini-2.5-pro", {}, ["GEMINI_API_KEY"]],
  ["opencode:github-copilot/gpt-5", {}, []],
  ["opencode", {}, ["ANTHROPIC_API_KEY", "OPENAI_API_KEY", "GEMINI_API_KEY"]],
])("%s with %o gets only %o", async (spec, env, expected) => {
  let given = {};
  await playedPreset(spec, { ...env, ...Object.fromEntries(KEYS.map((key) => [key, "decoy"])) })(
    async (process) => {
      given = process.env;
      return timedOut("");
    },
  );
  expect(KEYS.filter((key) => key in given)).toEqual(expected);
});

test.each([
  ["BEDROCK", {}, ".aws"],
  ["VERTEX", {}, ".config/gcloud/application_default_credentials.json"],
  ["VERTEX", { GOOGLE_APPLICATION_CREDENTIALS: "key.json" }, "key.json"],
])(
  "Claude Code that its settings send to %s may read that cloud's login alone",
  async (cloud, paths, expected) => {
    const HOME = tempDir();
    writeFiles(HOME, {
      ".claude/settings.json": JSON.stringify({ env: { [`CLAUDE_CODE_USE_${cloud}`]: "1" } }),
      ".aws/credentials": "decoy",
      ".config/gcloud/application_default_credentials.json": "decoy",
      "key.json": "decoy",
    });
    const env = Object.fromEntries(Object.entries(paths).map(([name, path]) => [name, join(HOME, path)]));
    let given: ProcessRequest;
    await playedPreset("claude", { HOME, AWS_SESSION_TOKEN: "decoy", ...env })(async (process) => {
      given = process;
      return timedOut("");
    });
    expect(given.readable.filter((path) => path.startsWith(HOME))).toEqual([join(HOME, expected)]);
    expect("AWS_SESSION_TOKEN" in given.env).toBe(cloud === "BEDROCK");
  },
);

test("a reply that was too long to arrive is named in the failure", async () => {
  const stdout = '{"type":"result","result":[1[… 9000000 bytes left out …]1]}';
  const { ending } = await playedPreset("claude")(
    replay({ ending: "exited", exitCode: 0, stdout, stderr: "" }),
  );
  expect(ending.failure.detail).toContain("skipped 1 event over 8 MB");
});

test("Gemini CLI's reply keeps its end, where the answer is, however much came before", async () => {
  const piece = (content) => JSON.stringify({ type: "message", role: "assistant", content });
  const stdout = [
    piece("a".repeat(2_200_000)),
    piece("The end."),
    '{"type":"result","status":"success"}',
  ].join("\n");
  const { ending } = await playedPreset("gemini")(
    replay({ ending: "exited", exitCode: 0, stdout, stderr: "" }),
  );
  expect(ending.reply.replaceAll("aa", "")).toMatch(/^\n\[… \d+ bytes left out …\]\nThe end\.$/);
});
