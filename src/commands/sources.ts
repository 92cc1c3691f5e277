import { kindOfDoc } from "../agent-docs/files/doc-kinds.js";
import { isEntryFile } from "../agent-docs/files/paths.js";
import { findAgentDocs, readAgentDocs } from "../agent-docs/loading/agent-docs.js";
import { readLayout } from "../agent-docs/loading/layout.js";
import { hidingNotices, leftOutNotices, siteNotices } from "../agent-docs/loading/notices.js";
import { knownProgram } from "../agents/known-program.js";
import { installedPresets } from "../agents/spec.js";
import type { Project } from "../settings/project.js";
import type { Setting, Settings } from "../settings/schema.js";
import type { IsAgentDoc } from "../stages/tasks/history/real-change.js";
import { historySource } from "../stages/tasks/history/source.js";
import { promptSource, storedCases } from "../stages/tasks/prompt-source.js";
import type { TaskSource } from "../stages/tasks/source.js";
import { peekStore } from "../store/store.js";
import { UsageError } from "../support/errors.js";
import type { DocSet } from "../workspace/doc-set.js";
import type { Repository } from "../workspace/repository.js";

interface Opening extends Pick<Project, "repo" | "home" | "settings"> {
  readonly initCommand: string | undefined;
  readonly isAgentDoc: IsAgentDoc;
  readonly dryRun: boolean;
}

/** Each source but the history, by the settings that ask for it. */
const SOURCES: readonly (readonly [readonly Setting[], (at: Opening) => TaskSource | Promise<TaskSource>])[] =
  [
    [
      ["prompt"],
      ({ repo, settings }) =>
        promptSource(repo, settings.prompt ?? "", settings.expect ?? [], settings.initCommand),
    ],
    [
      ["evals"],
      async (at) =>
        (await import("../stages/tasks/evals/source.js")).evalSource(at.repo, at.settings.evals ?? [], at),
    ],
    [
      ["feature", "features"],
      async (at) => {
        const { savedFeatures } = await import("../stages/tasks/features/file.js");
        const { featureSource } = await import("../stages/tasks/features/source.js");
        return featureSource(at.repo, at.settings.features ?? savedFeatures(at.home), {
          ...at,
          only: at.settings.feature,
        });
      },
    ],
  ];

function sourceOf(at: Opening): TaskSource | Promise<TaskSource> {
  const [, open] = SOURCES.find(([names]) => names.some((name) => at.settings[name] !== undefined)) ?? [];
  return open ? open(at) : historyWithCases(at);
}

/** Stored prompts come first, so that no limit cuts them off. */
async function historyWithCases(at: Opening): Promise<TaskSource> {
  const history = await historySource(at.repo, { ...at, commits: at.settings.commits });
  const store = peekStore(at.home);
  try {
    return {
      ...history,
      candidates: [...storedCases(store, at.repo, at.initCommand), ...history.candidates],
    };
  } finally {
    store.close();
  }
}

export function checkOneSource(settings: Settings): void {
  if (settings.expect?.length && settings.prompt === undefined)
    throw new UsageError(
      "--expect says what an attempt at one request must do. Give that request with --prompt.",
    );
  const named = SOURCES.flatMap(([names]) => names.find((name) => settings[name] !== undefined) ?? []).map(
    (name) => `--${name}`,
  );
  if (named.length > 1) throw new UsageError(`${named.join(" and ")} each name the tasks. Give only one.`);
}

/** With `dryRun`, nothing is cloned or written. */
export async function openSource(project: Project, { dryRun = false } = {}): Promise<TaskSource> {
  const { repo, settings } = project;
  const { docs, leftOut } = await findAgentDocs(repo, "work-tree");
  const source = await sourceOf({
    ...project,
    initCommand: settings.initCommand,
    isAgentDoc: docTest(docs),
    dryRun,
  });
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

export async function agentDocTest(repo: Repository): Promise<IsAgentDoc> {
  return docTest(await readAgentDocs(repo, "work-tree"));
}

/** Also true for a rule or nested entry file that is gone today. */
function docTest(docs: DocSet): IsAgentDoc {
  return (path) => isEntryFile(path) || kindOfDoc(path) !== null || Object.hasOwn(docs, path);
}
