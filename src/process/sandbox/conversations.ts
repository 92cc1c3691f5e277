import { readdirSync } from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";

interface Keeper {
  /** Its usual folders, below the home folder. */
  readonly usual: readonly string[];
  readonly moved?: (env: NodeJS.ProcessEnv) => string | undefined;
  /** The entries that hold conversations, or copies of the files that they changed. Logins are never among them. */
  readonly past: RegExp;
}

const EDITORS = ["Cursor", "Code"].flatMap((editor) =>
  [".config", "Library/Application Support"].map((folder) => join(folder, editor, "User")),
);

const KEEPERS: readonly Keeper[] = [
  {
    usual: [".claude"],
    moved: (env) => env.CLAUDE_CONFIG_DIR,
    past: /^(projects|history\.jsonl|file-history|plans|todos|tasks|paste-cache|debug|agent-memory)$/,
  },
  {
    usual: [".codex"],
    moved: (env) => env.CODEX_HOME,
    past: /^((archived_)?sessions|memories|worktrees|log|(history|session_index)\.jsonl|.*\.sqlite(-wal)?)$/,
  },
  {
    usual: [".gemini"],
    moved: (env) => env.GEMINI_CLI_HOME && join(env.GEMINI_CLI_HOME, ".gemini"),
    past: /^(tmp|history|antigravity.*)$/,
  },
  {
    usual: [".local/share/opencode"],
    moved: (env) => env.XDG_DATA_HOME && join(env.XDG_DATA_HOME, "opencode"),
    past: /^(opencode.*\.db(-wal)?|storage|project|snapshot|worktree|tool-output|log)$/,
  },
  { usual: [".local/state/opencode"], past: /^prompt-/ },
  {
    usual: [".copilot"],
    moved: (env) => env.COPILOT_HOME,
    past: /^((history-)?session-state|session-store\.db(-wal)?|command-history-state\.json|logs)$/,
  },
  // No flag keeps Cursor's CLI from the user's MCP servers, so their list is hidden too.
  { usual: [".cursor"], past: /^(chats|projects|plans|worktrees|prompt_history\.json|mcp\.json)$/ },
  { usual: EDITORS, past: /^(workspaceStorage|History)$/ },
  { usual: EDITORS.map((editor) => join(editor, "globalStorage")), past: /^state\.vscdb/ },
];

/** Where agent programs keep a user's past conversations, which hold the answers to recent commits. */
export function conversationPaths(env: NodeJS.ProcessEnv): string[] {
  const home = env.HOME || homedir();
  return KEEPERS.flatMap(({ usual, moved, past }) =>
    [...usual.map((folder) => join(home, folder)), moved?.(env) ?? ""]
      .filter((folder) => isAbsolute(folder))
      .flatMap((folder) => namesIn(folder).flatMap((name) => (past.test(name) ? [join(folder, name)] : []))),
  );
}

/** A program cannot open a database that is hidden, so these give it a new one. */
export function freshDatabases(scratchDir: string): Record<string, string> {
  return { CODEX_SQLITE_HOME: join(scratchDir, "codex"), OPENCODE_DB: ":memory:" };
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
