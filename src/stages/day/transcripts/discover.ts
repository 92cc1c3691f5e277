// Conversations that no hook has told of: Aider's, and those from before the install.
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import { conversationId, type DayBook } from "../../../store/day-book.js";
import { AIDER_HISTORY, aiderChats } from "./aider.js";

const HEAD_BYTES = 64 * 1024;
const PAST_MS = 90 * 24 * 3_600_000;

export function noteAiderChats(book: DayBook, root: string, since: number): void {
  const transcript = join(root, AIDER_HISTORY);
  // Its headings have whole seconds.
  for (const { section, startedAt } of aiderChats(transcript).filter(
    (chat) => chat.startedAt > since - 1000,
  )) {
    const id = conversationId(`aider ${section}`);
    if (!book.conversation(id)) book.note(id, { agent: "aider", at: startedAt, transcript, section });
  }
}

function headOf(file: string): string {
  try {
    const descriptor = openSync(file, "r");
    const head = Buffer.alloc(HEAD_BYTES);
    const length = readSync(descriptor, head);
    closeSync(descriptor);
    return head.toString("utf8", 0, length);
  } catch {
    return "";
  }
}

/** The first string under this key. The line that has it may be too long to read whole. */
function firstValue(head: string, key: string): string | undefined {
  const quoted = new RegExp(`"${key}":\\s*("(?:[^"\\\\]|\\\\["\\\\/bfnrt]|\\\\u[\\da-f]{4})*")`).exec(
    head,
  )?.[1];
  return quoted && JSON.parse(quoted);
}

interface Archive {
  readonly agent: string;
  readonly folder: string;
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
      pattern: /^[^/]+\/(?!agent-)[^/]+\.jsonl$/,
      idKey: "sessionId",
    },
    {
      agent: "codex",
      folder: join(env.CODEX_HOME || join(home, ".codex"), "sessions"),
      pattern: /rollout-[^/]+\.jsonl$/,
      idKey: "id",
    },
    {
      agent: "gemini",
      folder: join(env.GEMINI_CLI_HOME || home, ".gemini/tmp"),
      pattern: /^[^/]+\/chats\/[^/]+\.jsonl?$/,
      idKey: "sessionId",
      workedIn: (file) => headOf(join(dirname(file), "../.project_root")).trim(),
    },
    {
      agent: "copilot",
      folder: join(env.COPILOT_HOME || join(home, ".copilot"), "session-state"),
      pattern: /^[^/]+\/events\.jsonl$/,
      idKey: "sessionId",
    },
    {
      agent: "cursor",
      folder: join(home, ".cursor/projects", cursorProject, "agent-transcripts"),
      pattern: /^([^/]+\/)?[^/]+\.jsonl$/,
      idKey: "conversation_id",
      workedIn: () => root,
    },
  ];
}

/** Those of the last 90 days that were held in this repository. */
export async function notePastConversations(
  book: DayBook,
  root: string,
  env: NodeJS.ProcessEnv,
): Promise<void> {
  const since = Date.now() - PAST_MS;
  noteAiderChats(book, root, since);
  for (const { agent, folder, pattern, idKey, workedIn } of archivesOf(root, env)) {
    const names = await readdir(folder, { recursive: true }).catch(() => []);
    for (const transcript of names.filter((name) => pattern.test(name)).map((name) => join(folder, name))) {
      const stats = statSync(transcript, { throwIfNoEntry: false });
      if (!stats?.isFile() || stats.mtimeMs < since) continue;
      const head = headOf(transcript);
      if (!`${workedIn?.(transcript) ?? firstValue(head, "cwd")}/`.startsWith(`${root}/`)) continue;
      const id = conversationId(firstValue(head, idKey) ?? basename(transcript, ".jsonl"));
      if (!book.conversation(id)) book.note(id, { agent, at: stats.mtimeMs, transcript });
    }
  }
}
