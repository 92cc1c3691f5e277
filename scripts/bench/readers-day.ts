// Each of the day's readers at a usual size and at ten times that, each time in a process of its own.
// Usage: npx tsx scripts/bench/readers-day.ts [part of a name]
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { HOOK_FILES } from "../../src/stages/day/hooks/agents.js";
import { withHooks, withoutHooks } from "../../src/stages/day/hooks/hook-file.js";
import { readConversations } from "../../src/stages/day/read-conversations.js";
import { homeAt } from "../../src/store/home.js";
import { peekStore } from "../../src/store/store.js";

interface Reader {
  readonly unit: string;
  readonly usual: number;
  write(dir: string, size: number): void;
  read?(dir: string, size: number): unknown;
}

const OUTPUT = "A line of a tool's output.\n".repeat(150);
const range = (size: number): number[] => [...Array(size).keys()];

function save(dir: string, path: string, size: number, linesOf: (n: number) => object[]): string {
  const file = join(dir, path);
  mkdirSync(join(file, ".."), { recursive: true });
  for (const n of range(size))
    appendFileSync(
      file,
      linesOf(n)
        .map((line) => `${JSON.stringify(line)}\n`)
        .join(""),
    );
  return file;
}

const claude = (cwd: string, uuid: string, text = `Do part ${uuid}`): object[] => [
  { type: "user", cwd, uuid, message: { content: text } },
  {
    type: "assistant",
    message: { content: [{ type: "tool_use", id: uuid, input: { command: `npm test ${uuid}` } }] },
  },
  { type: "user", message: { content: [{ type: "tool_result", tool_use_id: uuid, content: OUTPUT }] } },
];
const CLAUDE_FILE = ".claude/projects/app/a.jsonl";
const turns = (write: Reader["write"]): Reader => ({ unit: "turns", usual: 1000, write });

const READERS: Record<string, Reader> = {
  "Claude Code": turns((dir, size) => save(dir, CLAUDE_FILE, size, (n) => claude(dir, `${n}`))),
  Codex: turns((dir, size) =>
    save(dir, ".codex/sessions/rollout-a.jsonl", size, (n) =>
      [
        { type: "UserMessage", id: `${n}`, content: [{ text: `Do part ${n}` }] },
        {
          type: "CommandExecution",
          cwd: dir,
          command: ["npm test"],
          exit_code: 1,
          aggregated_output: OUTPUT,
        },
      ].map((item) => ({ type: "event_msg", payload: { type: "item_completed", item } })),
    ),
  ),
  "Gemini CLI": turns((dir, size) => {
    save(dir, ".gemini/tmp/app/chats/a.jsonl", size, (n) => [
      { id: `u${n}`, type: "user", content: `Do part ${n}` },
      {
        id: `g${n}`,
        type: "gemini",
        content: "",
        toolCalls: [{ id: `${n}`, args: { command: "npm test" }, result: OUTPUT }],
      },
    ]);
    writeFileSync(join(dir, ".gemini/tmp/app/.project_root"), dir);
  }),
  "Copilot CLI": turns((dir, size) =>
    save(dir, ".copilot/session-state/a/events.jsonl", size, (n) => [
      { type: "user.message", id: `${n}`, cwd: dir, data: { content: `Do part ${n}` } },
      { type: "tool.execution_complete", data: { result: { content: OUTPUT } } },
    ]),
  ),
  "Aider's history": {
    unit: "chats",
    usual: 200,
    write(dir, size) {
      for (const n of range(size)) {
        const at = new Date(Date.now() - (size - n) * 60_000).toLocaleString("sv");
        appendFileSync(
          join(dir, ".aider.chat.history.md"),
          `# aider chat started at ${at}\n\n#### Do ${n}  \n\n${OUTPUT}\n`,
        );
      }
    },
  },
  "Past conversations": {
    unit: "files",
    usual: 200,
    write: (dir, size) =>
      range(size).map((file) =>
        save(dir, `.claude/projects/app/${file}.jsonl`, 5, (n) => claude(dir, `${file}.${n}`)),
      ),
  },
  "Unclosed tags in a message": {
    unit: "tags",
    usual: 50_000,
    write: (dir, size) =>
      save(dir, CLAUDE_FILE, 1, () => [
        ...claude(dir, "a", `Hi ${"<command-a ".repeat(size / 2)}`),
        { role: "user", message: { content: "<user_query>".repeat(size / 2) } },
      ]),
  },
  "A line with no end": {
    unit: "MB",
    usual: 50,
    write: (dir, size) =>
      truncateSync(
        save(dir, CLAUDE_FILE, 1, () => claude(dir, "a")),
        size * 2 ** 20,
      ),
  },
  "Hook settings": {
    unit: "rules",
    usual: 3000,
    write() {},
    read(_dir, size) {
      const settings = JSON.stringify({ allow: range(size).map((n) => `Read(//${n}//**)`) });
      const { text, made } = withHooks(settings, HOOK_FILES.claude, (event) => `${event} # nightschool day`);
      withoutHooks(text, HOOK_FILES.claude, made);
    },
  },
};

/** All that a night does with the day before it asks a model. */
async function readAll(root: string): Promise<void> {
  const store = peekStore(homeAt(join(root, ".nightschool")));
  const log = { runId: 0, emit() {}, warn: console.error };
  const needs = {
    store,
    log,
    root,
    writerAgent: { writer: "none" },
    signal: new AbortController().signal,
    hasMoney: () => false,
  };
  await readConversations(needs as never, { pastConversations: true });
  if (store.day.conversations().length === 0) throw new Error("Nothing was read.");
}

const [wanted = "", dir, size] = process.argv.slice(2);
if (dir) {
  const [cpu, memory] = [process.cpuUsage(), process.resourceUsage().maxRSS];
  await (READERS[wanted].read ?? readAll)(dir, Number(size));
  const { user, system } = process.cpuUsage(cpu);
  const megabytes = Math.round((process.resourceUsage().maxRSS - memory) / 1024);
  console.log(JSON.stringify([Math.round((user + system) / 1000), megabytes]));
} else {
  const measure = (name: string, size: number): [ms: number, megabytes: number] => {
    const dir = mkdtempSync(join(tmpdir(), "ns-readers-"));
    try {
      const git = ["-C", dir, "-c", "user.name=Bench", "-c", "user.email=bench@example.com"];
      for (const args of [
        ["init", "-q"],
        ["commit", "-qm", "Start", "--allow-empty"],
      ])
        execFileSync("git", [...git, ...args]);
      READERS[name].write(dir, size);
      const args = [...process.execArgv, process.argv[1], name, dir, String(size)];
      return JSON.parse(
        execFileSync(process.execPath, args, { env: { PATH: process.env.PATH, HOME: dir } }).toString(),
      );
    } finally {
      rmSync(dir, { recursive: true });
    }
  };
  const chosen = Object.entries(READERS).filter(([name]) => name.includes(wanted));
  console.table(
    chosen.map(([name, { unit, usual }]) => {
      const [once, tenfold] = [measure(name, usual), measure(name, 10 * usual)];
      return {
        name,
        usual: `${usual} ${unit}`,
        "CPU ms": once[0],
        "CPU ms, 10×": tenfold[0],
        "added MB": once[1],
        "added MB, 10×": tenfold[1],
      };
    }),
  );
}
