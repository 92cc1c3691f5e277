import { join } from "node:path";
import { type PresetName, programOf } from "./spec.js";

export type Env = Readonly<Record<string, string | undefined>>;

const XDG_FOLDERS = {
  XDG_DATA_HOME: ".local/share",
  XDG_STATE_HOME: ".local/state",
  XDG_CACHE_HOME: ".cache",
  XDG_CONFIG_HOME: ".config",
};

const xdg = (env: Env, home: string, name: keyof typeof XDG_FOLDERS, program: string): string =>
  join(env[name] || join(home, XDG_FOLDERS[name]), program);

/** The login's file is named too, since it may be a link that leads out of the folder. On a Mac it is in the Keychain. */
const withLogin = (folder: string, file: string, home: string): string[] => [
  folder,
  join(folder, file),
  ...(process.platform === "darwin" ? [join(home, "Library/Keychains")] : []),
];

/** Copilot CLI unpacks itself here when it first runs. */
export function copilotCache(env: Env, home: string): string {
  if (env.COPILOT_CACHE_HOME) return env.COPILOT_CACHE_HOME;
  return process.platform === "darwin"
    ? join(home, "Library/Caches/copilot")
    : xdg(env, home, "XDG_CACHE_HOME", "copilot");
}

/** Where each agent program renews its login and keeps its state, which the sandbox lets it write. */
export const STATE_FOLDERS: Readonly<Record<PresetName, (env: Env, home: string) => string[]>> = {
  claude: (env, home) => [
    ...withLogin(env.CLAUDE_CONFIG_DIR || join(home, ".claude"), ".credentials.json", home),
    ...(env.CLAUDE_CONFIG_DIR ? [] : [join(home, ".claude.json")]),
  ],
  codex: (env, home) => withLogin(env.CODEX_HOME || join(home, ".codex"), "auth.json", home),
  gemini: (env, home) => [join(env.GEMINI_CLI_HOME || home, ".gemini")],
  opencode: (env, home) => [
    ...Object.entries(XDG_FOLDERS).map(([name, usual]) => join(env[name] || join(home, usual), "opencode")),
    xdg(env, home, "XDG_DATA_HOME", "opencode/auth.json"),
  ],
  copilot: (env, home) => [env.COPILOT_HOME || join(home, ".copilot"), copilotCache(env, home)],
  cursor: (env, home) => [
    join(home, ".cursor"),
    ...withLogin(xdg(env, home, "XDG_CONFIG_HOME", "cursor"), "auth.json", home),
  ],
  aider: (_env, home) => [join(home, ".aider")],
};

/** For a command such as `claude -p`. Empty for a program that is not known. */
export function stateFoldersOf(program: string, env: Env, home: string): string[] {
  return Object.entries(STATE_FOLDERS).flatMap(([name, folders]) =>
    programOf(name as PresetName) === program ? folders(env, home) : [],
  );
}
