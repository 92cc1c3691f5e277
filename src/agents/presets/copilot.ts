import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Env } from "../state-folders.js";
import { xdg } from "../state-folders.js";
import { CLAUDE_RULES } from "./claude.js";
import { copilotReader, spendingInUsage } from "./copilot-events.js";
import { mirror } from "./mirror.js";
import type { Preset } from "./preset.js";
import { settingsAt } from "./settings.js";

/** The user's own instructions. Conversations, MCP servers, plugins and hooks stay behind. */
const SHARED = ["copilot-instructions.md", "instructions", "skills"];

export const copilot: Preset = {
  install: "Run `npm install -g @github/copilot`",
  login:
    "Run `copilot login`, or set COPILOT_GITHUB_TOKEN. The sandbox hides the login of `gh`, and on Linux the keyring.",
  tunes: ["effort"],
  docs: {
    entryFiles: [[".github/copilot-instructions.md", "AGENTS.md", "CLAUDE.md", "GEMINI.md"]],
    nestedFiles: [["AGENTS.md", "CLAUDE.md", ".claude/CLAUDE.md", "GEMINI.md"]],
    importDepth: 1,
    rules: {
      folder: ".github/instructions",
      suffix: ".instructions.md",
      scopeKey: "applyTo",
      unscoped: "start",
    },
    otherRules: [CLAUDE_RULES],
    skillFolders: [".github/skills", ".agents/skills", ".claude/skills"],
    userFiles: [".copilot/copilot-instructions.md"],
  },
  stateFolders: (env, home) => [env.COPILOT_HOME || join(home, ".copilot"), copilotCache(env, home)],
  // GH_TOKEN would also let it read the repository's later commits, and push.
  secrets: () => [/^COPILOT_/],
  account: ({ env }) =>
    env.COPILOT_PROVIDER_BASE_URL
      ? { kind: "metered", source: "the provider in COPILOT_PROVIDER_BASE_URL" }
      : {
          kind: "subscription",
          source: "your Copilot plan, and GitHub bills use beyond it if you allow that",
        },
  async prepare({ model, tuning, env, home, folder }) {
    const [from, to] = [env.COPILOT_HOME || join(home, ".copilot"), join(folder, "copilot")];
    await mirror(from, to, (name) => SHARED.includes(name));
    const off = {
      disableAllHooks: true,
      trustedFolders: undefined,
      installedPlugins: undefined,
      enabledPlugins: undefined,
    };
    for (const name of ["config.json", "settings.json"]) {
      const settings = { ...settingsAt(join(from, name)), ...off };
      await writeFile(join(to, name), JSON.stringify(settings), { mode: 0o600 });
    }
    const usageFile = join(folder, "usage.json");
    return {
      args: [
        ["--allow-all", "--no-ask-user", "--output-format", "json", "--usage-output-file", usageFile],
        // The built-in server is GitHub, with the user's login.
        ["--disable-builtin-mcps", "--no-remote-export", "--no-auto-update"],
        ["--secret-env-vars=COPILOT_GITHUB_TOKEN"],
        tuning.effort ? ["--reasoning-effort", tuning.effort] : [],
        model === undefined ? [] : ["--model", model],
      ].flat(),
      // "true" would also trust the folder, and start its hooks and MCP servers.
      env: { COPILOT_HOME: to, COPILOT_ALLOW_ALL: "false" },
      writable: [copilotCache(env, home)],
      savedSpending: async () => spendingInUsage(settingsAt(usageFile)),
    };
  },
  reader: copilotReader,
};

/** Copilot CLI unpacks itself here when it first runs. */
function copilotCache(env: Env, home: string): string {
  if (env.COPILOT_CACHE_HOME) return env.COPILOT_CACHE_HOME;
  return process.platform === "darwin"
    ? join(home, "Library/Caches/copilot")
    : xdg(env, home, "XDG_CACHE_HOME", "copilot");
}
