import { mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { RealProgram } from "../../agents/recordings.js";
import { writeFiles } from "../../helpers/repo.js";
import { binFolder } from "./install.js";
import { type Move, startMockModel, type Turn } from "./mock-model.js";
import type { Answer } from "./wire-formats.js";

interface Program {
  spec: string;
  keyVariable: string;
  /** What points the program at the mock: variables, and files in its home. */
  env(url: string): Record<string, string>;
  home(url: string): Record<string, string>;
  shell(command: string): Answer;
  /** Calls of the program's own tools for reading a file, and for searching the whole workspace. */
  read(path: string): Answer;
  search(pattern: string): Answer;
  /** A call of the program's own tool for writing a file. */
  write(path: string, content: string): Answer;
}

const codexShell = (cmd: string) => ({ tool: "exec_command", input: { cmd } });

export const PROGRAMS: Record<RealProgram, Program> = {
  claude: {
    spec: "claude",
    keyVariable: "ANTHROPIC_API_KEY",
    env: (url) => ({ ANTHROPIC_BASE_URL: url, CLAUDE_CODE_MAX_RETRIES: "2" }),
    home: () => ({}),
    shell: (command) => ({ tool: "Bash", input: { command } }),
    read: (file_path) => ({ tool: "Read", input: { file_path } }),
    search: (pattern) => ({ tool: "Grep", input: { pattern, output_mode: "content" } }),
    write: (file_path, content) => ({ tool: "Write", input: { file_path, content } }),
  },
  codex: {
    spec: "codex",
    keyVariable: "CODEX_API_KEY",
    env: () => ({}),
    home: (url) => ({
      ".codex/config.toml": `openai_base_url = "${url}/v1"\nfeatures.enable_request_compression = false\n`,
    }),
    shell: codexShell,
    // It has no tools for these but its shell, and brings ripgrep along.
    read: (path) => codexShell(`cat ${path}`),
    search: (pattern) => codexShell(`rg '${pattern}' .`),
    // Codex takes this command for a call of its patch tool.
    write: (path, content) =>
      codexShell(
        `apply_patch <<'EOF'\n*** Begin Patch\n*** Add File: ${path}\n+${content.trim()}\n*** End Patch\nEOF`,
      ),
  },
  gemini: {
    spec: "gemini:gemini-3.1-pro-preview",
    keyVariable: "GEMINI_API_KEY",
    env: (url) => ({ GOOGLE_GEMINI_BASE_URL: url }),
    home: () => ({
      ".gemini/settings.json": '{"security": {"auth": {"selectedType": "gemini-api-key"}}} // ok',
    }),
    shell: (command) => ({ tool: "run_shell_command", input: { command } }),
    read: (file_path) => ({ tool: "read_file", input: { file_path } }),
    search: (pattern) => ({ tool: "grep_search", input: { pattern } }),
    write: (file_path, content) => ({ tool: "write_file", input: { file_path, content } }),
  },
  opencode: {
    spec: "opencode:anthropic/claude-sonnet-5-5",
    keyVariable: "ANTHROPIC_API_KEY",
    env: (url) => ({ ANTHROPIC_BASE_URL: `${url}/v1` }),
    home: () => ({}),
    shell: (command) => ({ tool: "bash", input: { command, description: "Run it" } }),
    write: (filePath, content) => ({ tool: "write", input: { filePath, content } }),
    read: (filePath) => ({ tool: "read", input: { filePath } }),
    search: (pattern) => ({ tool: "grep", input: { pattern } }),
  },
  opencode2: {
    spec: "opencode:anthropic/claude-sonnet-5-5",
    keyVariable: "ANTHROPIC_API_KEY",
    env: () => ({}),
    home: (url) => ({
      ".config/opencode/opencode.json": JSON.stringify({
        provider: { anthropic: { options: { baseURL: `${url}/v1` } } },
      }),
    }),
    shell: (command) => ({ tool: "shell", input: { command } }),
    write: (path, content) => ({ tool: "write", input: { path, content } }),
    read: (path) => ({ tool: "read", input: { path } }),
    search: (pattern) => ({ tool: "grep", input: { pattern } }),
  },
  copilot: {
    spec: "copilot:claude-sonnet-5-5",
    keyVariable: "COPILOT_PROVIDER_API_KEY",
    env: (url) => ({
      COPILOT_PROVIDER_BASE_URL: url,
      COPILOT_PROVIDER_TYPE: "anthropic",
      COPILOT_OFFLINE: "true",
      // Else it unpacks itself again in each new home.
      COPILOT_CACHE_HOME: join(binFolder("copilot"), "../../unpacked"),
    }),
    home: () => ({}),
    shell: (command) => ({ tool: "bash", input: { command, description: "Run it" } }),
    write: (path, file_text) => ({ tool: "create", input: { path, file_text } }),
    read: (path) => ({ tool: "view", input: { path } }),
    search: (pattern) => ({ tool: "grep", input: { pattern, output_mode: "content" } }),
  },
};

export const DUMMY_KEY = "dummy-key-for-the-mock";

export interface Stage {
  root: string;
  home: string;
  /** The whole environment of a user who has the program, a dummy key and nothing else. */
  env: Record<string, string | undefined>;
  turns: Turn[];
}

/** Gives `use` a fresh home in which the program talks to a mock model. */
export async function onStage(
  name: RealProgram,
  play: (turn: Turn) => Move,
  use: (stage: Stage) => Promise<void>,
) {
  const program = PROGRAMS[name];
  const root = realpathSync(mkdtempSync(join(tmpdir(), "ns-clis-")));
  const home = join(root, "home");
  const model = await startMockModel(play);
  try {
    mkdirSync(home);
    writeFiles(home, program.home(model.url));
    const env = {
      PATH: [binFolder(name), dirname(process.execPath), "/usr/local/bin", "/usr/bin", "/bin"].join(":"),
      HOME: home,
      TZ: "UTC",
      [program.keyVariable]: DUMMY_KEY,
      ...program.env(model.url),
    };
    await use({ root, home, env, turns: model.turns });
  } finally {
    model.close();
    rmSync(root, { recursive: true, force: true, maxRetries: 3 });
  }
}
