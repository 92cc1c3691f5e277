import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { installedPresets } from "../../agents/spec.js";
import { chooseRoles } from "../../machinery/roles.js";
import type { Project } from "../../settings/project.js";
import { offerTrials } from "../../stages/day/evidence.js";
import { DAY_AGENTS, HOOK_FILES } from "../../stages/day/hooks/agents.js";
import { type HookChange, installHooks, isTracked, uninstallHooks } from "../../stages/day/hooks/install.js";
import { lockHome } from "../../store/lock.js";
import { eraseConversationTasks } from "../../store/purge.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { renderPrompt } from "../../support/prompts.js";
import { count, oneLine } from "../../support/text.js";

const LONGEST_STYLE = 2000;

export interface InstallRequest {
  readonly agents: readonly string[];
  /** Each stays as it was if it is not given. */
  readonly trials?: boolean;
  readonly style?: string;
}

export interface Installed {
  readonly hooks: HookChange[];
  readonly notices: string[];
}

function checked(agents: readonly string[]): readonly string[] {
  const unknown = agents.find((name) => !DAY_AGENTS.includes(name));
  if (unknown === undefined) return agents;
  throw new UsageError(`--agent: "${oneLine(unknown, 40)}" is none of ${DAY_AGENTS.join(", ")}.`);
}

/** Those that are installed, or whose settings folder is in the repository. */
function agentsInUse(root: string): string[] {
  const installed: readonly string[] = installedPresets(process.env);
  return DAY_AGENTS.filter((name) => installed.includes(name) || existsSync(join(root, `.${name}`)));
}

function readerOf({ settings }: Project): string {
  try {
    return `the night's writer, now ${chooseRoles(settings, process.env).writer},`;
  } catch {
    return "the model that you give 'run' as its writer";
  }
}

export async function installDay(
  project: Project,
  store: Store,
  request: InstallRequest,
): Promise<Installed> {
  const { repo } = project;
  const earlier = store.day.install();
  const named =
    request.agents.length > 0 ? checked(request.agents) : (earlier?.agents ?? agentsInUse(repo.root));
  if (named.length === 0)
    throw new UsageError(`No agent was found. Name yours with --agent: ${DAY_AGENTS.join(", ")}.`);
  const trials = request.trials ?? earlier?.trials ?? false;
  if (request.style && !trials)
    throw new UsageError("A style is tried on your conversations, so give --trials too.");
  if ((request.style?.length ?? 0) > LONGEST_STYLE)
    throw new UsageError(`--style: give at most ${LONGEST_STYLE} characters.`);
  const style = request.style === "terse" ? renderPrompt("style-terse") : (request.style ?? earlier?.style);
  const hooks = await installHooks(repo, store.day, {
    since: earlier?.since ?? Date.now(),
    agents: [...new Set([...(earlier?.agents ?? []), ...named])],
    made: earlier?.made ?? {},
    style: style === "none" || !style || !trials ? null : style,
    trials,
  });
  await offerTrials(store);

  const notices = hooks.flatMap(({ agent }) => HOOK_FILES[agent]?.step ?? []);
  for (const { path } of hooks)
    if (await isTracked(repo, path))
      notices.push(`Git tracks ${path}. The hooks name paths on this machine, so do not commit them.`);
  if (named.includes("aider"))
    notices.push("Aider has no hooks. Its chat history is read at night, and it takes no part in trials.");
  notices.push(
    `On each 'nightschool run', ${readerOf(project)} reads your messages in this repository's conversations, and the ends of the agent's answers. Secrets are removed first.`,
    trials
      ? "Each new conversation gets a random half of the lessons on trial. 'day install --no-trials' stops that."
      : "Your conversations are not changed. 'day install --trials' lets each get a random half of the lessons on trial.",
  );
  return { hooks, notices };
}

export async function uninstallDay(
  { repo }: Project,
  store: Store,
  { agents, purge }: { readonly agents: readonly string[]; readonly purge: boolean },
): Promise<Installed> {
  if (purge && agents.length > 0) throw new UsageError("--purge is for all agents. Leave --agent out.");
  const named = agents.length > 0 ? checked(agents) : DAY_AGENTS;
  const release = purge && existsSync(store.home.state) ? lockHome(store.home) : null;
  try {
    const install = store.day.install();
    const hooks = await uninstallHooks(repo, store.day, named);
    const left = install?.agents.filter((name) => !named.includes(name)) ?? [];
    if (install && left.length > 0) {
      const made = Object.entries(install.made).filter(([path]) => !hooks.some((hook) => hook.path === path));
      await store.day.saveInstall({ ...install, agents: left, made: Object.fromEntries(made) });
    } else store.day.removeInstall();
    return {
      hooks,
      notices: [
        ...(install === null && hooks.length === 0 ? ["No hooks were installed."] : []),
        ...(purge ? purgeRecords(store) : ["What was recorded stays. 'day uninstall --purge' removes it."]),
      ],
    };
  } finally {
    release?.();
  }
}

function purgeRecords(store: Store): string[] {
  const { reports } = store.home;
  const conversations = store.day.conversations().length;
  const written = store.tasks.fromConversations().flatMap(({ id }) => store.rounds.ofTask(id));
  const since = Math.min(
    ...store.runs.among(written.map(({ runId }) => runId)).map(({ startedAt }) => startedAt),
  );
  const shown = (existsSync(reports) ? readdirSync(reports) : [])
    .map((name) => join(reports, name))
    .filter((file) => /\.(md|html)$/.test(file) && statSync(file).mtimeMs >= since);
  for (const file of shown) rmSync(file);
  const tasks = eraseConversationTasks(store);
  store.day.purge();
  return [
    `Removed the records of ${count(conversations, "conversation")}, and the words of ${count(tasks, "task")} made from them. Lessons and your agents' own transcripts stay.`,
    ...(shown.length > 0
      ? ["Reports that showed those tasks are gone too. 'nightschool report' gives the latest anew."]
      : []),
  ];
}
