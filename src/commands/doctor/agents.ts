import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { AgentResult } from "../../agents/agent.js";
import { PRESETS } from "../../agents/presets/all.js";
import { parseSpec } from "../../agents/spec.js";
import { runJobInEmptyPlace } from "../../machinery/jobs/local-executor.js";
import { type Machine, openMachine } from "../../machinery/jobs/machine.js";
import { probeFault, probeJob } from "../../machinery/probe.js";
import type { Project } from "../../settings/project.js";
import type { Settings } from "../../settings/schema.js";
import { homeAt } from "../../store/home.js";
import { type Finding, ok, problem, problemFrom, warning } from "./finding.js";

export interface AgentChecks {
  readonly project: Project | null;
  readonly settings: Settings;
  readonly specs: readonly string[];
  readonly probe: boolean;
  readonly signal: AbortSignal;
  onCost(usd: number): void;
}

/** Tries the sandbox and each agent as a night would, but in a home of its own, which leaves a running night alone. */
export async function checkAgents(checks: AgentChecks): Promise<Finding[]> {
  const { project, settings, specs } = checks;
  const scratch = await mkdtemp(join(tmpdir(), "nightschool-doctor-"));
  let machine: Machine | undefined;
  try {
    const opened = await openMachine({
      settings: {
        ...settings,
        // A missing sandbox is a finding here, and the cache is not ours to trim.
        sandbox: settings.sandbox === "off" ? "off" : "auto",
        cacheLimit: Number.POSITIVE_INFINITY,
      },
      home: homeAt(scratch),
      repo: project?.repo ?? null,
      // Hiding a missing folder would create it.
      alsoHidden: project ? [project.home.state, project.home.reports].filter(existsSync) : [],
    });
    machine = opened;
    const sandbox = checkSandbox(opened, settings);
    const probe = checks.probe && sandbox.level !== "problem";
    return [
      sandbox,
      ...specs.flatMap(checkTried),
      ...(await Promise.all(specs.map((spec) => checkAgent(opened, spec, { ...checks, probe })))),
    ];
  } finally {
    await machine?.close();
    await rm(scratch, { recursive: true, force: true });
  }
}

function checkSandbox({ launcher }: Machine, { sandbox }: Settings): Finding {
  if (launcher.sandboxed) return ok("sandbox", "It works");
  if (sandbox === "off") {
    return warning(
      "sandbox",
      "It is off, so agents can read and write all that you can.",
      "Pass --sandbox auto.",
    );
  }
  const missing = problemFrom("sandbox", launcher.warning, "See docs/sandbox.md.");
  return sandbox === "require" ? missing : { ...missing, level: "warning" };
}

function checkTried(text: string): Finding[] {
  const spec = parseSpec(text);
  if (spec.kind !== "preset" || !PRESETS[spec.name].untried) return [];
  return [
    warning(
      "agent",
      `The preset ${spec.name} is untried: it follows the program's docs, and no test has run the program.`,
      "Start with --max-attempts 2, and read the attempts with 'nightschool trace'.",
    ),
  ];
}

async function checkAgent(machine: Machine, spec: string, checks: AgentChecks): Promise<Finding> {
  try {
    await machine.agent(spec);
    if (!checks.probe) return ok("agent", `${spec} was found. Its login was not checked`);
    const result = await runJobInEmptyPlace(
      machine,
      probeJob(spec, checks.settings),
      { role: "probe" },
      {
        signal: checks.signal,
        begin: () => ({ maxCostUsd: checks.settings.maxCost }),
        end: ({ usage }) => checks.onCost(usage.costUsd),
      },
    );
    return judgeProbe(spec, result);
  } catch (error) {
    return problemFrom("agent", error, "Install it, or name another agent.");
  }
}

function judgeProbe(spec: string, result: AgentResult): Finding {
  const { ending } = result;
  if (ending.kind === "aborted")
    return warning("agent", `The check of ${spec} was interrupted.`, "Run it again.");
  const fault = probeFault(result);
  if (fault === null) return ok("agent", `${spec} answers`);
  // A night waits these out.
  if (ending.kind === "failed" && ending.failure.class === "rate-limit") {
    return warning(
      "agent",
      `${spec} is at its limit: ${fault}`,
      "Wait for the limit to lift. A run does that by itself.",
    );
  }
  return problem(
    "agent",
    `${spec} cannot work: ${fault}`,
    "Start it by hand, and see that it is logged in and answers without asking.",
  );
}
