import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { createApiAgent } from "../../../src/agents/api/api-agent.js";
import { withOverrides } from "../../../src/agents/prices.js";
import { openWorkspace, replied } from "./harness.js";

const refusal = (status, message, more = {}) => [status, { error: { message, ...more } }];
const NO_TOOLS = refusal(
  400,
  "Function tools with reasoning_effort are not supported for gpt-5.6 in /v1/chat/completions. To use function tools, use /v1/responses or set reasoning_effort to 'none'.",
);
const usage = { input_tokens: 1000, input_tokens_details: { cached_tokens: 600 }, output_tokens: 50 };
const answer = (...output) => [200, { error: null, output, usage }];
const said = (text) => ({ type: "message", role: "assistant", content: [{ type: "output_text", text }] });
const THOUGHT = { type: "reasoning", id: "rs_1", summary: [], encrypted_content: "sealed" };
const CALL = {
  type: "function_call",
  call_id: "call_1",
  name: "create",
  arguments: '{"path":"a.txt","content":"made"}',
};

/** Each route answers from its list in turn. One without a list does not exist. */
async function start(routes) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const route = request.url.split("/").at(-1);
    requests.push({ route, body: await json(request) });
    const [status, body] = routes[route]?.shift() ?? refusal(404, "No such route");
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const { place, launcher } = await openWorkspace();
  const env = { OPENAI_BASE_URL: `http://127.0.0.1:${server.address().port}/v1` };
  const context = { launcher, prices: withOverrides(), passEnv: [], cwd: place.dir, env };
  const agent = await createApiAgent({ provider: "openai", model: "gpt-5.6" }, context);
  const run = (role, more = {}) => agent.run({ role, prompt: "Do it.", place, timeoutMs: 60_000, ...more });
  return { run, requests, place };
}

test("a model that takes tools only through the Responses API works there, with its reasoning", async () => {
  const { run, requests, place } = await start({
    completions: [NO_TOOLS],
    responses: [answer(THOUGHT, CALL), answer(said("Done."))],
  });
  const { ending, usage } = await run("agent");
  expect(ending).toEqual(replied("Done."));
  expect(readFileSync(join(place.dir, "a.txt"), "utf8")).toBe("made");
  expect(usage.costUsd).toBeCloseTo((2 * (400 * 4 + 600 * 0.4 + 50 * 20)) / 1e6, 9);
  expect(requests.map(({ route }) => route)).toEqual(["completions", "responses", "responses"]);
  expect(requests[2].body).toMatchObject({
    store: false,
    input: [{ role: "user" }, THOUGHT, CALL, { type: "function_call_output", call_id: "call_1" }],
  });
});

test("a model that is served only there gets the reply's schema, and no sealed reasoning if it has none", async () => {
  const { run, requests } = await start({
    completions: [
      refusal(404, "This model is only supported in v1/responses and not in v1/chat/completions."),
    ],
    responses: [refusal(400, "Encrypted content is not supported with this model."), answer(said('{"a":1}'))],
  });
  expect((await run("task", { replySchema: z.object({ a: z.number() }) })).ending).toEqual(
    replied('{"a":1}'),
  );
  expect(requests[2].body.text.format).toMatchObject({ type: "json_schema", schema: { required: ["a"] } });
  expect(requests[2].body.include).toBeUndefined();
});

test("behind a gateway without that API, reasoning is turned off instead", async () => {
  const done = [200, { choices: [{ message: { content: "Done." } }] }];
  const { run, requests } = await start({ completions: [NO_TOOLS, done] });
  expect((await run("agent")).ending).toEqual(replied("Done."));
  expect(requests.at(-1).body.reasoning_effort).toBe("none");
});

test("an empty account is told by its type, whatever its code", async () => {
  const empty = refusal(429, "Nothing is left.", { type: "insufficient_quota", code: "some_new_code" });
  const { run } = await start({ completions: [NO_TOOLS], responses: [empty] });
  expect((await run("agent")).ending.failure).toMatchObject({
    class: "fatal",
    detail: expect.stringContaining("Add credit"),
  });
});

test("each message goes back with its phase", async () => {
  const remark = (text) => ({ ...said(text), phase: "commentary" });
  const { run, requests } = await start({
    completions: [NO_TOOLS],
    responses: [answer(remark("First."), THOUGHT, remark("Second."), CALL), answer(said("Done."))],
  });
  await run("agent");
  const sentBack = (content) => ({ role: "assistant", content, phase: "commentary" });
  expect(requests[2].body.input.slice(1, 5)).toEqual([
    sentBack("First."),
    THOUGHT,
    sentBack("Second."),
    CALL,
  ]);
});

test("Gemini gets its signatures back, even in a shortened conversation, and its thinking is counted", async () => {
  const extra_content = { google: { thought_signature: "signed" } };
  const reasoning_details = [{ type: "reasoning.encrypted", data: "more" }];
  const call = { id: "1", function: { name: "read", arguments: '{"path":"."}' }, extra_content };
  const usage = { prompt_tokens: 100, completion_tokens: 10, total_tokens: 500 };
  const turn = (message) => [200, { choices: [{ message }], usage }];
  const { run, requests } = await start({
    completions: [
      turn({ tool_calls: [call], reasoning_details }),
      [400, [{ error: { message: "The input is too long." } }]],
      turn({ content: "Done." }),
    ],
  });
  expect(await run("agent")).toMatchObject({ ending: replied("Done."), usage: { outputTokens: 800 } });
  expect(requests[1].body.messages[2]).toMatchObject({ tool_calls: [call], reasoning_details });
  expect(requests[2].body.messages[2]).toMatchObject({ tool_calls: [call] });
});

test.each([
  [[{ error: { code: 400, message: "The cause." } }]],
  [{ message: "The cause." }],
  [{ detail: "The cause." }],
])("an error's cause is shown from the body %j", async (body) => {
  const { run } = await start({ completions: [[400, body]] });
  expect((await run("agent")).ending.failure.detail).toContain("The cause.");
});

test("deeply nested arguments cost only their own call", async () => {
  const deep = { ...CALL, arguments: `{"path":${"[".repeat(50_000)}${"]".repeat(50_000)}}` };
  const { run, requests } = await start({
    completions: [NO_TOOLS],
    responses: [answer(deep), answer(said("Done."))],
  });
  expect((await run("agent")).ending).toEqual(replied("Done."));
  expect(requests[2].body.input.at(-1).output).toContain("Wrong arguments");
});

test("an answer past the limit fails with that limit", async () => {
  const { run } = await start({
    completions: [[200, { choices: [{ message: { content: "a".repeat(17 * 2 ** 20) } }] }]],
  });
  expect((await run("agent")).ending.failure.detail).toBe("The server's answer is over 16 MB.");
});
