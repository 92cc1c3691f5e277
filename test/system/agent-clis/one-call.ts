import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { AgentRequest } from "../../../src/agents/agent.js";
import { createAgent } from "../../../src/agents/create-agent.js";
import { withOverrides } from "../../../src/agents/prices.js";
import type { Launcher } from "../../../src/process/launcher.js";
import { openLauncher } from "../../../src/process/open-launcher.js";
import type { RealProgram, Recording } from "../../agents/recordings.js";
import { commit, git, writeFiles } from "../../helpers/repo.js";
import { PROGRAMS, type TaskEnvironment } from "./programs.js";

/** The agent is told of a short timeout, so that it soon gives up on retries. A busy machine gets longer. */
const TOLD_TIMEOUT_MS = 24_000;
const REAL_TIMEOUT_MS = 150_000;

interface CallOptions extends Partial<AgentRequest> {
  files?: Record<string, string>;
  commit?: boolean;
  sandbox?: "require" | "off";
  /** Runs the time out at a chosen moment. */
  timeUp?: AbortSignal;
}

/** One call of the real program through its preset and the real launcher. */
export async function callOnce(name: RealProgram, stage: TaskEnvironment, options: CallOptions = {}) {
  const {
    files = {},
    commit: isCommitted,
    sandbox = "off",
    timeUp = new AbortController().signal,
    ...request
  } = options;
  const place = { dir: join(stage.root, "work"), scratchDir: join(stage.root, "scratch") };
  mkdirSync(place.dir, { recursive: true });
  git(place.dir, "init", "-q");
  if (isCommitted) commit(place.dir, "Start", files);
  else writeFiles(place.dir, files);

  const real = await openLauncher({ sandbox, hidden: [], ledgerDir: join(stage.root, "ledger") });
  const recording: Recording = { ending: "exited", exitCode: null, stdout: "", stderr: "" };
  const launcher: Launcher = {
    async run(process) {
      // Errands, such as asking for the version, are no part of the recording.
      if (!process.onLine) return real.run(process);
      const signal = AbortSignal.any([timeUp, ...(process.signal ? [process.signal] : [])]);
      const result = await real.run({ ...process, signal, timeoutMs: REAL_TIMEOUT_MS });
      return Object.assign(recording, result, timeUp.aborted && { ending: "timed-out" as const });
    },
  };
  const context = { launcher, prices: withOverrides(), env: stage.env, passEnv: [], cwd: stage.root };
  const agent = await createAgent(PROGRAMS[name].spec, context);
  const result = await agent.run({
    role: "agent",
    prompt: "Do it.",
    place,
    timeoutMs: TOLD_TIMEOUT_MS,
    ...request,
  });
  await real.close();
  return { ...result, recording, dir: place.dir };
}
