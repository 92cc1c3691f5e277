// Conversations that no hook has told of: Aider's, and those from before the install.
import { closeSync, constants, existsSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import { conversationId, type DayBook } from "../../../store/day-book.js";
import { codeOf, messageOf } from "../../../support/errors.js";
import { parseJson } from "../../../support/parse-json.js";
import { AIDER_HISTORY, aiderChats } from "./aider.js";
import { LONGEST_LINE } from "./json-lines.js";

const HEAD_BYTES = 64 * 1024;
const PAST_MS = 90 * 24 * 3_600_000;

type Warn = (text: string) => void;

export function noteAiderChats(book: DayBook, root: string, since: number, warn: Warn): void {
  const transcript = join(root, AIDER_HISTORY);
  for (const [section, { startedAt }] of unlessUnreadable(transcript, aiderChats, warn) ?? []) {
    const id = conversationId(`aider ${section}`);
    // Its headings have whole seconds.
    if (startedAt > since - 1000 && !book.conversation(id))
      book.note(id, { agent: "aider", at: startedAt, transcript, section });
  }
}

/** One path that cannot be read costs only itself. */
function unlessUnreadable<T>(path: string, read: (path: string) => T, warn: Warn): T | undefined {
  try {
    return read(path);
  } catch (error) {
    if (codeOf(error) !== "ENOENT") warn(`Skipped ${path}: ${messageOf(error)}.`);
    return undefined;
  }
}

function headOf(file: string, bytes = HEAD_BYTES): string {
  // Opening a pipe would wait for a writer.
  const descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const head = Buffer.allocUnsafe(bytes);
    return head.toString("utf8", 0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}

/** The first string under this key. The line that has it may be too long to read whole. */
function firstValue(head: string, key: string): string | undefined {
  const quoted = new RegExp(`"${key}": ?("(?:[^"\\\\]|\\\\.){0,4096}")`).exec(head)?.[1];
  const value = parseJson(quoted ?? "");
  return typeof value === "string" ? value : undefined;
}

interface Archive {
  readonly agent: string;
  readonly folder: string;
  readonly depth: number;
  /** Of a transcript's path in the folder. */
  readonly pattern: RegExp;
  readonly idKey: string;
  workedIn?(file: string): string;
}

function archivesOf(root: string, env: NodeJS.ProcessEnv): Archive[] {
  const home = env.HOME || homedir();
  const cursorProject = root.replace(/[^a-z\d]+/gi, "-").replace(/^-/, "");
  return [
    {
      agent: "claude",
      folder: join(env.CLAUDE_CONFIG_DIR || join(home, ".claude"), "projects"),
      depth: 2,
      pattern: /^[^/]+\/(?!agent-)[^/]+\.jsonl$/,
      idKey: "sessionId",
    },
    {
      agent: "codex",
      folder: join(env.CODEX_HOME || join(home, ".codex"), "sessions"),
      depth: 4,
      pattern: /rollout-[^/]+\.jsonl$/,
      idKey: "id",
    },
    {
      agent: "gemini",
      folder: join(env.GEMINI_CLI_HOME || home, ".gemini/tmp"),
      depth: 3,
      pattern: /^[^/]+\/chats\/[^/]+\.jsonl?$/,
      idKey: "sessionId",
      workedIn: (file) => headOf(join(dirname(file), "../.project_root")).trim(),
    },
    {
      agent: "copilot",
      folder: join(env.COPILOT_HOME || join(home, ".copilot"), "session-state"),
      depth: 2,
      pattern: /^[^/]+\/events\.jsonl$/,
      idKey: "sessionId",
    },
    {
      agent: "cursor",
      folder: join(home, ".cursor/projects", cursorProject, "agent-transcripts"),
      depth: 2,
      pattern: /^([^/]+\/)?[^/]+\.jsonl$/,
      idKey: "conversation_id",
      workedIn: () => root,
    },
  ];
}

/** Paths from `folder`, at most `depth` levels down. */
function filesIn(folder: string, depth: number, warn: Warn): string[] {
  const entries = unlessUnreadable(folder, (path) => readdirSync(path, { withFileTypes: true }), warn) ?? [];
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    const isFolder = entry.isDirectory() || (entry.isSymbolicLink() && existsSync(`${path}/`));
    if (!isFolder) return [entry.name];
    return depth > 1 ? filesIn(path, depth - 1, warn).map((name) => `${entry.name}/${name}`) : [];
  });
}

/** Undefined unless a person held it in `root`, since then. */
function identify(
  file: string,
  { idKey, workedIn }: Archive,
  root: string,
  since: number,
): { id: string; at: number } | undefined {
  const stats = statSync(file);
  if (!stats.isFile() || stats.mtimeMs < since) return undefined;
  let head = headOf(file);
  // Claude Code names the folder after the first message, which may hold a picture.
  if (!workedIn && firstValue(head, "cwd") === undefined)
    head = headOf(file, Math.min(stats.size, LONGEST_LINE + HEAD_BYTES));
  const isHere = `${workedIn?.(file) ?? firstValue(head, "cwd")}/`.startsWith(`${root}/`);
  if (!isHere || head.split("\n", 1)[0]?.includes('"source":{"subagent"')) return undefined;
  return { id: conversationId(firstValue(head, idKey) ?? basename(file, ".jsonl")), at: stats.mtimeMs };
}

/** Those of the last 90 days that were held in this repository. */
export function notePastConversations(book: DayBook, root: string, env: NodeJS.ProcessEnv, warn: Warn): void {
  const since = Date.now() - PAST_MS;
  noteAiderChats(book, root, since, warn);
  for (const archive of archivesOf(root, env)) {
    const { agent, folder, depth, pattern } = archive;
    for (const name of filesIn(folder, depth, warn).filter((one) => pattern.test(one))) {
      const transcript = join(folder, name);
      const found = unlessUnreadable(transcript, (file) => identify(file, archive, root, since), warn);
      if (found && !book.conversation(found.id)) book.note(found.id, { agent, at: found.at, transcript });
    }
  }
}
