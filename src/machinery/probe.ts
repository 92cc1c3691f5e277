import type { AgentResult } from "../agents/agent.js";
import { parseSpec } from "../agents/spec.js";
import { denialIn } from "../process/sandbox/denial.js";
import type { Settings } from "../settings/schema.js";
import { CannotWorkError } from "../support/errors.js";
import { renderPrompt } from "../support/prompts.js";
import { oneLine } from "../support/text.js";
import type { Executor, Job } from "./jobs/executor.js";
import { runJobInEmptyPlace } from "./jobs/local-executor.js";
import type { Machine } from "./jobs/machine.js";
import type { Calls } from "./money/calls.js";

const PROBE_TIMEOUT_MS = 120_000;
/** What the command in prompts/probe-shell.md prints. */
const SHELL_WORKED = "THE SHELL WORKS";
const LOGIN_TROUBLE =
  /\b(log ?in|not (logged|signed) in|(logged|signed) out|sign in|api[ _-]?key|unauthori[sz]ed|(not |un)authenticated|authenticate|authentication|expired|credit balance)\b/i;

interface Needs {
  readonly calls: Calls;
  readonly machine: Machine;
  readonly executor: Executor;
  readonly writers: readonly string[];
  readonly settings: Pick<Settings, "reviewTimeout" | "sandbox">;
}

export function probeJob(agent: string, { reviewTimeout, sandbox }: Needs["settings"]): Job {
  // A sandbox can let a program answer and still break each of its commands.
  const prompt = renderPrompt(
    parseSpec(agent).kind === "preset" && sandbox !== "off" ? "probe-shell" : "probe",
  );
  return { agent, prompt, timeoutMs: Math.min(PROBE_TIMEOUT_MS, reviewTimeout) };
}

/** Some programs print their complaint and exit 0. Only a probe's reply is read this way, never an attempt's. */
export function probeFault({ ending, trace }: AgentResult): string | null {
  for (const step of trace) {
    const denial = step.kind === "tool" && denialIn(step.output);
    // A line from a shell's start-up files does no harm if the command then worked.
    if (denial && !step.output.includes(SHELL_WORKED))
      return `its shell failed ("${oneLine(step.output)}"). ${denial}`;
  }
  if (ending.kind === "failed") return ending.failure.detail;
  if (ending.kind === "timed-out")
    return "it did not answer a one-word request. It may be waiting for input.";
  if (ending.kind === "aborted" || /\bready\b/i.test(ending.reply) || !LOGIN_TROUBLE.test(ending.reply))
    return null;
  return `it seems to be logged out ("${oneLine(ending.reply)}"). Log in, or set its API key, and run again.`;
}

/** Asks each agent for one word before real money is spent. Throws `CannotWorkError` with the fix. */
export async function probeAgents(
  { calls, machine, executor, writers, settings }: Needs,
  specs: readonly string[],
): Promise<void> {
  const probe = async (agent: string): Promise<string | null> => {
    const kind = { role: "probe", agent } as const;
    const job = probeJob(agent, settings);
    const result = await calls.buy(kind, job.prompt, (control) =>
      writers.includes(agent)
        ? runJobInEmptyPlace(machine, job, kind, control)
        : executor.probe(job, control),
    );
    const fault = result && probeFault(result);
    return fault && `The agent "${agent}" cannot work: ${fault}`;
  };
  const faults = await Promise.all([...new Set(specs)].map(probe));
  const fault = faults.find((text) => text !== null);
  if (fault) throw new CannotWorkError(fault);
}
