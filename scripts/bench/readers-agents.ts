// CPU time and memory of each reader of agents' output, at its usual size and at ten times that.
// Usage: npx tsx scripts/bench/readers-agents.ts [usual] [hostile]
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import { classifyErrorText } from "../../src/agents/http-failure.js";
import { PRESETS, type PresetName } from "../../src/agents/presets/all.js";
import { spendingInChats } from "../../src/agents/presets/gemini-chats.js";
import { Output } from "../../src/agents/presets/output.js";
import { Progress } from "../../src/agents/presets/progress.js";
import { readSettings } from "../../src/agents/presets/settings.js";
import { withOverrides } from "../../src/agents/prices.js";
import { readReply } from "../../src/agents/reply.js";
import { LineSplitter } from "../../src/process/output.js";
import { folderSetIn } from "../../src/process/sandbox/cache-settings.js";
import { denialIn } from "../../src/process/sandbox/denial.js";
import { printable } from "../../src/support/text.js";
import { type RealProgram, readRecording } from "../../test/agents/recordings.js";

const PIPE_BYTES = 65_536;
const RUNS = 3;

interface Reader {
  /** The characters of a large ordinary input. */
  readonly chars: number;
  /** A piece of ordinary input, which is repeated, and what goes around the pieces. */
  readonly piece: string;
  readonly around?: readonly [string, string];
  /** Prepares the input, and returns the work to measure. */
  prepare(text: string, dir: string): () => unknown;
}

/** Pieces that make careless patterns and parsers slow. Each is tried bare, and as the start of a JSON object. */
const HOSTILE: Readonly<Record<string, string>> = {
  "one word": "a",
  spaces: " ",
  "blank lines": "\n",
  digits: "1",
  "open lists": "[",
  "open objects": '{"a":',
  "empty objects": "{}",
  "escaped quotes": '\\"',
  "braces in strings": '{"{',
  "open comments": "/* <!-- ",
  "terminal escapes": `\x1b]${";#".repeat(50_000)}`,
  "log fields": ' level=ERROR message=failed error=" ',
  "token reports": "Tokens: 1 sent, 1 ",
  limits: "hit your spending limit ",
  paths: "EROFS ‘/a /b ",
};

function stream(name: PresetName, piece: string): Reader {
  return {
    chars: 1_000_000,
    piece,
    prepare(text) {
      const bytes = Buffer.from(text);
      return () => {
        const progress = new Progress(withOverrides(), 0);
        const output = new Output(PRESETS[name].reader(progress, undefined));
        const lines = new LineSplitter((line) => output.line(line));
        for (let at = 0; at < bytes.length; at += PIPE_BYTES) lines.add(bytes.subarray(at, at + PIPE_BYTES));
        lines.flush();
        output.end({ ending: "exited", exitCode: 0, stdout: text, stderr: "", durationMs: 0 });
        return progress.trace.steps();
      };
    },
  };
}

const recorded = (name: PresetName & RealProgram): Reader =>
  stream(name, readRecording(name, "success").stdout);
const inFile = (path: string, text: string): string => {
  mkdirSync(join(path, ".."), { recursive: true });
  writeFileSync(path, text);
  return path;
};
const replySchema = z.object({ edits: z.array(z.object({ content: z.string() })) });
const prose = "Some words about the change, and a {brace}.\n";

const READERS: Readonly<Record<string, Reader>> = {
  "Claude Code's stream": recorded("claude"),
  "Codex's stream": recorded("codex"),
  "Gemini CLI's stream": recorded("gemini"),
  "opencode's stream": recorded("opencode"),
  "Copilot CLI's stream": recorded("copilot"),
  "Cursor's stream": stream(
    "cursor",
    '{"type":"assistant","message":{"content":[{"text":"Some words."}]}}\n',
  ),
  "Aider's output": stream("aider", `${prose}Tokens: 2.5k sent, 30 received. Cost: $0.02 message.\n`),
  "Gemini CLI's saved chat": {
    chars: 1_000_000,
    piece: `{"id":"1","model":"m","content":"${"Words. ".repeat(100)}","tokens":{"input":1,"output":1}}\n`,
    prepare(text, dir) {
      inFile(join(dir, "tmp/chat.jsonl"), text);
      return () => spendingInChats(dir);
    },
  },
  "a reply": {
    chars: 200_000,
    piece: '{"content":"Some words for a page."},',
    around: [`${prose}{"edits":[`, '{"content":""}]}'],
    prepare: (text) => () => readReply(text, replySchema),
  },
  "a command's output": {
    chars: 200_000,
    piece: `\x1b[32mok\x1b[0m ${prose}`,
    prepare: (text) => () => printable(text),
  },
  "an error": {
    chars: 3000,
    piece: prose,
    prepare: (text) => () => [classifyErrorText(text), denialIn(text)],
  },
  "a program's settings": {
    chars: 200_000,
    piece: '{ "name": "value" }, // A note.\n',
    around: ['{"list": [', "]}"],
    prepare: (text) => () => readSettings(text),
  },
  "a tool's settings": {
    chars: 100_000,
    piece: "name = value\n",
    prepare(text, dir) {
      const files = [".npmrc", "settings.xml"].map((name) => inFile(join(dir, name), text));
      return () => files.map((file) => folderSetIn(file, ["cache"], {}));
    },
  },
};

/** The least CPU time of a few runs, and how far the process's peak of memory lies above `baseMb`. */
async function measure(reader: Reader, times: number, shape: Pick<Reader, "piece" | "around">, baseMb = 0) {
  const chars = times * reader.chars;
  const { piece, around: [before, after] = ["", ""] } = shape;
  const dir = mkdtempSync(join(tmpdir(), "nightschool-bench-"));
  try {
    const pieces = piece.length > chars ? piece.slice(0, chars) : piece.repeat(chars / piece.length);
    const work = reader.prepare(before + pieces + after, dir);
    let ms = Number.POSITIVE_INFINITY;
    for (let run = 0; run < RUNS; run++) {
      const start = process.cpuUsage();
      await work();
      const { user, system } = process.cpuUsage(start);
      ms = Math.min(ms, (user + system) / 1000);
    }
    return { ms: Number(ms.toFixed(1)), mb: Math.round(process.resourceUsage().maxRSS / 1024 - baseMb) };
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

async function usualRow(name: string, reader: Reader): Promise<object> {
  const baseMb = process.resourceUsage().maxRSS / 1024;
  const [usual, large] = [
    await measure(reader, 1, reader, baseMb),
    await measure(reader, 10, reader, baseMb),
  ];
  return {
    reader: name,
    chars: reader.chars,
    ms: usual.ms,
    "ms at 10x": large.ms,
    MB: usual.mb,
    "MB at 10x": large.mb,
  };
}

async function slowestShapes(reader: Reader): Promise<string> {
  const rows = [];
  for (const [name, piece] of Object.entries(HOSTILE)) {
    for (const before of ["", '{"a":']) {
      // A tenth of the usual size is enough to show the growth.
      const times = Math.min(1, 100_000 / reader.chars);
      const shape = { piece, around: [before, ""] as const };
      const [small, large] = [await measure(reader, times, shape), await measure(reader, 10 * times, shape)];
      rows.push({ name, small: small.ms, large: large.ms });
    }
  }
  const slowest = rows.sort((a, b) => b.large - a.large).slice(0, 3);
  return slowest.map(({ name, small, large }) => `${name} ${small} and ${large} ms`).join(", ");
}

const wanted = (section: string): boolean => process.argv.length < 3 || process.argv.includes(section);
const only = process.env.READER;

if (only !== undefined) console.log(JSON.stringify(await usualRow(only, READERS[only])));
else {
  // A process for each, since a peak of memory cannot be reset.
  const alone = (READER: string): unknown => {
    const args = [...process.execArgv, process.argv[1] ?? ""];
    return JSON.parse(
      execFileSync(process.execPath, args, { env: { ...process.env, READER }, encoding: "utf8" }),
    );
  };
  if (wanted("usual")) console.table(Object.keys(READERS).map(alone));
  for (const [name, reader] of wanted("hostile") ? Object.entries(READERS) : [])
    console.log(`${name}: ${await slowestShapes(reader)}`);
}
