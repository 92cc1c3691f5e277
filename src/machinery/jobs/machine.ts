import { join } from "node:path";
import type { Agent } from "../../agents/agent.js";
import { createAgent } from "../../agents/create-agent.js";
import { withOverrides } from "../../agents/prices.js";
import { type OpenLauncher, openLauncher } from "../../process/open-launcher.js";
import type { Settings } from "../../settings/schema.js";
import type { Home } from "../../store/home.js";
import { withoutSecrets } from "../../support/secrets.js";
import { workspaceRoots } from "../../workspace/folders.js";
import { foldersOf, type Repository } from "../../workspace/repository.js";
import type { Workspaces } from "../../workspace/workspace.js";
import { openWorkspaces } from "../../workspace/workspaces.js";

/** This computer's means to run agents: shared by a run and by a worker. */
export interface Machine {
  readonly launcher: OpenLauncher;
  readonly workspaces: Workspaces;
  /** For the user's init and test commands. */
  readonly commandEnv: Readonly<Record<string, string>>;
  agent(spec: string): Promise<Agent>;
  close(): Promise<void>;
}

export interface MachineOptions {
  readonly settings: Settings;
  /** Locked by the caller. */
  readonly home: Home;
  /** Null on a worker, which has no source repository. */
  readonly repo: Repository | null;
  readonly alsoHidden: readonly string[];
}

/** Also clears the processes and workspaces that a killed run on the same home left. */
export async function openMachine({ settings, home, repo, alsoHidden }: MachineOptions): Promise<Machine> {
  const launcher = await openLauncher({
    sandbox: settings.sandbox,
    writable: settings.writable,
    hidden: [
      ...(repo ? await foldersOf(repo) : []),
      home.state,
      home.reports,
      ...workspaceRoots(),
      ...alsoHidden,
    ],
    ledgerDir: join(home.state, "processes"),
  });
  const passEnv = settings.passEnv ?? [];
  const commandEnv = withoutSecrets(process.env, passEnv);
  const workspaces = await openWorkspaces({
    home: home.dir,
    repoRoot: repo?.root ?? home.state,
    launcher,
    env: commandEnv,
    cacheLimitBytes: settings.cacheLimit,
    initTimeoutMs: settings.initTimeout,
  });
  const context = {
    launcher,
    prices: withOverrides(settings.prices),
    env: process.env,
    passEnv,
    cwd: process.cwd(),
  };
  const agents = new Map<string, Promise<Agent>>();
  return {
    launcher,
    workspaces,
    commandEnv,
    agent(spec) {
      const agent = agents.get(spec) ?? createAgent(spec, context);
      agents.set(spec, agent);
      return agent;
    },
    async close() {
      await launcher.close();
      await workspaces.close();
    },
  };
}
