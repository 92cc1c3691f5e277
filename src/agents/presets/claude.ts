import { realpath, rm } from "node:fs/promises";
import { join } from "node:path";
import type { RuleFormat } from "../doc-loading.js";
import type { Env } from "../state-folders.js";
import { withLogin } from "../state-folders.js";
import { claudeReader } from "./claude-events.js";
import type { Cloud } from "./clouds.js";
import { type Account, keyIn, type Preset, type User } from "./preset.js";
import type { HarmlessKeys } from "./repo-settings.js";
import { section, settingsAt } from "./settings.js";

// Claude Code refuses to bypass permissions as root. A list of allowed tools works for every user.
const ALLOWED = "Bash,Read,Edit,Write,NotebookEdit,Glob,Grep,Skill,Task,WebFetch,WebSearch";
// These would reach the user's other conversations, outlive the call, or move the work out of the workspace.
const DENIED = "SendMessage,ListAgents,CronCreate,ScheduleWakeup,EnterWorktree";
const NOT_LEAN = "Task,Agent,WebFetch,WebSearch";

const CLOUDS: readonly (readonly [variable: string, cloud: Cloud, name: string])[] = [
  ["CLAUDE_CODE_USE_BEDROCK", "aws", "Amazon Bedrock"],
  ["CLAUDE_CODE_USE_VERTEX", "google", "Vertex AI"],
  ["CLAUDE_CODE_USE_FOUNDRY", "azure", "Microsoft Foundry"],
];

const HARMLESS = ["$schema", "claudeMdExcludes", "respectGitignore", "outputStyle", "language"];
/** Other programs take hooks from these files too. */
export const CLAUDE_SETTINGS: HarmlessKeys = {
  ".claude/settings.json": HARMLESS,
  ".claude/settings.local.json": HARMLESS,
};

export const CLAUDE_RULES: RuleFormat = {
  folder: ".claude/rules",
  suffix: ".md",
  scopeKey: "paths",
  unscoped: "start",
};

const stateFolder = ({ env, home }: User): string => env.CLAUDE_CONFIG_DIR || join(home, ".claude");

export const claude: Preset = {
  install: "Run `npm install -g @anthropic-ai/claude-code`",
  login: "Run `claude auth login`, or set a valid ANTHROPIC_API_KEY.",
  tunes: ["effort", "tools"],
  docs: {
    // Versions before 2.1.277 lack the second group.
    entryFiles: [["CLAUDE.md", ".claude/CLAUDE.md", "CLAUDE.local.md"], ["AGENTS.md"]],
    nestedFiles: [["CLAUDE.md", ".claude/CLAUDE.md", "CLAUDE.local.md"]],
    nestedFallback: ["AGENTS.md"],
    importDepth: 4,
    rules: CLAUDE_RULES,
    skillFolders: [".claude/skills"],
    commandFolders: [".claude/commands"],
    userFiles: [".claude/CLAUDE.md"],
  },
  stateFolders: (env, home) => [
    ...withLogin(env.CLAUDE_CONFIG_DIR || join(home, ".claude"), ".credentials.json", home),
    ...(env.CLAUDE_CONFIG_DIR ? [] : [join(home, ".claude.json")]),
  ],
  secrets: () => [/^(ANTHROPIC_(?!ADMIN)|CLAUDE_CODE_(OAUTH_TOKEN$|CLIENT_|SKIP_))/],
  account,
  repoSettings: CLAUDE_SETTINGS,
  async prepare(call) {
    const { request, model, tuning, env, home } = call;
    // It keeps long tool output here, among the conversations that the sandbox hides.
    const project = (await realpath(request.place.dir)).replace(/[^a-zA-Z0-9]/g, "-").slice(0, 200);
    const ownFolder = join(stateFolder(call), "projects", project);
    return {
      args: [
        ["-p", "--output-format", "stream-json", "--verbose", "--include-partial-messages"],
        [
          "--permission-mode",
          "acceptEdits",
          "--allowedTools",
          ALLOWED,
          "--disallowedTools",
          tuning.tools ? `${DENIED},${NOT_LEAN}` : DENIED,
        ],
        tuning.effort ? ["--effort", tuning.effort] : [],
        ["--no-session-persistence", "--strict-mcp-config", "--no-chrome"],
        ["--settings", '{"disableAllHooks":true}'],
        model === undefined ? [] : ["--model", model],
        // It refuses a cap of 0.
        request.maxCostUsd === undefined
          ? []
          : ["--max-budget-usd", Math.max(request.maxCostUsd, 1e-4).toFixed(4)],
      ].flat(),
      env: {
        CLAUDE_CODE_DISABLE_AUTO_MEMORY: "1",
        CLAUDE_CODE_DISABLE_BACKGROUND_TASKS: "1",
        CLAUDE_CODE_MAX_RETRIES: env.CLAUDE_CODE_MAX_RETRIES ?? "4",
        ENABLE_CLAUDEAI_MCP_SERVERS: "false",
        // The agent must not change in the middle of a night.
        DISABLE_AUTOUPDATER: "1",
      },
      writable: [...claude.stateFolders(env, home), ownFolder],
      after: () => rm(ownFolder, { recursive: true, force: true }),
    };
  },
  reader: claudeReader,
};

/** In the order in which Claude Code looks. */
function account(user: User): Account {
  const settings = settingsAt(join(stateFolder(user), "settings.json"));
  const fromSettings = Object.entries(section(settings, "env")).map(([name, value]) => [name, `${value}`]);
  const env: Env = { ...user.env, ...Object.fromEntries(fromSettings) };
  const [, cloud, name] = CLOUDS.find(([variable]) => /^(1|true|yes|on)$/i.test(env[variable] ?? "")) ?? [];
  if (cloud) return { kind: "metered", source: `your account with ${name}`, cloud };
  const key = keyIn(env, "ANTHROPIC_AUTH_TOKEN", "ANTHROPIC_API_KEY");
  if (key) return key;
  if (settings.apiKeyHelper) return { kind: "metered", source: "the key from your apiKeyHelper" };
  if (env.CLAUDE_CODE_OAUTH_TOKEN) return { kind: "subscription", source: "CLAUDE_CODE_OAUTH_TOKEN" };

  const file = join(stateFolder(user), ".credentials.json");
  const { accessToken, expiresAt } = section(settingsAt(file), "claudeAiOauth");
  const subscription = { kind: "subscription", source: "your Claude login" } as const;
  if (accessToken) {
    return typeof expiresAt === "number" ? { ...subscription, renewal: { file, expiresAt } } : subscription;
  }
  // On a Mac the login is in the Keychain, and only its description is in a file.
  const profile = settingsAt(join(user.env.CLAUDE_CONFIG_DIR || user.home, ".claude.json"));
  if (profile.primaryApiKey) return { kind: "metered", source: "the key of your Console login" };
  return /subscription/.test(`${section(profile, "oauthAccount").billingType}`)
    ? subscription
    : { kind: "unknown", source: "`claude auth status` tells" };
}
