import { getEventListeners } from "node:events";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { tempDir, writeFiles } from "../../helpers/repo.js";
import { DONE, LOOK, replied, startAgent } from "./harness.js";
import { PROVIDERS } from "./mock/server.js";

describe.each(PROVIDERS)("%s", (provider) => {
  test.each(["probe", "task"])("%s is one plain request", async (role) => {
    const { agent, run, requests } = await startAgent(provider, [DONE], { files: { "AGENTS.md": "Rule." } });
    expect((await run(role)).ending).toEqual(replied("Done."));
    expect(agent.spec).toBe(`${provider}:m`);
    expect(requests).toMatchObject([{ prompt: "Do it.", system: "", tools: [] }]);
    expect(JSON.stringify(requests[0].body)).not.toMatch(/cache|stream/);
  });

  test("the agent searches, reads, edits, creates and runs", async () => {
    const script = [
      {
        text: "Looking.",
        thinking: "Where is it?",
        calls: [
          ["search", { pattern: "one" }],
          ["read", { path: "a.txt" }],
        ],
      },
      {
        thinking: "Now change it.",
        calls: [
          ["edit", { path: "a.txt", old_text: "one", new_text: "two" }],
          ["create", { path: "sub/b.txt", content: "new\n" }],
          ["shell", { command: "cat a.txt sub/b.txt" }],
        ],
      },
      DONE,
    ];
    const { run, requests, place } = await startAgent(provider, script, { files: { "a.txt": "one\n" } });
    const { ending, trace } = await run("agent");
    expect(ending).toEqual(replied("Done."));
    expect(readFileSync(join(place.dir, "a.txt"), "utf8")).toBe("two\n");
    expect(requests[2].results).toEqual([
      "a.txt:1:one",
      "1\tone",
      "Changed 1 place in a.txt.",
      "Created sub/b.txt.",
      "two\nnew\n[exit code 0]",
    ]);
    expect(JSON.stringify(requests[2].body)).toContain("Where is it?");
    expect(trace.map((step) => step.name ?? step.text).join(" ")).toBe(
      "Looking. search read edit create shell Done.",
    );
    expect(trace[2]).toEqual({ kind: "tool", name: "read", input: '{"path":"a.txt"}', output: "1\tone" });
  });

  test("only the writer reaches the scratch folder, and it cannot change anything", async () => {
    const { run, requests, place } = await startAgent(provider, ({ turns, tools }) => {
      const path = join(place.scratchDir, "output.txt");
      const calls = [
        ["read", { path }],
        ["search", { pattern: "long", path: place.scratchDir }],
        ["create", { path: `${tools.length}.txt`, content: "" }],
      ];
      return turns === 0 ? { calls } : DONE;
    });
    writeFiles(place.scratchDir, { "output.txt": "long output" });
    await run("write");
    await run("review");
    expect(requests[1].tools).toEqual(["read", "search"]);
    expect(requests[1].results).toEqual([
      "1\tlong output",
      `${place.scratchDir}/output.txt:1:long output`,
      "Error: No such tool. The tools are: read, search.",
    ]);
    expect(requests[3].results[0]).toContain("outside the workspace");
    expect([2, 5].map((name) => existsSync(join(place.dir, `${name}.txt`)))).toEqual([false, true]);
  });

  test("tool errors and malformed arguments go back to the model", async () => {
    const calls = [
      ["read", { path: "missing" }],
      ["read", { file: 3 }],
      ["read", '{"path": '],
    ];
    const { run, requests } = await startAgent(provider, [{ calls }, DONE]);
    expect((await run("agent")).ending).toEqual(replied("Done."));
    const [missing, wrong, broken] = requests[1].results;
    expect(missing).toContain("no such file");
    expect(wrong).toMatch(/Wrong arguments[\s\S]*path/);
    expect(broken).toMatch(/not valid JSON|expected object/);
  });

  test("the shell has no secret, but what was passed on and what the request adds", async () => {
    const env = { DEPLOY_TOKEN: "decoy-1", NPM_TOKEN: "decoy-2", COLOUR: "blue" };
    const script = [{ calls: [["shell", { command: "env" }]] }, DONE];
    const { run, requests } = await startAgent(provider, script, { env, passEnv: ["NPM_TOKEN"] });
    await run("agent", { env: { FROM_EVAL: "yes" } });
    const [output] = requests[1].results;
    expect(output).not.toMatch(/mock-key|decoy-1/);
    expect(output.split("\n")).toEqual(
      expect.arrayContaining(["NPM_TOKEN=decoy-2", "COLOUR=blue", "FROM_EVAL=yes"]),
    );
  });

  test("output that is cut inside a character is still valid text", async () => {
    const script = [{ calls: [["search", { pattern: "x" }]] }, DONE];
    const { run, requests } = await startAgent(provider, script, { files: { a: `x${"😀".repeat(400)}` } });
    await run("agent");
    expect(requests[1].results[0]).toMatch(/😀\ufffd…$/u);
  });

  test("cached tokens cost their own price", async () => {
    const script = [
      { ...LOOK, tokens: { fresh: 100, written: 2000, output: 10 } },
      { ...DONE, tokens: { fresh: 100, read: 2000, output: 10 } },
    ];
    const { usage } = await (await startAgent(provider, script)).run("agent");
    expect(usage).toMatchObject({ inputTokens: 4200, outputTokens: 20, estimated: false });
    expect(usage.costUsd).toBeCloseTo((200 * 10 + 2000 * 20 + 2000 * 1 + 20 * 50) / 1e6, 9);
  });

  test("usage is estimated, and marked so, when the server counts none", async () => {
    const { run } = await startAgent(provider, [{ ...DONE, tokens: undefined }]);
    const { usage } = await run("task", { prompt: "word".repeat(1000) });
    expect(usage.estimated).toBe(true);
    expect(usage.inputTokens).toBeGreaterThanOrEqual(1000);
    expect(usage.inputTokens).toBeLessThan(1100);
  });

  test("at the step limit an agent stops, and leaves no listener on the signal", async () => {
    const { run, requests } = await startAgent(provider, [LOOK]);
    const { signal } = new AbortController();
    const { ending, usage } = await run("agent", { signal });
    expect(ending).toEqual({ kind: "timed-out" });
    expect(requests).toHaveLength(100);
    expect(usage.inputTokens).toBe(100_000);
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });

  test("near the step limit a role that owes a reply is made to give it", async () => {
    const { run, requests } = await startAgent(provider, ({ mustAnswer }) => (mustAnswer ? DONE : LOOK));
    expect((await run("write")).ending).toEqual(replied("Done."));
    expect(requests).toHaveLength(29);
    expect(requests.at(-1).note).toContain("Give your reply now");
  });

  test("tools are not run for a server that ignores the ban on them", async () => {
    const { run, requests } = await startAgent(provider, ({ turns }) => (turns < 29 ? LOOK : DONE));
    expect((await run("write")).ending).toEqual(replied("Done."));
    expect(requests.at(-1).results.at(-1)).toContain("Not run");
  });

  test("a call that was cut off is not run", async () => {
    const calls = ["whole", "half"].map((path) => ["create", { path, content: "x" }]);
    const { run, requests, place } = await startAgent(provider, [{ calls, stop: "cut-off" }, DONE]);
    await run("agent");
    expect(["whole", "half"].map((path) => existsSync(join(place.dir, path)))).toEqual([true, false]);
    expect(requests[1].results[1]).toContain("cut off");
  });

  test("a reply that was cut off is asked for once more", async () => {
    const cut = { text: '{"prompt": "Add', stop: "cut-off" };
    const { run, requests } = await startAgent(provider, [cut, DONE, cut]);
    expect((await run("task")).ending).toEqual(replied("Done."));
    expect(requests[1].note).toContain("cut off");
    expect((await run("task")).ending).toEqual(replied(cut.text));
    expect(requests).toHaveLength(4);
  });

  test("silence is a fault, unless an agent has done its work", async () => {
    const { run } = await startAgent(provider, [LOOK, { text: " " }]);
    expect((await run("agent")).ending.kind).toBe("replied");
    expect((await run("agent")).ending.failure.class).toBe("transient");
    expect((await run("review")).ending.failure.class).toBe("transient");
  });

  test("a refusal is no attempt to score, and no reason to stop the night", async () => {
    const { run } = await startAgent(provider, [{ text: "No.", stop: "refused" }]);
    const attempt = await run("agent");
    expect(attempt.ending.failure).toEqual({ class: "transient", detail: "The model refused. No." });
    expect(attempt.usage.inputTokens).toBe(1000);
    expect((await run("task")).ending).toEqual(replied("The model refused. No."));
  });

  test("a context that fills up is shortened, oldest output first", async () => {
    const files = { big: "a line of text\n".repeat(1000) };
    const { run, requests } = await startAgent(
      provider,
      ({ bytes, turns }) => {
        if (bytes > 70_000)
          return { status: 400, message: "prompt is too long", code: "context_length_exceeded" };
        return turns < 8 ? { thinking: "Again.", calls: [["read", { path: "big" }]] } : DONE;
      },
      { files },
    );
    expect((await run("agent")).ending).toEqual(replied("Done."));
    const { results, prompt } = requests.at(-1);
    expect(prompt).toBe("Do it.");
    expect(results).toHaveLength(8);
    expect(results[0]).toContain("left out");
    expect(results[7]).not.toContain("left out");
  });
});

test("Anthropic's cache marks follow the conversation", async () => {
  const { run, requests } = await startAgent("anthropic", [LOOK, LOOK, DONE]);
  await run("agent");
  const { system, messages } = requests[2].body;
  expect(system[0].cache_control).toEqual({ type: "ephemeral" });
  expect(messages.map(({ content }) => "cache_control" in content.at(-1))).toEqual([
    false,
    false,
    true,
    false,
    true,
  ]);
});

test("OpenAI's cache key is one for a prompt", async () => {
  const { run, requests } = await startAgent("openai", [LOOK, DONE]);
  await run("agent");
  await run("agent", { prompt: "Another." });
  const [first, second, other] = requests.map(({ body }) => body.prompt_cache_key);
  expect(second).toBe(first);
  expect(other).not.toBe(first);
});

test("a reply that fills Anthropic's context window is a context failure", async () => {
  const { run } = await startAgent("anthropic", [{ text: "{", stop: "context-full" }]);
  expect((await run("task")).ending.failure.class).toBe("context");
});

describe("AGENTS.md", () => {
  test.each([
    ["AGENTS.md", "Use {{tabs}}.\nAlways é."],
    ["agents.md", "\ufeffUse {{tabs}}.\r\nAlways é.\r\n"],
    ["Agents.MD", Buffer.from("\ufeffUse {{tabs}}.\r\nAlways é.", "utf16le")],
    ["AGENTS.md", Buffer.from("Use {{tabs}}.\nAlways é.", "latin1")],
  ])("is loaded from %s (%#)", async (name, content) => {
    const { run, requests } = await startAgent("openai", [DONE], { files: { [name]: content } });
    await run("agent");
    expect(requests[0].system).toContain("<agents-md>\nUse {{tabs}}.\nAlways é.\n</agents-md>");
  });

  test("may be a link, but not out of the workspace", async () => {
    const { run, requests, place } = await startAgent("openai", [DONE], {
      files: { "CLAUDE.md": "Inside." },
    });
    const other = { dir: tempDir(), scratchDir: place.scratchDir };
    for (const { dir } of [place, other]) symlinkSync(join(place.dir, "CLAUDE.md"), join(dir, "AGENTS.md"));
    await run("agent");
    await run("agent", { place: other });
    expect(requests.map(({ system }) => system.includes("Inside."))).toEqual([true, false]);
  });
});
