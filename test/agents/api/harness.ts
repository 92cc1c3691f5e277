import { onTestFinished } from "vitest";
import { createApiAgent } from "../../../src/agents/api/api-agent.js";
import { withOverrides } from "../../../src/agents/prices.js";
import { openLauncher } from "../../../src/process/open-launcher.js";
import { tempDir, writeFiles } from "../../helpers/repo.js";
import { startMock } from "./mock/server.js";

export const LOOK = { calls: [["read", { path: "." }]] };
export const DONE = { text: "Done." };
export const replied = (reply) => ({ kind: "replied", reply });

const price = { input: 10, output: 50, cachedInput: 1, cacheWrite: 20 };
const prices = withOverrides({ default: price, m: price });

export async function openWorkspace(files = {}) {
  const place = { dir: tempDir(), scratchDir: tempDir() };
  writeFiles(place.dir, files);
  const launcher = await openLauncher({ sandbox: "off", hidden: [], ledgerDir: tempDir() });
  onTestFinished(() => launcher.close());
  return { place, launcher };
}

/** The real SDK, launcher and tools, against a mock that follows `script`. */
export async function startAgent(provider, script, { files = {}, env = {}, passEnv = [], model = "m" } = {}) {
  const mock = await startMock(provider, script);
  const { place, launcher } = await openWorkspace(files);
  const agent = await createApiAgent(
    { provider, model },
    { launcher, prices, passEnv, cwd: place.dir, env: { PATH: process.env.PATH, ...mock.env, ...env } },
  );
  const run = (role, request = {}) =>
    agent.run({ role, prompt: "Do it.", place, timeoutMs: 120_000, ...request });
  return { agent, mock, requests: mock.requests, place, run };
}
