import { writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, join } from "node:path";
import type { ProcessResult } from "../process/launcher.js";
import type { Agent, AgentEnding, AgentRequest, AgentResult } from "./agent.js";
import { agentEnv, MODEL_PROVIDER_KEYS } from "./agent-env.js";
import { withCallFolder } from "./call-folder.js";
import { resolveCommandLine } from "./command-line.js";
import { commandUsage } from "./command-usage.js";
import { complaintIn } from "./complaint.js";
import type { AgentContext } from "./context.js";
import { exitFailure } from "./exit-failure.js";
import { stateFoldersOf } from "./presets/all.js";
import { promptArgument } from "./prompt-argument.js";
import { resetFromMessage } from "./reset-time.js";
import { Trace } from "./trace.js";

/** EX_TEMPFAIL in sysexits.h. */
const RATE_LIMIT_EXIT = 75;

export function createCommandAgent(
  spec: string,
  argv: readonly [string, ...string[]],
  context: AgentContext,
): Agent {
  const commandIn = resolveCommandLine(argv, context);
  const program = basename(argv[0]);

  async function call(request: AgentRequest, folder: string): Promise<AgentResult> {
    const promptFile = join(folder, "prompt.md");
    const usageFile = join(folder, "usage.json");
    await writeFile(promptFile, request.prompt);
    const command = commandIn(request.place.dir);
    const result = await context.launcher.run({
      argv: [...command.argv, promptArgument(request.prompt, promptFile)],
      userWords: command.argv,
      place: request.place,
      env: {
        ...agentEnv(context, request, [MODEL_PROVIDER_KEYS]),
        NIGHTSCHOOL_PROMPT_FILE: promptFile,
        NIGHTSCHOOL_USAGE_FILE: usageFile,
        ...(request.maxCostUsd !== undefined && { NIGHTSCHOOL_MAX_COST_USD: `${request.maxCostUsd}` }),
      },
      timeoutMs: request.timeoutMs,
      signal: request.signal,
      readable: command.readable,
      writable: stateFoldersOf(program, context.env, context.env.HOME || homedir()),
    });

    const trace = new Trace();
    trace.text(result.stderr);
    trace.text(result.stdout);
    const input = result.ending === "not-started" ? 0 : request.prompt.length;
    return {
      ending: endingOf(program, request, result),
      usage: await commandUsage(usageFile, { input, output: result.stdout.length }, context.prices, trace),
      trace: trace.steps(),
      durationMs: result.durationMs,
    };
  }

  return {
    spec,
    run: (request) => withCallFolder(request.place, (dir) => call(request, dir)),
  };
}

function endingOf(program: string, request: AgentRequest, result: ProcessResult): AgentEnding {
  if (result.ending === "aborted" || result.ending === "timed-out") return { kind: result.ending };
  const failure = exitFailure(program, result);
  if (result.exitCode === RATE_LIMIT_EXIT) {
    const resetAt = resetFromMessage(result.stderr.slice(-1000), Date.now());
    return { kind: "failed", failure: { class: "rate-limit", detail: failure.detail, resetAt } };
  }
  const complaint = complaintIn(result.stdout) ?? complaintIn(result.stderr);
  const told = complaint && { ...complaint, detail: `${program} said: ${complaint.detail}` };
  if (result.exitCode !== 0)
    return { kind: "failed", failure: failure.class === "transient" ? (told ?? failure) : failure };

  // Some programs exit 0 when logged out or at a limit. Only the diff can tell that of an attempt.
  const reply = result.stdout;
  if (request.role === "agent") return { kind: "replied", reply, ...(told && { complaint: told }) };
  if (reply.trim() === "" && failure.class !== "transient") return { kind: "failed", failure };
  const onlyComplains = told && !reply.trim().includes("\n") && complaintIn(reply);
  return onlyComplains ? { kind: "failed", failure: told } : { kind: "replied", reply };
}
