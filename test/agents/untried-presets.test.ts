import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createAgent } from "../../src/agents/create-agent.js";
import { withOverrides } from "../../src/agents/prices.js";
import { tempDir, writeFiles } from "../helpers/repo.js";
import { openWorkspace } from "./api/harness.js";

// Neither program can be installed for a test. These scripts print what their docs and source describe.
async function run(spec, program, output, files = {}) {
  const bin = tempDir();
  const script = `#!/bin/sh\nprintf '%s\\n' "$@" > args\nmkdir .aider.tags.cache.v4\ncat "$0.txt"\n`;
  writeFiles(bin, { [program]: script, [`${program}.txt`]: `${output.join("\n")}\n` });
  chmodSync(join(bin, program), 0o755);
  const { place, launcher } = await openWorkspace(files);
  const env = { PATH: `${bin}:/usr/bin:/bin`, HOME: bin };
  const agent = await createAgent(spec, { launcher, prices: withOverrides(), env, passEnv: [], cwd: bin });
  const result = await agent.run({ role: "agent", prompt: "Do it.", place, timeoutMs: 60_000 });
  return {
    ...result,
    dir: place.dir,
    args: readFileSync(join(place.dir, "args"), "utf8").trim().split("\n"),
  };
}

test("Cursor's events give the reply, the trace and the tokens", async () => {
  const call = (subtype, body) => ({
    type: "tool_call",
    subtype,
    call_id: "1",
    tool_call: { readToolCall: body },
  });
  const events = [
    call("started", { args: { path: "a" } }),
    call("completed", { result: "text" }),
    { type: "assistant", message: { content: [{ type: "text", text: "Done." }] } },
    {
      type: "result",
      is_error: false,
      result: "Looking.Done.",
      usage: { inputTokens: 1e6, outputTokens: 0 },
    },
  ];
  const { ending, usage, trace, args } = await run(
    "cursor:gpt-5",
    "cursor-agent",
    events.map((one) => JSON.stringify(one)),
  );
  expect(ending).toEqual({ kind: "replied", reply: "Done." });
  expect(usage).toMatchObject({ costUsd: 1.25, estimated: true });
  expect(trace[0]).toEqual({ kind: "tool", name: "read", input: '{"path":"a"}', output: "text" });
  expect(args.slice(-3)).toEqual(["--model", "gpt-5", "Do it."]);
});

test("Aider gets the repository's docs, reports its cost, and leaves no cache behind", async () => {
  const output = [
    '{"a": 1}',
    "Tokens: 2.5k sent, 1k cache hit, 30 received.",
    "Cost: $0.02 message, $0.02 session.",
  ];
  const files = { "AGENTS.md": "", "STYLE.md": "", ".aider.conf.yml": "read: [STYLE.md, gone.md]" };
  const { ending, usage, args, dir } = await run("aider", "aider", output, files);
  expect(ending).toEqual({ kind: "replied", reply: '{"a": 1}' });
  expect(usage).toEqual({ inputTokens: 2500, outputTokens: 30, costUsd: 0.02, estimated: false });
  expect(args.filter((_arg, at) => args[at - 1] === "--read")).toEqual([
    join(dir, "AGENTS.md"),
    join(dir, "STYLE.md"),
  ]);
  expect(existsSync(join(dir, ".aider.tags.cache.v4"))).toBe(false);
});

test("Aider's exit 0 after its provider's error is a failure", async () => {
  const { ending } = await run("aider", "aider", ["litellm.AuthenticationError: bad key"]);
  expect(ending.failure.class).toBe("login");
});

test("Aider's own words for a full context are a failure, and those for a long answer are not", async () => {
  const limit = (input, output) => [
    "Model gpt-5 has hit a token limit!",
    `Input tokens: ${input}`,
    `Output tokens: ${output}`,
  ];
  const full = limit(
    "~300,000 of 272,000 -- possibly exhausted context window!",
    "~0 of 0 -- possibly exceeded output limit!",
  );
  expect((await run("aider", "aider", full)).ending.failure.class).toBe("context");
  const long = limit("~900 of 272,000", "~4,096 of 4,096 -- possibly exceeded output limit!");
  expect((await run("aider", "aider", long)).ending.kind).toBe("replied");
});
