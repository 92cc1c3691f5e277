import { statSync } from "node:fs";
import { z } from "zod";
import type { Conversation } from "../../../model/conversation.js";
import { codeOf, messageOf } from "../../../support/errors.js";
import { aiderChats } from "./aider.js";
import { Digest, type Digested } from "./digest.js";
import { recordsOf } from "./json-lines.js";
import { stepsOf } from "./lines.js";

const LARGEST_FILE = 2 ** 30;

/** A conversation with its secrets removed. It is held in memory only. */
export interface Transcript extends Digested {
  readonly skippedLines: number;
  readonly startedAt: number;
  readonly endedAt: number;
}

/** For a caller that reads many. */
interface Options {
  /** Whether the turn with this key is another conversation's. */
  isCopy?(key: string): boolean;
  readonly chatsOf?: typeof aiderChats;
  warn?(text: string): void;
}

const timed = z.object({ timestamp: z.iso.datetime({ offset: true }).transform(Date.parse).catch(0) });

/** Null if it is gone, or cannot be read. */
export async function readTranscript(
  { transcript: file, section, startedAt }: Conversation,
  redact: (text: string) => string,
  { isCopy = () => false, chatsOf = aiderChats, warn }: Options = {},
): Promise<Transcript | null> {
  if (file === null) return null;
  try {
    if (section === null) return await readLines(file, startedAt, new Digest(redact, isCopy));
    const chat = chatsOf(file).get(section);
    // Aider has no forks.
    const digest = new Digest(redact, () => false);
    digest.addLine(chat?.steps ?? [], 0);
    return chat ? { ...digest.whole(), skippedLines: 0, startedAt, endedAt: chat.endedAt } : null;
  } catch (error) {
    // Agents delete old transcripts, and write none until something is said.
    if (codeOf(error) !== "ENOENT") warn?.(`Skipped ${file}: ${messageOf(error)}.`);
    return null;
  }
}

async function readLines(file: string, startedAt: number, digest: Digest): Promise<Transcript> {
  const stats = statSync(file);
  if (!stats.isFile()) throw new Error("it is no file");
  if (stats.size > LARGEST_FILE) throw new Error("it is over 1 GB");
  let [skippedLines, first, last] = [0, startedAt, 0];
  for await (const line of recordsOf(file, stats.size)) {
    const at = (line instanceof Object && timed.safeParse(line).data?.timestamp) || 0;
    if (!addLine(digest, line, at)) skippedLines++;
    if (digest.isInCopy) first = startedAt;
    else if (at) [first, last] = [Math.min(first, at), Math.max(last, at)];
  }
  return { ...digest.whole(), skippedLines, startedAt: first, endedAt: last || stats.mtimeMs };
}

function addLine(digest: Digest, line: unknown, at: number): boolean {
  try {
    const steps = line === undefined ? undefined : stepsOf(line);
    digest.addLine(steps ?? [], at);
    return steps !== undefined;
  } catch (error) {
    // It is nested too deeply to be written out again.
    if (error instanceof RangeError) return false;
    throw error;
  }
}
