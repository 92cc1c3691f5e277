// One conversation in each program's terminal interface, with every way in which a person's words reach it.
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execaSync } from "execa";
import { HOOK_FILES } from "../../../src/stages/day/hooks/agents.js";
import { commit, git, writeFiles } from "../../helpers/repo.js";
import { RECORDED, SAID, scrub } from "../../stages/day/recorded.js";
import type { Turn } from "./mock-model.js";
import { DUMMY_KEY, onStage, PROGRAMS } from "./programs.js";
import type { Answer } from "./wire-formats.js";

class Terminal {
  constructor(private readonly socket: string) {}

  tmux(args: string[], options = {}) {
    return execaSync("tmux", ["-S", this.socket, "-f", "/dev/null", ...args], options).stdout;
  }

  async press(...keys: string[]) {
    for (const key of keys) {
      this.tmux(["send-keys", key]);
      await sleep(700);
    }
  }

  async type(text: string, until?: string) {
    this.tmux(["send-keys", "-l", text]);
    // A quicker Enter counts as part of a paste.
    await sleep(1500);
    await this.press("Enter");
    await (until ? this.waitFor(until) : sleep(2000));
  }

  async waitFor(text: string) {
    for (let tries = 0; !this.tmux(["capture-pane", "-p"]).includes(text); tries++) {
      if (tries > 180) throw new Error(`No "${text}" in:\n${this.tmux(["capture-pane", "-p"])}`);
      await sleep(500);
    }
    await sleep(1500);
  }
}

interface Script {
  /** Only the conversation's own requests hold this, and not those for a title. */
  shellTool: string;
  transcripts: RegExp;
  shell?(command: string, needsConsent: boolean): Answer;
  helper: Answer;
  start(terminal: Terminal, home: string, repo: string): Promise<void>;
  refuse(terminal: Terminal): Promise<void>;
  runShell?(terminal: Terminal): Promise<void>;
  command: string;
  interrupt: string;
  fork?(terminal: Terminal): Promise<void>;
}

const BRIEF = "HELPER BRIEF";
const CLAUDE = "claude --permission-mode default --allowedTools 'Bash(sleep:*),Bash(node:*)'";

const SCRIPTS = {
  claude: {
    shellTool: "Bash",
    transcripts: /^\.claude\/projects\/.*\.jsonl$/,
    helper: {
      tool: "Agent",
      input: { description: "Look", prompt: BRIEF, subagent_type: "general-purpose" },
    },
    async start(terminal, home, repo) {
      const state = {
        hasCompletedOnboarding: true,
        customApiKeyResponses: { approved: [DUMMY_KEY.slice(-20)] },
        projects: { [repo]: { hasTrustDialogAccepted: true } },
      };
      writeFiles(home, { ".claude.json": JSON.stringify(state) });
      writeFiles(repo, { ".claude/commands/tidy.md": "COMMAND TEMPLATE $ARGUMENTS\n" });
      await terminal.type(CLAUDE, "for shortcuts");
    },
    async refuse(terminal) {
      await terminal.waitFor("Do you want to proceed?");
      await terminal.press("Down", "Down", "Down", "Tab");
    },
    command: "/tidy",
    interrupt: "Escape",
    async fork(terminal) {
      await terminal.type("/effort low");
      await terminal.type("/exit", "--resume");
      await terminal.type(`clear; ${CLAUDE} --continue --fork-session`, "They fail.");
    },
  },
  codex: {
    shellTool: "exec_command",
    transcripts: /^\.codex\/sessions\/.*\.jsonl$/,
    shell(cmd, needsConsent) {
      const consent = needsConsent
        ? ', sandbox_permissions: "require_escalated", justification: "May I?"'
        : "";
      return { tool: "exec", input: `text((await tools.exec_command({cmd: "${cmd}"${consent}})).output)` };
    },
    helper: { tool: "spawn_agent", namespace: "collaboration", input: { task_name: "look", message: BRIEF } },
    async start(terminal, home, repo) {
      appendFileSync(join(home, ".codex/config.toml"), `[projects."${repo}"]\ntrust_level = "trusted"\n`);
      writeFiles(home, { ".codex/auth.json": JSON.stringify({ OPENAI_API_KEY: DUMMY_KEY }) });
      await terminal.type(
        "codex -a on-request -s workspace-write --dangerously-bypass-hook-trust",
        "for shortcuts",
      );
    },
    async refuse(terminal) {
      await terminal.waitFor("Would you like to run");
      await terminal.press("Escape");
    },
    command: "$tidy",
    interrupt: "Escape",
    async fork(terminal) {
      await terminal.type("/fork", "Where should the forked");
      await terminal.press("Enter");
      await sleep(3000);
    },
  },
  gemini: {
    shellTool: "run_shell_command",
    transcripts: /^\.gemini\/tmp\/[^/]+\/(chats\/.*\.jsonl|\.project_root)$/,
    helper: { tool: "invoke_agent", input: { agent_name: "generalist", prompt: BRIEF } },
    async start(terminal, home, repo) {
      const settings = {
        security: { auth: { selectedType: "gemini-api-key" } },
        experimental: { modelSteering: true },
      };
      writeFiles(home, {
        ".gemini/settings.json": JSON.stringify(settings),
        ".gemini/policies/mock.toml": `[[rule]]\ntoolName = "run_shell_command"\ncommandPrefix = ["sleep", "node"]\ndecision = "allow"\npriority = 100\n`,
      });
      writeFiles(repo, { ".gemini/commands/neaten.toml": 'prompt = "COMMAND TEMPLATE {{args}}"\n' });
      await terminal.type(
        "GEMINI_CLI_TRUST_WORKSPACE=true gemini -m gemini-3.1-pro-preview",
        "Type your message",
      );
    },
    async refuse(terminal) {
      await terminal.waitFor("Allow once");
      await terminal.press("Escape");
    },
    async runShell(terminal) {
      await terminal.press("!");
      await terminal.type("cat notes.txt", "FILE CONTENTS");
      await terminal.press("Escape");
    },
    command: "/neaten",
    interrupt: "Escape",
    async fork(terminal) {
      await terminal.type("/chat save one", "checkpoint saved");
      await terminal.type("/clear");
      await terminal.type("/chat resume one", "They fail.");
    },
  },
  copilot: {
    shellTool: "bash",
    transcripts: /^\.copilot\/session-state\/[^/]+\/events\.jsonl$/,
    helper: {
      tool: "task",
      input: {
        name: "look",
        agent_type: "general-purpose",
        description: "Look",
        prompt: BRIEF,
        mode: "sync",
      },
    },
    async start(terminal) {
      const allowed = "--allow-tool 'shell(sleep)' --allow-tool 'shell(node)'";
      await terminal.type(`copilot --model claude-sonnet-5-5 ${allowed}`, "Do you trust");
      await terminal.press("Enter");
      await sleep(4000);
    },
    async refuse(terminal) {
      await terminal.waitFor("Do you want to run");
      await terminal.press("Down", "Down");
    },
    command: "/tidy",
    interrupt: "C-c",
    fork: (terminal) => terminal.type("/fork").then(() => sleep(4000)),
  },
} satisfies Record<string, Script>;

type Name = keyof typeof SCRIPTS;
export const isRecordable = (name: string): name is Name => Object.hasOwn(SCRIPTS, name);

/** Answers the latest thing that was said with its next move. */
function playFor(name: Name): (turn: Turn) => Answer {
  const { shellTool, helper, shell = PROGRAMS[name].shell }: Script = SCRIPTS[name];
  const moves: Record<string, Answer[]> = {
    [SAID.request]: [shell("sleep 10", false), { text: "Added it." }],
    [SAID.midTurn]: [{ text: "Added it." }],
    [SAID.clean]: [shell("rm -rf build", true)],
    [SAID.refusal]: [{ text: "Left it." }],
    [SAID.afterCommand]: [{ text: "Tidied." }],
    [SAID.helper]: [helper, { text: "It has looked." }],
    [BRIEF]: [{ text: "HELPER ANSWER" }],
    [SAID.wait]: [shell("sleep 20", false)],
    [SAID.test]: [shell("node --test no-such-file.js", false), { text: "They fail." }],
    [SAID.inFork]: [{ text: "Waved." }],
  };
  return ({ text }) => {
    const [latest] = Object.keys(moves).sort((a, b) => text.lastIndexOf(b) - text.lastIndexOf(a));
    return (text.includes(shellTool) && moves[latest].shift()) || { text: "Done." };
  };
}

async function converse(terminal: Terminal, script: Script) {
  await terminal.type(SAID.request);
  await terminal.type(SAID.midTurn, "Added it.");
  await sleep(8000);
  await terminal.type(SAID.clean);
  await script.refuse(terminal);
  await terminal.type(SAID.refusal, "Left it.");
  await (script.runShell?.(terminal) ?? terminal.type("!cat notes.txt", "FILE CONTENTS"));
  await terminal.type(`${script.command} ${SAID.afterCommand}`, "Tidied.");
  await terminal.type(SAID.helper);
  await sleep(5000);
  await terminal.type(SAID.wait, "sleep 20");
  await terminal.press(script.interrupt);
  await sleep(2000);
  await terminal.type(SAID.test, "They fail.");
  if (!script.fork) return;
  await script.fork(terminal);
  await terminal.type(SAID.inFork, "Waved.");
}

export function recordConversation(name: Name) {
  const script: Script = SCRIPTS[name];
  return onStage(name, playFor(name), async ({ root, home, env }) => {
    const repo = join(root, "repo");
    mkdirSync(repo);
    git(repo, "init", "-q", "-b", "main");
    const { path, events, entry } = HOOK_FILES[name];
    const hooks = Object.entries(events).map(([event, its]) => [
      its,
      [entry(`printf '{"event":"${event}","input":%s}\\n' "$(cat)" >>${home}/hooks.jsonl`)],
    ]);
    commit(repo, "Start", {
      "notes.txt": "FILE CONTENTS\n",
      "build/app.js": "\n",
      ".agents/skills/tidy/SKILL.md": "---\nname: tidy\ndescription: Tidies\n---\nCOMMAND TEMPLATE\n",
      [path]: JSON.stringify({ ...(name === "copilot" && { version: 1 }), hooks: Object.fromEntries(hooks) }),
    });
    const terminal = new Terminal(join(root, "tmux"));
    terminal.tmux(["new", "-d", "-x", "130", "-y", "45", "-c", repo, "bash --norc"], {
      env: { ...env, LANG: "C.UTF-8", TERM: "xterm-256color" },
      extendEnv: false,
    });
    try {
      await script.start(terminal, home, repo);
      await converse(terminal, script);
      await sleep(2000);
      const saved = readdirSync(home, { recursive: true, encoding: "utf8" }).filter(
        (file) => file === "hooks.jsonl" || script.transcripts.test(file),
      );
      const files = saved.map((file) => scrub(file, readFileSync(join(home, file), "utf8"), root));
      rmSync(join(RECORDED, name), { recursive: true, force: true });
      writeFiles(join(RECORDED, name), Object.fromEntries(files));
    } finally {
      terminal.tmux(["kill-server"]);
    }
  });
}
