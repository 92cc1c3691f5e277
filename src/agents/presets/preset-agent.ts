import { homedir } from "node:os";
import type { ProcessResult } from "../../process/launcher.js";
import { findProgram } from "../../process/paths.js";
import { CannotWorkError, messageOf } from "../../support/errors.js";
import type { Agent, AgentEnding, AgentRequest, AgentResult, Failure } from "../agent.js";
import { agentEnv } from "../agent-env.js";
import { withCallFolder } from "../call-folder.js";
import type { AgentContext } from "../context.js";
import { exitFailure } from "../exit-failure.js";
import { LOGIN_FIX } from "../http-failure.js";
import { neededToRun } from "../program-files.js";
import type { Tuning } from "../tuning.js";
import { accountOf, PRESETS, type PresetName, programOf } from "./all.js";
import { CLOUD_SECRETS, cloudFiles } from "./clouds.js";
import { Output } from "./output.js";
import type { Account, Invocation, Preset } from "./preset.js";
import { Progress } from "./progress.js";
import { withRenewalLock } from "./renewal.js";
import { withHarmlessSettings } from "./repo-settings.js";

const MERGE_STDERR = ["/bin/sh", "-c", 'exec "$0" "$@" 2>&1'];
const HELPER_TIMEOUT_MS = 60_000;

export function createPresetAgent(
  spec: string,
  choice: { readonly name: PresetName; readonly model: string | undefined; readonly tuning?: Tuning },
  context: AgentContext,
): Agent {
  const { name, model } = choice;
  const preset = PRESETS[name];
  const program = findProgram(programOf(name), context.env, context.cwd);
  if (program === undefined) {
    throw new CannotWorkError(
      `The agent "${name}" is not installed, or not on PATH. ${preset.install}, or choose another agent.`,
    );
  }
  const readable = neededToRun(program);
  const home = context.env.HOME || homedir();

  const runHelper = (
    request: AgentRequest,
    argv: string[],
    writable: string[] = [],
  ): Promise<ProcessResult> => {
    const env = agentEnv(context, request, []);
    return context.launcher.run({
      argv,
      place: request.place,
      env,
      timeoutMs: HELPER_TIMEOUT_MS,
      readable,
      writable,
    });
  };
  let known = "";
  const versionFor = async (request: AgentRequest): Promise<string> => {
    known ||= (await runHelper(request, [program, "--version"], preset.stateFolders(context.env, home)))
      .stdout;
    return known;
  };

  const call = async (request: AgentRequest, folder: string, progress: Progress): Promise<AgentResult> => {
    const { cloud } = accountOf(choice, context.env);
    const env = agentEnv(context, request, [
      ...preset.secrets(model),
      ...(cloud ? [CLOUD_SECRETS[cloud]] : []),
    ]);
    const login = cloudFiles(cloud, env, home);
    const invocation = await preset.prepare({
      request,
      tuning: choice.tuning ?? {},
      model,
      env,
      home,
      folder,
      version: () => versionFor(request),
    });
    const output = new Output((invocation.reader ?? preset.reader)(progress, model));
    const start = (signal: AbortSignal): Promise<ProcessResult> =>
      context.launcher.run({
        argv: [...(output.readsStderr ? MERGE_STDERR : []), program, ...invocation.args],
        userWords: [],
        place: request.place,
        env: { ...env, ...invocation.env },
        // A first slash would make the prompt one of the program's own commands.
        input: invocation.hasPrompt ? undefined : request.prompt.replace(/^\s*\//, "\u2060/"),
        timeoutMs: request.timeoutMs,
        signal,
        // After SIGINT the programs still tell what they spent.
        stopSignal: "SIGINT",
        onLine: (line) => output.line(line),
        writable: [...invocation.writable, ...login.writable],
        readable: [...readable, ...login.readable],
      });
    const git = (args: string[]): Promise<unknown> => runHelper(request, ["git", ...args]);
    const result = await withHarmlessSettings(
      { dir: request.place.dir, keys: preset.repoSettings ?? {}, git },
      () => progress.watch(request.signal, start),
    ).finally(() => cleanUp(invocation, progress));
    const ending = endingOf(name, request, output.end(result), progress);
    if (output.skipped) progress.trace.text(`[${output.skipped}]`);
    if (progress.usage.inputTokens === 0 && invocation.savedSpending) {
      progress.spentInAll(await invocation.savedSpending().catch(() => []));
    }
    return {
      ending:
        ending.kind === "failed"
          ? { ...ending, failure: withAdvice(ending.failure, preset, output) }
          : ending,
      usage: progress.usage,
      trace: progress.trace.steps(),
      durationMs: result.durationMs,
    };
  };

  return {
    spec,
    run(request) {
      const { timeoutMs, signal, place } = request;
      const progress = new Progress(context.prices, timeoutMs);
      const renewal = (): Account["renewal"] => accountOf(choice, context.env).renewal;
      return withRenewalLock({ renewal, hasAnswered: () => progress.hasAnswered, timeoutMs, signal }, () =>
        withCallFolder(place, (folder) => call(request, folder, progress)),
      );
    },
  };
}

/** A paid result must outlive a failed clean-up. */
async function cleanUp({ after }: Invocation, { trace }: Progress): Promise<void> {
  try {
    await after?.();
  } catch (error) {
    trace.text(`[nightschool could not clean up after the program: ${messageOf(error)}]`);
  }
}

function endingOf(
  name: string,
  request: AgentRequest,
  result: ProcessResult,
  progress: Progress,
): AgentEnding {
  const failed = (failure: Failure): AgentEnding => ({ kind: "failed", failure });
  const silence: Failure = { class: "transient", detail: `${name} got no answer from its model.` };
  const { ending, hasAnswered } = progress;

  // A reply that is whole has been paid for, even if the program then had to be stopped.
  if (ending?.kind === "replied" && hasAnswered) return ending;
  if (result.ending === "aborted") {
    const gaveUpOn = request.signal?.aborted ? undefined : progress.gaveUpOn;
    return gaveUpOn ? failed(gaveUpOn) : { kind: "aborted" };
  }
  if (result.ending === "timed-out") {
    const fault = progress.providerDelay ?? (hasAnswered ? undefined : silence);
    return fault ? failed(fault) : { kind: "timed-out" };
  }
  if (ending) return ending.kind === "replied" ? failed(silence) : ending;
  return failed(progress.retrying ?? exitFailure(name, result));
}

function withAdvice(failure: Failure, preset: Preset, { skipped }: Output): Failure {
  const detail = failure.detail.replace(LOGIN_FIX, preset.login);
  return { ...failure, detail: skipped ? `${detail} (${skipped})` : detail };
}
