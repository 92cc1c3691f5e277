import { installedPresets } from "../agents/spec.js";
import { findAgentDocs, readAgentDocs } from "../edits/agent-docs.js";
import { kindOfDoc } from "../edits/doc-kinds.js";
import { readLayout } from "../edits/layout.js";
import { hidingNotices, leftOutNotices, siteNotices } from "../edits/notices.js";
import { isEntryFile } from "../edits/paths.js";
import { createGate } from "../gate/gates.js";
import { loadCriteria } from "../review/criteria.js";
import { loadPolicy } from "../review/policy.js";
import type { Project } from "../settings/project.js";
import type { Settings } from "../settings/schema.js";
import { UsageError } from "../support/errors.js";
import { evalSource } from "../tasks/evals/source.js";
import { savedFeatures } from "../tasks/features/file.js";
import { featureSource } from "../tasks/features/source.js";
import { historySource } from "../tasks/history.js";
import { promptSource } from "../tasks/prompt-source.js";
import type { IsAgentDoc } from "../tasks/real-change.js";
import type { TaskSource } from "../tasks/task.js";
import type { DocSet } from "../workspace/doc-set.js";
import type { Repository } from "../workspace/repository.js";
import { chooseCast, knownProgram } from "./cast.js";
import type { Plan } from "./night.js";

/** Reads and checks every input, so that a bad one is found before anything is written or spent. */
export function makePlan(project: Project): Plan {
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
  const gate = createGate(settings.gate ?? (isSingleTask ? "same-task" : "forward"));
  return { project, settings, criteria, policy, gate, cast: chooseCast(settings, process.env) };
}

function checkOneSource({ prompt, evals, features, feature }: Settings): void {
  const named = Object.entries({ prompt, evals, [feature ? "feature" : "features"]: features ?? feature })
    .filter(([, value]) => value !== undefined)
    .map(([name]) => `--${name}`);
  if (named.length > 1) throw new UsageError(`${named.join(" and ")} each name the tasks. Give only one.`);
}

/** With `dryRun`, nothing is cloned or written. */
export async function openSource(project: Project, { dryRun = false } = {}): Promise<TaskSource> {
  const { repo, settings } = project;
  const { docs, leftOut } = await findAgentDocs(repo, "work-tree");
  const source = await sourceOf(project, docTest(docs), dryRun);
  const agent = settings.agent ?? installedPresets(process.env)[0];
  const reader = agent === undefined ? undefined : knownProgram(agent);
  const notices = [
    ...leftOutNotices(leftOut),
    ...(settings.scope === undefined ? siteNotices(await readLayout(repo, docs)) : []),
    ...(reader === undefined ? [] : hidingNotices(reader, docs)),
  ];
  return {
    ...source,
    notices: [...source.notices, ...notices.map(({ message, fix }) => `${message} ${fix}`)],
  };
}

async function sourceOf(
  { repo, home, settings }: Project,
  isAgentDoc: IsAgentDoc,
  dryRun: boolean,
): Promise<TaskSource> {
  const { initCommand, evals, features, feature } = settings;
  if (settings.prompt !== undefined) return promptSource(repo, settings.prompt, initCommand);
  const options = { initCommand, isAgentDoc };
  if (evals !== undefined) return evalSource(repo, evals, { ...options, home, dryRun });
  if ((features ?? feature) !== undefined) {
    return featureSource(repo, features ?? savedFeatures(home), { ...options, only: feature });
  }
  return historySource(repo, { ...options, commits: settings.commits });
}

export async function agentDocTest(repo: Repository): Promise<IsAgentDoc> {
  return docTest(await readAgentDocs(repo, "work-tree"));
}

/** Also true for a rule or nested entry file that is gone today. */
function docTest(docs: DocSet): IsAgentDoc {
  return (path) => isEntryFile(path) || kindOfDoc(path) !== null || Object.hasOwn(docs, path);
}
