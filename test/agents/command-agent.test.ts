import { chmodSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import type { AgentRequest } from "../../src/agents/agent.js";
import { createAgent } from "../../src/agents/create-agent.js";
import { withOverrides } from "../../src/agents/prices.js";
import { openLauncher } from "../../src/process/open-launcher.js";
import { CannotWorkError } from "../../src/support/errors.js";
import { tempDir, writeFiles } from "../helpers/repo.js";

async function setUp(files: Record<string, string> = {}, env = {}) {
  const cwd = tempDir();
  const place = { dir: join(cwd, "work"), scratchDir: join(cwd, "scratch") };
  mkdirSync(place.dir);
  writeFiles(cwd, files);
  const launcher = await openLauncher({ sandbox: "off", hidden: [], ledgerDir: join(cwd, "ledger") });
  onTestFinished(() => launcher.close());
  const prices = withOverrides({ default: { input: 1e6, output: 2e6 } });
  const context = { launcher, prices, env: { PATH: process.env.PATH, ...env }, passEnv: ["NPM_TOKEN"], cwd };
  const run = async (spec: string, request: Partial<AgentRequest> = {}) =>
    (await createAgent(spec, context)).run({
      role: "agent",
      prompt: "Do it",
      place,
      timeoutMs: 60_000,
      ...request,
    });
  return { cwd, place, run };
}

async function runScript(script: string, request: Partial<AgentRequest> = {}, env = {}) {
  return (await setUp({ "agent.sh": script }, env)).run("sh agent.sh", request);
}

const replyOf = ({ ending }) => ending.reply ?? expect.fail(JSON.stringify(ending));
const SHOW = 'printf "%s|" "$1"; cat "$NIGHTSCHOOL_PROMPT_FILE"';

test.each([
  ["$(date) 'é'\n", "$(date) 'é'\n"],
  ["--help", " --help"],
  ["a\0b", "a\uFFFDb"],
  ["x".repeat(120_000), "x".repeat(120_000)],
])("prompt %# is the last argument, and whole in its file", async (prompt, argument) => {
  expect(replyOf(await runScript(SHOW, { prompt }))).toBe(`${argument}|${prompt}`);
});

test("past the limit in bytes, the argument points to a file outside the work tree that goes with the call", async () => {
  const { run, place } = await setUp({ "agent.sh": SHOW });
  const prompt = "é".repeat(70_000);
  const [argument, file] = replyOf(await run("sh agent.sh", { prompt })).split("|");
  expect(argument).toContain(place.scratchDir);
  expect(file).toBe(prompt);
  expect(readdirSync(place.scratchDir, { recursive: true }).join()).not.toContain("prompt");
});

test("a command gets its role, its cap, model keys and passed secrets, and no other", async () => {
  const env = { OPENAI_API_KEY: "a", NPM_TOKEN: "b", GITHUB_TOKEN: "c", AWS_SECRET_ACCESS_KEY: "d" };
  const script =
    "echo $NIGHTSCHOOL_ROLE $NIGHTSCHOOL_MAX_COST_USD $X $OPENAI_API_KEY $NPM_TOKEN $GITHUB_TOKEN $AWS_SECRET_ACCESS_KEY";
  const result = await runScript(script, { role: "review", maxCostUsd: 1.5, env: { X: "x" } }, env);
  expect(replyOf(result)).toBe("review 1.5 x a b\n");
});

test("paths that the workspace lacks are taken from the user's folder", async () => {
  const files = {
    "my bin/a": '#!/bin/sh\necho "$1 $2 $3"',
    "x.ini": "",
    "both.txt": "",
    "work/both.txt": "",
  };
  const { run, cwd } = await setUp({ ...files, "test/a": "" });
  chmodSync(join(cwd, "my bin/a"), 0o755);
  expect(replyOf(await run("'./my bin/a' --config=x.ini both.txt test"))).toBe(
    `--config=${cwd}/x.ini both.txt test\n`,
  );
});

test.each([
  ["no-such-program --fast", /"no-such-program" was not found/],
  ["./agent.sh", /Make it executable/],
  ["MODE=fast sh agent.sh", /put `env` before it/],
  ["codex:gpt-5", /npm install -g @openai\/codex/],
])("%s cannot work", async (spec, message) => {
  const { run } = await setUp({ "agent.sh": "" }, { PATH: "/nowhere" });
  await expect(run(spec)).rejects.toThrow(CannotWorkError);
  await expect(run(spec)).rejects.toThrow(message);
});

test.each([
  ["exit 1", "transient"],
  ["kill -9 $$", "transient"],
  ["echo 'It now answers Error 429: rate limit'; exit 1", "transient"],
  ["echo 'Error 429: rate limit'; exit 1", "rate-limit"],
  ["echo 'Claude AI usage limit reached|1900000000'; exit 1", "rate-limit"],
  ["echo 'Not logged in. Please run /login'; exit 1", "login"],
  ["printf 'I will add a rate limit\\n1\\n2\\n3\\nCrashed\\n' >&2; exit 1", "transient"],
  ["echo 'Error 404: no such page' >&2; exit 1", "transient"],
  ["echo 'SyntaxError in src/rate-limit.ts:429' >&2; exit 1", "transient"],
  ["exit 75", "rate-limit"],
  ["echo 'RateLimitError: slow down' >&2; exit 1", "rate-limit"],
  ["echo 'HTTP 429' >&2; exit 1", "rate-limit"],
  ["echo 'Not logged in' >&2; exit 1", "login"],
  ["echo 'context_length_exceeded' >&2; exit 1", "context"],
])("%s fails as %s", async (script, expected) => {
  expect((await runScript(script)).ending).toMatchObject({ kind: "failed", failure: { class: expected } });
});

test("exit 75 can say when to come back", async () => {
  const { ending } = await runScript("echo 'try again in 2h' >&2; exit 75");
  expect(ending.kind === "failed" && Math.round((ending.failure.resetAt - Date.now()) / 36e5)).toBe(2);
});

test("exit 0 is a reply, unless a role that must reply only complains", async () => {
  const complaint = "echo 'Not logged in' >&2";
  expect(replyOf(await runScript(`${complaint}; echo 'rate limit'`, { role: "review" }))).toBe(
    "rate limit\n",
  );
  expect(replyOf(await runScript(complaint))).toBe("");
  expect((await runScript(complaint, { role: "probe" })).ending).toMatchObject({
    failure: { class: "login" },
  });
});

test.each([
  ["echo 'API Error: 429 rate_limit_error' >&2", "rate-limit"],
  ["echo 'Invalid API key · Please run /login'", "login"],
  ["echo 'API Error: 529 overloaded'", "transient"],
  ["echo 'The rate limit is already there, and answers 429.'", undefined],
  ["echo 'Error: this cannot be done'", undefined],
])("after `%s` and exit 0, an attempt's complaint is %s", async (script, expected) => {
  const { ending } = await runScript(script);
  expect([ending.kind, ending.complaint?.class]).toEqual(["replied", expected]);
});

test("a reviewer that prints only its provider's error has failed, and a limit tells its end", async () => {
  const { ending } = await runScript("echo 'Claude AI usage limit reached|1900000000'", { role: "review" });
  expect(ending).toMatchObject({ kind: "failed", failure: { class: "rate-limit", resetAt: 1.9e12 } });
});

test("a reported cost counts, even when the call is then stopped", async () => {
  const { run, place } = await setUp({
    "agent.sh": `echo '{"costUsd": 0.25, "inputTokens": 9}' > "$NIGHTSCHOOL_USAGE_FILE"; touch paid; sleep 60`,
  });
  const stop = new AbortController();
  const running = run("sh agent.sh", { signal: stop.signal });
  await expect.poll(() => readdirSync(place.dir), { timeout: 60_000 }).toEqual(["paid"]);
  stop.abort();
  expect(await running).toMatchObject({
    ending: { kind: "aborted" },
    usage: { costUsd: 0.25, inputTokens: 9, estimated: false },
  });
});

test.each([": ", "echo nonsense >", `echo '{"costUsd": -1}' >`, "mkfifo"])(
  "after `%s FILE` the cost is estimated from characters",
  async (write) => {
    const { usage } = await runScript(`${write} "$NIGHTSCHOOL_USAGE_FILE"; printf 12345678`, {
      prompt: "1234",
    });
    expect(usage).toEqual({ inputTokens: 1, outputTokens: 2, costUsd: 5, estimated: true });
  },
);

test("a command that runs too long has timed out", async () => {
  expect((await runScript("sleep 60", { timeoutMs: 100 })).ending).toEqual({ kind: "timed-out" });
});
