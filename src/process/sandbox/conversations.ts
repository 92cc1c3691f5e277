import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { namesIn } from "../paths.js";

interface ChatStore {
  /** Its folders: below the home folder (`~`), or below the folder that a variable names. */
  readonly folders: readonly string[];
  /** The entries that hold conversations, or copies of the files that they changed. Logins are never among them. */
  readonly past: RegExp;
}

const config = (name: string): string[] => [`~/.config/${name}`, `XDG_CONFIG_HOME/${name}`];
const data = (name: string): string[] => [`~/.local/share/${name}`, `XDG_DATA_HOME/${name}`];
const state = (name: string): string[] => [`~/.local/state/${name}`, `XDG_STATE_HOME/${name}`];

const EDITORS = [
  ...["Cursor", "Code", "Code - Insiders", "VSCodium", "Windsurf"].flatMap((editor) => [
    ...config(`${editor}/User`),
    `~/Library/Application Support/${editor}/User`,
  ]),
  // Where an editor works on this machine from another.
  ...[".cursor-server", ".vscode-server"].map((server) => `~/${server}/data/User`),
];

const CHAT_STORES: readonly ChatStore[] = [
  {
    folders: ["~/.claude", "CLAUDE_CONFIG_DIR", ...config("claude")],
    past: /^(projects|history\.jsonl|file-history|plans|todos|tasks|paste-cache|debug|agent-memory)$/,
  },
  {
    folders: ["~/.codex", "CODEX_HOME"],
    past: /^((archived_)?sessions|memories|worktrees|log|(history|session_index)\.jsonl|.*\.sqlite(-wal)?)$/,
  },
  { folders: ["CODEX_SQLITE_HOME"], past: /\.sqlite(-wal)?$/ },
  { folders: ["~/.gemini", "GEMINI_CLI_HOME/.gemini"], past: /^(tmp|history|antigravity.*)$/ },
  {
    folders: data("opencode"),
    past: /^(.*\.db(-wal)?|storage|project|snapshot|worktree|tool-output|log)$/,
  },
  { folders: state("opencode"), past: /^prompt-/ },
  {
    folders: ["~/.copilot", "COPILOT_HOME", "XDG_CONFIG_HOME/.copilot", "XDG_STATE_HOME/.copilot"],
    past: /^((history-)?session-state|session-store\.db(-wal)?|command-history-state\.json|logs)$/,
  },
  {
    folders: ["~/.cursor", "CURSOR_CONFIG_DIR", "CURSOR_DATA_DIR", ...config("cursor"), ...config("Cursor")],
    // No flag keeps Cursor's CLI from the user's MCP servers, so their list is hidden too.
    past: /^(chats|acp-sessions|projects|plans|worktrees|prompt_history\.json|mcp\.json)$/,
  },
  { folders: EDITORS, past: /^(workspaceStorage|History)$/ },
  {
    folders: EDITORS.map((editor) => `${editor}/globalStorage`),
    past: /^(state\.vscdb|emptyWindowChatSessions)/,
  },
];
/** Each names one file of conversations. */
const FILE_VARIABLES = [
  "OPENCODE_DB",
  "AIDER_CHAT_HISTORY_FILE",
  "AIDER_INPUT_HISTORY_FILE",
  "AIDER_LLM_HISTORY_FILE",
];

/** Where agent programs keep a user's past conversations, which hold the answers to recent commits. */
export function conversationPaths(env: NodeJS.ProcessEnv): string[] {
  const inFolders = CHAT_STORES.flatMap(({ folders, past }) =>
    folders
      .map((folder) => {
        const [start = "", ...rest] = folder.split("/");
        const base = start === "~" ? env.HOME || homedir() : env[start];
        return base && isAbsolute(base) ? join(base, ...rest) : "";
      })
      .flatMap((folder) => namesIn(folder).flatMap((name) => (past.test(name) ? [join(folder, name)] : []))),
  );
  const files = FILE_VARIABLES.flatMap((name) => [env[name] ?? "", `${env[name]}-wal`]);
  return [...inFolders, ...files.filter((path) => isAbsolute(path) && path !== "/dev/null")];
}

/** A program cannot open a database that is hidden, so these give it a new one. */
export function freshDatabases(scratchDir: string): Record<string, string> {
  return { CODEX_SQLITE_HOME: join(scratchDir, "codex"), OPENCODE_DB: ":memory:" };
}
