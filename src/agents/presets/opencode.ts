import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { isFile } from "../../process/paths.js";
import { copyLogins, keepRenewedLogins, readLogin } from "../../store/opencode-logins.js";
import { MODEL_PROVIDER_KEYS } from "../agent-env.js";
import { XDG_FOLDERS, xdg } from "../state-folders.js";
import type { Cloud } from "./clouds.js";
import { opencodeReader } from "./opencode-events.js";
import { type Account, type Call, keyIn, type Preset, type User } from "./preset.js";
import { type ProgramSettings, readSettings, section, settingsAt } from "./settings.js";

/** Providers whose variables do not start with their name. */
const PREFIXES = new Map([
  ["google", "(GOOGLE|GEMINI)"],
  ["google-vertex", "GOOGLE"],
  ["amazon-bedrock", "AWS"],
  ["togetherai", "TOGETHER"],
  ["fireworks-ai", "FIREWORKS"],
  ["moonshotai", "MOONSHOT"],
]);
const CLOUDS = new Map<string, Cloud>([
  ["amazon-bedrock", "aws"],
  ["google-vertex", "google"],
  ["google-vertex-anthropic", "google"],
]);
const SETTINGS_FILES = ["opencode.json", "opencode.jsonc"];

/** It loads the first that exists. Version 2 knows only AGENTS.md. */
const ENTRY_FILES = ["AGENTS.md", "CLAUDE.md", "CONTEXT.md"];
const SKILL_FOLDERS = [".opencode/skills", ".opencode/skill", ".agents/skills", ".claude/skills"];

const strings = z.array(z.string()).catch([]);

const dataFile = ({ env, home }: User, name: string): string =>
  join(xdg(env, home, "XDG_DATA_HOME", "opencode"), name);

export const opencode: Preset = {
  install: "Run `npm install -g opencode-ai`",
  login: "Run `opencode auth login`, or set the provider's API key.",
  docs: {
    entryFiles: ENTRY_FILES.map((name) => [name]),
    nestedFiles: ENTRY_FILES.map((name) => [name]),
    droppedFiles: ENTRY_FILES.slice(1),
    skillFolders: SKILL_FOLDERS,
    setting: { files: ["opencode.json", "opencode.jsonc"], key: ["instructions"], holds: "globs" },
    userFiles: [".config/opencode/AGENTS.md", ".claude/CLAUDE.md"],
  },
  stateFolders: (env, home) => [
    ...Object.entries(XDG_FOLDERS).map(([name, usual]) => join(env[name] || join(home, usual), "opencode")),
    xdg(env, home, "XDG_DATA_HOME", "opencode/auth.json"),
  ],
  secrets(model) {
    const provider = model?.split("/")[0];
    return [/^OPENCODE_/, provider === undefined ? MODEL_PROVIDER_KEYS : variablesOf(provider)];
  },
  account,
  async prepare(call) {
    const { request, model, env, home, folder } = call;
    const isVersion1 = Number(/(\d+)\.\d+\.\d+/.exec((await call.version()).slice(0, 1000))?.[1] ?? 1) < 2;
    // Version 2 keeps logins and conversations in one database, so the call gets a copy with the logins alone.
    const [usersOwn, copy] = [dataFile(call, "opencode.db"), join(folder, "opencode.db")];
    const copied = isVersion1 ? undefined : copyLogins(usersOwn, copy);
    return {
      args: [
        // Without a title it pays a model for one.
        ["run", "--format", "json", "--auto", "--title", "nightschool"],
        // Version 2 would hand the work to a background service, outside the sandbox.
        isVersion1 ? ["--dir", request.place.dir] : ["--standalone"],
        // Only the log shows that version 1 is retrying.
        isVersion1 ? ["--print-logs", "--log-level", "ERROR"] : [],
        model === undefined ? [] : ["--model", model],
      ].flat(),
      env: {
        OPENCODE_DB: copied ? copy : ":memory:",
        OPENCODE_DISABLE_AUTOUPDATE: "1",
        // Else it runs the repository's plugins and MCP servers, and rewrites its opencode.json.
        OPENCODE_DISABLE_PROJECT_CONFIG: "1",
        OPENCODE_CONFIG_CONTENT: inlineConfig(call, isVersion1),
      },
      writable: opencode.stateFolders(env, home),
      ...(!isVersion1 && { reader: (progress, model) => opencodeReader(progress, model, true) }),
      ...(copied && { after: () => keepRenewedLogins(copy, usersOwn, copied) }),
    };
  },
  reader: opencodeReader,
};

function variablesOf(provider: string): RegExp {
  const prefix = PREFIXES.get(provider) ?? provider.toUpperCase().replace(/\W/g, "_");
  return new RegExp(`^${prefix}_(?!ADMIN)`);
}

function inlineConfig(call: Call, isVersion1: boolean): string {
  const { dir } = call.request.place;
  const config = readSettings(call.env.OPENCODE_CONFIG_CONTENT ?? "") ?? {};
  const listed = (settings: ProgramSettings): string[] => strings.parse(settings.instructions);
  const own = [...userSettings(call), config];
  // Turning the project's settings off also turns its docs and skills off.
  const entryFile = ENTRY_FILES.slice(0, isVersion1 ? undefined : 1).find((name) => isFile(join(dir, name)));
  const project = SETTINGS_FILES.map((name) => settingsAt(join(dir, name)));
  const inRepository = (path: string): boolean => !/^(\w+:|[/~])|\.\.\//.test(path);
  const skills = [...SKILL_FOLDERS, ...project.flatMap(skillPaths).filter(inRepository)]
    .map((folder) => join(dir, folder))
    .filter((folder) => existsSync(folder));
  const docs = [...(entryFile ? [entryFile] : []), ...project.flatMap(listed).filter(inRepository)];
  const off = { type: "local", command: ["false"], enabled: false };
  return JSON.stringify({
    ...config,
    instructions: [...listed(config), ...docs.map((path) => join(dir, path))],
    // This list takes the place of the user's own.
    skills: { ...section(config, "skills"), paths: [...own.flatMap(skillPaths), ...skills] },
    mcp: Object.fromEntries(own.flatMap(serverNames).map((name) => [name, off])),
    // A snapshot would leave a reviewer's files in the user's folder, and sharing would publish them.
    snapshot: false,
    share: "disabled",
  });
}

/** Version 2 also takes a plain list. */
function skillPaths(settings: ProgramSettings): string[] {
  return strings.parse(Array.isArray(settings.skills) ? settings.skills : section(settings, "skills").paths);
}

function userSettings({ env, home }: User): ProgramSettings[] {
  const folders = [xdg(env, home, "XDG_CONFIG_HOME", "opencode"), join(home, ".opencode")];
  const files = [...folders, ...(env.OPENCODE_CONFIG_DIR ? [env.OPENCODE_CONFIG_DIR] : [])].flatMap(
    (folder) => ["config.json", ...SETTINGS_FILES].map((name) => join(folder, name)),
  );
  return [...files, env.OPENCODE_CONFIG ?? ""].map(settingsAt);
}

/** Version 2 lists them under `servers`, beside `timeout`, and reads version 1's form too. */
function serverNames(settings: ProgramSettings): string[] {
  return [section(settings, "mcp"), section(settings, "mcp", "servers")].flatMap((servers) =>
    Object.keys(servers).filter((name) => typeof section(servers, name).type === "string"),
  );
}

function account(user: User): Account {
  const model = user.model ?? userSettings(user).findLast((settings) => settings.model)?.model;
  const provider = typeof model === "string" ? model.split("/")[0] : undefined;
  if (provider === undefined)
    return { kind: "unknown", source: "name the model, as in opencode:PROVIDER/MODEL" };
  const cloud = CLOUDS.get(provider);
  if (cloud) return { kind: "metered", source: `your account with ${provider}`, cloud };

  const file = dataFile(user, "auth.json");
  const saved = readLogin(dataFile(user, "opencode.db"), provider);
  const { type, expires } = saved ? section(readSettings(saved)) : section(settingsAt(file), provider);
  if (type === "oauth") {
    const renewal = typeof expires === "number" &&
      expires > 0 && { file: `${file}#${provider}`, expiresAt: expires };
    return { kind: "subscription", source: `your ${provider} login`, ...(renewal && { renewal }) };
  }
  if (type) return { kind: "metered", source: `its saved ${provider} key` };
  const keys = Object.keys(user.env).filter(
    (name) => variablesOf(provider).test(name) && name.endsWith("_KEY"),
  );
  return keyIn(user.env, ...keys) ?? { kind: "unknown", source: "`opencode auth list` tells" };
}
