import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promptArgument } from "../prompt-argument.js";
import { withLogin, xdg } from "../state-folders.js";
import { CLAUDE_SETTINGS } from "./claude.js";
import { cursorReader } from "./cursor-events.js";
import type { Preset } from "./preset.js";

export const cursor: Preset = {
  install: "Get it from cursor.com/cli",
  untried: true,
  login: "Run `cursor-agent login`, or set a valid CURSOR_API_KEY.",
  program: "cursor-agent",
  docs: {
    entryFiles: [["AGENTS.md", "CLAUDE.md", ".cursorrules"]],
    rules: { folder: ".cursor/rules", suffix: ".mdc", scopeKey: "globs", unscoped: "demand" },
    skillFolders: [".cursor/skills", ".agents/skills", ".claude/skills", ".codex/skills"],
  },
  stateFolders: (env, home) => [
    join(home, ".cursor"),
    ...(env.CURSOR_CONFIG_DIR ? [env.CURSOR_CONFIG_DIR] : []),
    ...withLogin(xdg(env, home, "XDG_CONFIG_HOME", "cursor"), "auth.json", home),
  ],
  secrets: () => [/^CURSOR_/],
  account: () => ({
    kind: "subscription",
    source: "your Cursor plan, and Cursor bills use beyond it if you allow that",
  }),
  repoSettings: { ".cursor/hooks.json": ["version"], ".cursor/mcp.json": [], ...CLAUDE_SETTINGS },
  async prepare({ request, model, env, home, folder }) {
    const promptFile = join(folder, "prompt.md");
    await writeFile(promptFile, request.prompt);
    return {
      args: [
        ["-p", "--force", "--trust", "--output-format", "stream-json"],
        model === undefined ? [] : ["--model", model],
        [promptArgument(request.prompt, promptFile)],
      ].flat(),
      hasPrompt: true,
      env: {},
      writable: cursor.stateFolders(env, home),
    };
  },
  reader: cursorReader,
};
