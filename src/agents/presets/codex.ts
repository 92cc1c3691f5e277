import { join } from "node:path";
import { parse } from "smol-toml";
import { withLogin } from "../state-folders.js";
import { codexReader } from "./codex-events.js";
import { type Account, keyIn, type Preset, type User } from "./preset.js";
import { type ProgramSettings, readSettings, section, settingsAt, textAt } from "./settings.js";

/** Codex's events name no model, and count tokens only after a whole turn. This log line does both for each request. */
const TOKEN_LOG = "codex_otel.trace_safe[{input_token_count}]=info";
/** Each would run a command of the user's, or reach their past work, connected apps, browser or desktop. */
const FEATURES_OFF = ["hooks", "memories", "apps", "plugins", "browser_use", "computer_use"];
const SYSTEM_SETTINGS = "/etc/codex/config.toml";

const stateFile = ({ env, home }: User, name: string): string =>
  join(env.CODEX_HOME || join(home, ".codex"), name);

export const codex: Preset = {
  install: "Run `npm install -g @openai/codex`",
  login: "Run `codex login`, or set a valid CODEX_API_KEY.",
  tunes: ["effort"],
  docs: {
    // It reads only the folders down to its working folder, which is the root.
    entryFiles: [["AGENTS.override.md"], ["AGENTS.md"]],
    skillFolders: [".agents/skills", ".codex/skills"],
    cutOffBytes: 32_768,
    userFiles: [".codex/AGENTS.override.md", ".codex/AGENTS.md"],
  },
  stateFolders: (env, home) => withLogin(env.CODEX_HOME || join(home, ".codex"), "auth.json", home),
  secrets: () => [/^CODEX_/, "OPENAI_API_KEY", "AZURE_OPENAI_API_KEY"],
  account,
  prepare: (call) => ({
    args: [
      ["exec", "--json", "--ephemeral", "--skip-git-repo-check"],
      // Its own sandbox does not start inside another, and would keep tests off the network.
      ["--sandbox", "danger-full-access", "-c", 'approval_policy="never"'],
      // Unlike --disable, this is no error in a version without the feature.
      FEATURES_OFF.flatMap((feature) => ["-c", `features.${feature}=false`]),
      ["-c", "notify=[]", "-c", `mcp_servers=${serversOff(call)}`],
      ["-c", `shell_environment_policy.set.RUST_LOG=${JSON.stringify(call.env.RUST_LOG ?? "error")}`],
      call.tuning.effort ? ["-c", `model_reasoning_effort="${call.tuning.effort}"`] : [],
      call.model === undefined ? [] : ["--model", call.model],
    ].flat(),
    env: { RUST_LOG: TOKEN_LOG },
    writable: codex.stateFolders(call.env, call.home),
  }),
  reader: codexReader,
};

/** Tables are merged, so an empty one turns nothing off. Ignoring the user's file would lose their model and provider. */
function serversOff(user: User): string {
  const names = [stateFile(user, "config.toml"), SYSTEM_SETTINGS].flatMap((path) =>
    Object.keys(section(tomlAt(path), "mcp_servers")),
  );
  return `{${[...new Set(names)].map((name) => `${JSON.stringify(name)}={enabled=false}`).join(",")}}`;
}

function tomlAt(path: string): ProgramSettings {
  try {
    return parse(textAt(path).replace(/^\uFEFF/, ""), { integersAsBigInt: "asNeeded" });
  } catch {
    return {}; // Codex refuses to start, and names the line.
  }
}

function account(user: User): Account {
  const { model_provider: provider = "openai" } = tomlAt(stateFile(user, "config.toml"));
  if (provider !== "openai")
    return { kind: "unknown", source: `its config.toml chooses the provider ${provider}` };
  const key = keyIn(user.env, "CODEX_API_KEY");
  if (key) return key;
  const file = stateFile(user, "auth.json");
  const login = settingsAt(file);
  const { access_token: token } = section(login, "tokens");
  if (login.OPENAI_API_KEY && login.auth_mode !== "chatgpt")
    return { kind: "metered", source: `the key in ${file}` };
  if (typeof token !== "string") return { kind: "unknown", source: "`codex login status` tells" };
  const expiry = readSettings(Buffer.from(token.split(".")[1] ?? "", "base64url").toString())?.exp;
  return {
    kind: "subscription",
    source: "your ChatGPT login",
    ...(typeof expiry === "number" && { renewal: { file, expiresAt: expiry * 1000 } }),
  };
}
