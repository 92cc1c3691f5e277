// Where each agent takes its hooks from.
import { shellQuote } from "../../../support/text.js";

export interface HookFile {
  readonly path: string;
  /** The agent's names for the start of a conversation and the end of a turn. */
  readonly events: { readonly start: string; readonly stop: string };
  /** Whether the file must say `"version": 1`. */
  readonly versioned?: boolean;
  entry(command: string): object;
  /** What the user must do before the hooks run. */
  readonly step?: string;
}

const grouped = (command: string): object => ({ hooks: [{ type: "command", command }] });

export const HOOK_FILES: Readonly<Record<string, HookFile>> = {
  claude: {
    path: ".claude/settings.local.json",
    events: { start: "SessionStart", stop: "Stop" },
    entry: grouped,
  },
  codex: {
    path: ".codex/hooks.json",
    events: { start: "SessionStart", stop: "Stop" },
    entry: grouped,
    step: "Codex runs them once you trust this project, and have approved them under /hooks.",
  },
  gemini: {
    path: ".gemini/settings.json",
    events: { start: "SessionStart", stop: "AfterAgent" },
    entry: grouped,
    step: "Gemini CLI runs them once you trust this folder.",
  },
  copilot: {
    path: ".github/hooks/nightschool.json",
    events: { start: "sessionStart", stop: "agentStop" },
    versioned: true,
    entry: (bash) => ({ type: "command", bash }),
    step: "Copilot CLI runs them once you trust this folder.",
  },
  cursor: {
    path: ".cursor/hooks.json",
    events: { start: "sessionStart", stop: "stop" },
    versioned: true,
    entry: (command) => ({ command }),
    step: "Cursor's hooks follow its docs, and have not been tried with the real program.",
  },
};

/** Aider has no hooks, and keeps its chat history in the repository. */
export const DAY_AGENTS: readonly string[] = [...Object.keys(HOOK_FILES), "aider"];

/** Ends each of our commands, so that they are known wherever the repository has moved. */
export const MARK = "# nightschool day";

/** The conversation goes on in silence even if Node or the script is gone. */
export function hookCommand(script: string, agent: string, event: string): string {
  return `${shellQuote(process.execPath)} ${shellQuote(script)} ${agent} ${event} 2>/dev/null || true ${MARK}`;
}
