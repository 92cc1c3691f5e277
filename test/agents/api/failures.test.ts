import { getEventListeners } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { UsageError } from "../../../src/support/errors.js";
import { DONE, LOOK, replied, startAgent } from "./harness.js";
import { PROVIDERS } from "./mock/server.js";

const overloaded = { status: 529, message: "Overloaded", headers: { "retry-after-ms": "1" } };

describe.each(PROVIDERS)("%s", (provider) => {
  const KEY = `${provider.toUpperCase()}_API_KEY`;
  const BASE_URL = `${provider.toUpperCase()}_BASE_URL`;

  test.each([
    ["transient", "Overloaded", overloaded],
    ["transient", "Oops", { status: 500, message: "Oops" }],
    ["transient", "other side closed", "drop"],
    ["transient", "JSON", { raw: '{"id": "cut' }],
    ["transient", "upstream", { raw: { error: { message: "upstream is down" } } }],
    ["rate-limit", "Slow down", { status: 429, message: "Slow down" }],
    ["login", KEY, { status: 401, message: "Bad key" }],
    ["login", KEY, { status: 403, message: "Forbidden" }],
    ["context", "too long", { status: 400, message: "prompt is too long: 210000 tokens > 200000 maximum" }],
    ["context", "Too much", { status: 400, message: "Too much", code: "context_length_exceeded" }],
    ["context", "Too big", { status: 413, message: "Too big" }],
    ["fatal", "model's name", { status: 404, message: "model: m" }],
    ["fatal", "Add credit", { status: 429, message: "No money", code: "insufficient_quota" }],
    ["fatal", "Add credit", { status: 400, message: "Your credit balance is too low" }],
    ["fatal", BASE_URL, { raw: "<html>Welcome</html>", headers: { "content-type": "text/html" } }],
  ])("a first request fails as %s, saying %s, and is not repeated (%#)", async (kind, words, answer) => {
    const { run, requests } = await startAgent(provider, [answer]);
    const { ending, usage } = await run("agent");
    expect(ending).toMatchObject({ kind: "failed", failure: { class: kind } });
    expect(ending.failure.detail).toContain(words);
    expect(usage.costUsd).toBe(0);
    expect(requests).toHaveLength(1);
  });

  test("a server that is not there is a passing failure with its reason", async () => {
    const { run, mock } = await startAgent(provider, [DONE]);
    mock.server.close();
    expect((await run("probe")).ending.failure).toEqual({
      class: "transient",
      detail: expect.stringContaining("ECONNREFUSED"),
    });
  });

  test("a paid conversation outlives a few faults", async () => {
    const limited = { ...overloaded, status: 429 };
    const { run, requests } = await startAgent(provider, [LOOK, "drop", overloaded, limited, DONE]);
    const { ending, usage } = await run("agent");
    expect(ending).toEqual(replied("Done."));
    expect(requests[4].body).toEqual(requests[1].body);
    expect(usage.inputTokens).toBe(2000);
  });

  test("retries end, and usage and trace survive", async () => {
    const { run, requests } = await startAgent(provider, [LOOK, overloaded]);
    const { ending, usage, trace } = await run("agent");
    expect(ending.failure.class).toBe("transient");
    expect(requests).toHaveLength(6);
    expect(usage).toMatchObject({ inputTokens: 1000, outputTokens: 100 });
    expect(trace).toHaveLength(1);
  });

  test("a long limit is handed back with its reset time", async () => {
    const limited = { status: 429, message: "Later", headers: { "retry-after": "3600" } };
    const { run, requests } = await startAgent(provider, [LOOK, limited]);
    const before = Date.now();
    const { failure } = (await run("agent")).ending;
    expect(failure.class).toBe("rate-limit");
    expect(failure.resetAt).toBeGreaterThanOrEqual(before + 3_600_000);
    expect(requests).toHaveLength(2);
  });

  test("a context that shortening cannot save is a context failure", async () => {
    const script = [{ calls: [["read", { path: "big" }]] }, { status: 400, message: "prompt is too long" }];
    const { run, requests } = await startAgent(provider, script, { files: { big: "line\n".repeat(2000) } });
    expect((await run("agent")).ending.failure.class).toBe("context");
    expect(requests).toHaveLength(3);
  });

  test("a reply about rate limits is a reply", async () => {
    const { run } = await startAgent(provider, [{ text: "429: rate limit exceeded" }]);
    expect((await run("agent")).ending.kind).toBe("replied");
  });

  test("a provider that hangs has failed, and its request counts as an estimate", async () => {
    const { run } = await startAgent(provider, ["hang"]);
    const { ending, usage } = await run("agent", { timeoutMs: 500 });
    expect(ending.failure.class).toBe("transient");
    expect(usage.estimated).toBe(true);
    expect(usage.costUsd).toBeGreaterThan(0);
  });

  test("an abort ends a request, and nothing is sent after one", async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const { run, requests } = await startAgent(provider, ({ turns }) => {
      if (turns === 0) return LOOK;
      controller.abort();
      return "hang";
    });
    const { ending, usage } = await run("agent", { signal });
    expect(ending).toEqual({ kind: "aborted" });
    expect(usage.inputTokens).toBeGreaterThan(2000);
    expect(await run("agent", { signal })).toMatchObject({ ending, usage: { costUsd: 0 } });
    expect(requests).toHaveLength(2);
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });

  test.each([0.52, 0.55])(
    "an agent stops once its cost cap (%s) is spent, and no sooner",
    async (maxCostUsd) => {
      const { run, requests } = await startAgent(provider, [
        { ...LOOK, tokens: { fresh: 1000, output: 1800 } },
      ]);
      const { ending, usage } = await run("agent", { maxCostUsd });
      expect(ending).toEqual({ kind: "timed-out" });
      expect(usage.costUsd).toBeGreaterThanOrEqual(0.95 * maxCostUsd);
      expect(usage.costUsd - 0.1).toBeLessThan(0.95 * maxCostUsd);
      // What $0.15 buys at $50 a million, less the input.
      expect(requests[4].maxTokens).toBeLessThan(3000);
    },
  );

  test("a reviewer is made to reply within its cost cap", async () => {
    const tokens = { fresh: 1000, output: 1800 };
    const { run } = await startAgent(provider, ({ mustAnswer }) => ({
      ...(mustAnswer ? DONE : LOOK),
      tokens,
    }));
    const { ending, usage } = await run("review", { maxCostUsd: 0.55 });
    expect(ending).toEqual(replied("Done."));
    expect(usage.costUsd).toBeCloseTo(0.4);
  });

  test("a missing key is a login failure with the fix", async () => {
    const { run } = await startAgent(provider, [DONE], { env: { [KEY]: " ", [BASE_URL]: "" } });
    // Aborted from the start, so that not even a regression sends a request to the real API.
    expect((await run("probe", { signal: AbortSignal.abort() })).ending.failure).toEqual({
      class: "login",
      detail: `${KEY} is not set. Set it, or set ${BASE_URL} to a local server.`,
    });
  });

  test("a local server needs no key, and gets none from the process's own environment", async () => {
    vi.stubEnv(KEY, "decoy");
    const { run, requests } = await startAgent(provider, [DONE], { env: { [KEY]: undefined } }).finally(
      vi.unstubAllEnvs,
    );
    expect((await run("probe")).ending).toEqual(replied("Done."));
    expect(JSON.stringify(requests[0].headers)).not.toContain("decoy");
  });

  test("a key is trimmed, and a broken one is never quoted", async () => {
    const padded = await startAgent(provider, [DONE], { env: { [KEY]: "padded\r\n" } });
    await padded.run("probe");
    expect(JSON.stringify(padded.requests[0].headers)).toContain('padded"');
    const broken = await startAgent(provider, [DONE], { env: { [KEY]: "decoy\nrest" } });
    const { failure } = (await broken.run("probe")).ending;
    expect(failure.class).toBe("login");
    expect(failure.detail).not.toContain("decoy");
  });

  test("a base URL without its scheme is refused", async () => {
    const started = startAgent(provider, [DONE], { env: { [BASE_URL]: "localhost:1" } });
    await expect(started).rejects.toThrow(UsageError);
  });
});

test("a token stands in for Anthropic's key", async () => {
  const env = { ANTHROPIC_API_KEY: "", ANTHROPIC_AUTH_TOKEN: "mock-token" };
  const { run, requests } = await startAgent("anthropic", [DONE], { env });
  await run("probe");
  expect(requests[0].headers.authorization).toBe("Bearer mock-token");
});

describe("a command that outlasts the call", () => {
  const calls = [
    ["shell", { command: "touch started; sleep 600" }],
    ["create", { path: "late", content: "" }],
  ];

  /** The clock jumps, so that the requests need not fit into a short real time. */
  function lateInCall(run, role, elapsedMs) {
    const now = Date.now;
    const result = run(role, { timeoutMs: 1_000_000 });
    const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + elapsedMs);
    return result.finally(() => clock.mockRestore());
  }

  test("is the agent's own timeout", async () => {
    const { run } = await startAgent("openai", [{ calls }]);
    const { ending, usage, trace } = await lateInCall(run, "agent", 999_500);
    expect(ending).toEqual({ kind: "timed-out" });
    expect(usage.outputTokens).toBe(100);
    expect(trace[0].output).toContain("out of time");
  });

  test("is stopped in time for a reviewer to reply", async () => {
    const { run } = await startAgent("openai", ({ mustAnswer }) => (mustAnswer ? DONE : { calls }));
    expect((await lateInCall(run, "review", 849_500)).ending).toEqual(replied("Done."));
  });

  test("ends with an abort, and no later call runs", async () => {
    const controller = new AbortController();
    const { run, place } = await startAgent("openai", [{ calls }]);
    const result = run("agent", { signal: controller.signal });
    await vi.waitUntil(() => existsSync(join(place.dir, "started")), { timeout: 60_000 });
    controller.abort();
    expect((await result).ending).toEqual({ kind: "aborted" });
    expect(existsSync(join(place.dir, "late"))).toBe(false);
  });
});
