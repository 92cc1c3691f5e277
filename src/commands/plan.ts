import { installedPresets } from "../agents/spec.js";
import type { Setup } from "../machinery/roles.js";
import { chooseRoles } from "../machinery/roles.js";
import { loadPolicy } from "../settings/policy.js";
import type { Project } from "../settings/project.js";
import type { Criteria } from "../stages/reviews/criteria.js";
import { loadCriteria } from "../stages/reviews/criteria.js";
import type { History } from "../stages/tasks/agenda.js";
import { mostSubstantialFirst } from "../stages/tasks/agenda.js";
import type { Candidate, TaskSource } from "../stages/tasks/source.js";
import type { Gate } from "../stages/trial/gate/gate.js";
import { createGate } from "../stages/trial/gate/gates.js";
import { UsageError } from "../support/errors.js";
import { checkOneSource } from "./sources.js";

const USUAL_AGENT = "claude";

/** What a run is to do. */
export interface Plan extends Setup {
  readonly gate: Gate;
  readonly criteria: Criteria;
  readonly policy: string;
}

/** `--commits` names where to start, and other sources have an order of their own. */
export function choosesTasks({ project, gate }: Plan, source: Pick<TaskSource, "name">): boolean {
  const commits = project.fromFlags.commits ?? project.fromFile.commits;
  return source.name === "history" && commits === undefined && gate.triesLaterTasks;
}

/** Null where a survey's lessons could not be tried on later commits. */
export function historyOf(plan: Plan, source: Pick<TaskSource, "name" | "outlines">): History | null {
  if (source.name !== "history" || !plan.gate.triesLaterTasks) return null;
  return {
    repo: plan.project.repo,
    commits: plan.settings.commits,
    chooses: choosesTasks(plan, source),
    outlines: source.outlines,
  };
}

/** A same-task trial doubles the attempts again for each edit. */
export function expectedAttemptsPerTask({ gate, settings }: Plan): number {
  return settings.attemptsPerTask * (gate.triesLaterTasks ? 1 : 3);
}

/**
 * Reads and checks every input, so that a bad one is found before anything is written or spent. A dry run
 * needs no agent: where none is installed, it is priced for the usual one.
 */
export function makePlan(project: Project, { dryRun = false } = {}): Plan {
  const { settings } = project;
  checkOneSource(settings);
  const criteria = loadCriteria(settings.criteria);
  const policy = loadPolicy(project.repo.root, settings.policy);
  const isSingleTask = (settings.prompt ?? settings.feature) !== undefined;
  if (isSingleTask && settings.gate === "forward") {
    throw new UsageError(
      "The forward gate tests edits on other tasks, and there is only one. Use --gate same-task.",
    );
  }
  const gate = createGate(settings.gate ?? (isSingleTask ? "same-task" : "forward"), settings.objective);
  if (settings.objective === "cost" && !gate.triesLaterTasks) {
    throw new UsageError(
      "Cost swings too much to be judged on one task. Give --objective cost several tasks, and the forward gate.",
    );
  }
  const roles = chooseRoles(
    dryRun && lacksAgent(settings) ? { ...settings, agent: USUAL_AGENT } : settings,
    process.env,
  );
  return { project, settings, criteria, policy, gate, roles };
}

export function lacksAgent({ agent }: Plan["settings"]): boolean {
  return agent === undefined && installedPresets(process.env).length === 0;
}

/** For commands that learn nothing on the way, where a limit need only cut off the least telling tasks. */
export async function mostTellingFirst(
  plan: Plan,
  source: TaskSource,
  candidates: readonly Candidate[],
): Promise<readonly Candidate[]> {
  return choosesTasks(plan, source) ? mostSubstantialFirst(source, candidates) : candidates;
}
