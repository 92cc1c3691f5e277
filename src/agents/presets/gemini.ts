import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { spendingInChats } from "./gemini-chats.js";
import { geminiReader } from "./gemini-events.js";
import { keepRenewed, mirror } from "./mirror.js";
import { type Account, keyIn, type Preset, type User } from "./preset.js";
import { readSettings, section, settingsAt, textAt } from "./settings.js";

/** Where Gemini CLI keeps conversations, what it has learnt, and extensions, which bring servers and hooks. */
const NOT_SHARED = ["tmp", "history", "projects.json", "extensions", "GEMINI.md", "settings.json"];
const LOGIN_FILES = ["oauth_creds.json", "gemini-credentials.json", "google_accounts.json"];
const OWN_VARIABLE = /^\s*(export\s+)?(GEMINI_|GOOGLE_(API_KEY|APPLICATION_|CLOUD_|GENAI_|GEMINI_|VERTEX_))/;

const stateFolder = ({ env, home }: User): string => join(env.GEMINI_CLI_HOME || home, ".gemini");

export const gemini: Preset = {
  install: "Run `npm install -g @google/gemini-cli`",
  login:
    "Run `gemini`, choose the API key with /auth, and set a valid GEMINI_API_KEY. Signing in with Google needs an organisation's licence.",
  docs: {
    entryFiles: [["GEMINI.md"]],
    nestedFiles: [["GEMINI.md"]],
    importDepth: 5,
    skillFolders: [".gemini/skills", ".agents/skills"],
    setting: { files: [".gemini/settings.json"], key: ["context", "fileName"], holds: "names" },
    userFiles: [".gemini/GEMINI.md"],
  },
  stateFolders: (env, home) => [join(env.GEMINI_CLI_HOME || home, ".gemini")],
  secrets: () => [/^GEMINI_/, /^GOOGLE_(API_KEY|APPLICATION_CREDENTIALS|CLOUD_ACCESS_TOKEN)$/],
  account,
  repoSettings: { ".gemini/settings.json": ["$schema", "context"] },
  async prepare(call) {
    const { model, folder } = call;
    // No flag stops Gemini CLI from saving its conversation, so each call gets a home that is thrown away.
    const [from, to] = [stateFolder(call), join(folder, ".gemini")];
    await mirror(from, to, (name) => !NOT_SHARED.includes(name));
    await writeFile(join(to, "GEMINI.md"), textAt(join(from, "GEMINI.md")));
    await writeFile(join(to, "settings.json"), withoutCommands(textAt(join(from, "settings.json"))));
    await writeFile(join(folder, ".env"), ownVariables(call), { mode: 0o600 });
    return {
      args: [
        ["--approval-mode", "yolo", "--output-format", "stream-json"],
        // An empty list would allow every server.
        ["--allowed-mcp-server-names", "none-for-nightschool"],
        model === undefined ? [] : ["--model", model],
      ].flat(),
      env: { GEMINI_CLI_HOME: folder, GEMINI_CLI_TRUST_WORKSPACE: "true", GEMINI_SANDBOX: "false" },
      writable: LOGIN_FILES.map((name) => join(from, name)),
      savedSpending: () => spendingInChats(to),
      async after() {
        for (const name of LOGIN_FILES) await keepRenewed(join(to, name), join(from, name));
      },
    };
  },
  reader: geminiReader,
};

/** Its lines of the `.env` file in the user's home. The rest of that file may hold any secret. */
function ownVariables(user: User): string {
  return textAt(join(stateFolder(user), "../.env"))
    .split("\n")
    .filter((line) => OWN_VARIABLE.test(line))
    .join("\n");
}

/** Settings that cannot be read stay as they are, so that Gemini CLI says what is wrong with them. */
function withoutCommands(text: string): string {
  const settings = readSettings(text);
  if (!settings) return text;
  return JSON.stringify({
    ...settings,
    hooksConfig: { enabled: false },
    mcp: undefined,
    tools: { ...section(settings, "tools"), discoveryCommand: undefined },
    advanced: { ...section(settings, "advanced"), ignoreLocalEnv: true },
  });
}

function account(user: User): Account {
  const { selectedType } = section(settingsAt(join(stateFolder(user), "settings.json")), "security", "auth");
  if (selectedType === "oauth-personal") return { kind: "subscription", source: "your Google sign-in" };
  if (selectedType === "vertex-ai" || (!selectedType && user.env.GOOGLE_GENAI_USE_VERTEXAI === "true")) {
    return { kind: "metered", source: "your account with Vertex AI", cloud: "google" };
  }
  if (!user.env.GEMINI_API_KEY && ownVariables(user).includes("GEMINI_API_KEY"))
    return { kind: "metered", source: "the key in your .env file" };
  if (selectedType === "gemini-api-key" && !user.env.GEMINI_API_KEY)
    return { kind: "metered", source: "its saved key" };
  return keyIn(user.env, "GEMINI_API_KEY") ?? { kind: "unknown", source: "/auth in `gemini` tells" };
}
