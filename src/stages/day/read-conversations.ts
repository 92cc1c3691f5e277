// Brings the signals of all recorded conversations up to date.
import type { WriterAgent } from "../../machinery/writer-agent/writer-agent.js";
import type { Conversation } from "../../model/conversation.js";
import type { Log } from "../../model/events.js";
import { conversationId } from "../../store/day-book.js";
import type { Store } from "../../store/store.js";
import { sum } from "../../support/stats.js";
import { count } from "../../support/text.js";
import { Reader } from "./reader.js";
import { aiderChats } from "./transcripts/aider.js";
import { noteAiderChats, notePastConversations } from "./transcripts/discover.js";
import { GitHub } from "./transcripts/github.js";
import { fetchReviewComments } from "./transcripts/review-comments.js";
import { readTranscript, type Transcript } from "./transcripts/transcript.js";

export const MOST_READ = 50;
/** For this long a conversation is looked at again, since its commit may yet be rebased. */
const RECENT_MS = 14 * 24 * 3_600_000;

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly writerAgent: WriterAgent;
  readonly root: string;
  readonly signal: AbortSignal;
  hasMoney(): boolean;
}

interface Sources {
  readonly pastConversations?: boolean;
  readonly reviewComments?: boolean;
}

export async function readConversations(needs: Needs, sources: Sources): Promise<void> {
  const { store, log, root, signal } = needs;
  const warned = new Set<string>();
  const warn = (text: string): void => {
    if (!warned.has(text)) log.warn(text);
    warned.add(text);
  };
  const install = store.day.install();
  if (sources.pastConversations) notePastConversations(store.day, root, process.env, warn);
  if (install?.agents.includes("aider")) noteAiderChats(store.day, root, install.since, warn);
  const reviews = sources.reviewComments ? await noteReviews(needs) : new Map<string, Transcript>();

  const conversations = store.day.conversations(warn);
  const reader = new Reader(needs, conversations);
  const chatsOf = parsedOnce();
  const open = async (one: Conversation): Promise<Transcript | null> =>
    reviews.get(one.id) ??
    readTranscript(one, store.redact, { chatsOf, warn, isCopy: (key) => reader.isCopy(one, key) });

  // Oldest first, so that a message belongs to the conversation in which it was typed, and not to its fork.
  const waiting: Conversation[] = [];
  const damaged: { file: string | null; lines: number }[] = [];
  for (const one of conversations) {
    const isSettled = one.signals?.turns && one.lastAt < Date.now() - RECENT_MS && !reviews.has(one.id);
    const transcript = isSettled || signal.aborted ? null : await open(one);
    if (transcript === null) continue;
    if ((await reader.read(one, transcript, false)) === "waits") waiting.push(one);
    const lines = transcript.skippedLines - (one.signals?.skippedLines ?? 0);
    if (lines > 0) damaged.push({ file: one.transcript, lines });
  }

  // The newest get the money first. One that has failed before must not use it up again.
  let paid = 0;
  for (const one of waiting.toReversed().sort((a, b) => a.failures - b.failures)) {
    if (paid >= MOST_READ || signal.aborted || !needs.hasMoney() || reader.hasGivenUp) break;
    const transcript = await open(one);
    if (transcript && (await reader.read(one, transcript, true)) === "paid") paid++;
  }

  const text = [
    paid > 0 && `The writer read ${count(paid, "conversation")} for corrections.`,
    waiting.length > paid && `Left ${count(waiting.length - paid, "conversation")} for another night.`,
    damaged.length > 0 && describeSkipped(damaged),
  ]
    .filter(Boolean)
    .join(" ");
  if (text) log.emit({ type: "notice", text });
}

function describeSkipped(damaged: readonly { file: string | null; lines: number }[]): string {
  const all = count(sum(damaged.map(({ lines }) => lines)), "broken or unknown line");
  const worst = damaged.reduce((a, b) => (b.lines > a.lines ? b : a));
  return `Skipped ${all} in transcripts, ${damaged.length > 1 ? `${worst.lines} of them` : "all"} in ${worst.file}. A line over 16 MB counts as broken.`;
}

/** Aider's one file holds every chat. */
function parsedOnce(): typeof aiderChats {
  const parsed = new Map<string, ReturnType<typeof aiderChats>>();
  return (file) => {
    const chats = parsed.get(file) ?? aiderChats(file);
    parsed.set(file, chats);
    return chats;
  };
}

async function noteReviews({ store, log, root, signal }: Needs): Promise<Map<string, Transcript>> {
  const { transcripts, faults, fromOutsiders } = await fetchReviewComments(
    new GitHub(root, signal),
    store.redact,
  );
  if (faults.length > 0) log.warn(`Not all review comments could be read: ${faults.join(" ")}`);
  if (fromOutsiders > 0) {
    const text = `Left out ${count(fromOutsiders, "review comment")} by people who are not known to belong to the repository.`;
    log.emit({ type: "notice", text });
  }
  const byId = new Map(
    [...transcripts].map(([address, transcript]) => [conversationId(address), transcript]),
  );
  for (const [id, { startedAt }] of byId)
    if (!store.day.conversation(id)) store.day.note(id, { agent: "review", at: startedAt });
  return byId;
}
