// What a night makes of the day before it starts on tasks: signals, verdicts, and lessons from corrections.
import type { Machinery } from "../../machinery/session.js";
import { dayTrials, describeDay } from "../../stages/day/evidence.js";
import { Reader } from "../../stages/day/reader.js";
import { repeatedTopics } from "../../stages/day/topics.js";
import { noteAiderChats, notePastConversations } from "../../stages/day/transcripts/discover.js";
import { fetchReviewComments } from "../../stages/day/transcripts/review-comments.js";
import { readTranscript, type Transcript } from "../../stages/day/transcripts/transcript.js";
import { dropEdit, keepEdit } from "../../stages/trial/edit-states.js";
import { judgedEdits, standsAlone } from "../../stages/trial/evidence.js";
import { conversationId } from "../../store/day-book.js";
import { count } from "../../support/text.js";
import type { Learning } from "../learning.js";
import type { Plan } from "../plan.js";

const MOST_READ = 50;
const MOST_LESSONS = 5;
/** Of the night's budget. */
const READING_SHARE = 0.2;
/** For this long a conversation is looked at again, since its commit may yet be rebased. */
const RECENT_MS = 14 * 24 * 3_600_000;

type Day = Pick<Machinery, "store" | "log" | "desk" | "pace">;

export async function learnFromDay(
  day: Day,
  plan: Plan,
  learning: Pick<Learning, "corrections" | "guards" | "branch">,
): Promise<void> {
  const { store } = day;
  const { pastConversations, reviewComments } = plan.settings;
  // After an uninstall, what was recorded is left alone.
  if (store.day.install() === null && !pastConversations && !reviewComments) return;
  await readConversations(day, plan);
  await settleDayTrials(day, learning);
  if (plan.gate.name !== "forward") return;
  let room = MOST_LESSONS;
  for (const topic of repeatedTopics(store.day.conversations())) {
    // One that is written costs nothing, and a kill may have kept it from the guards.
    if (!learning.corrections.isWritten(topic) && room-- <= 0) continue;
    if (!(await learning.guards.admit(await learning.corrections.authorFor(topic)))) return;
  }
}

async function readConversations(day: Day, { project, settings }: Plan): Promise<void> {
  const { store, log, pace } = day;
  const { root } = project.repo;
  const install = store.day.install();
  if (install?.agents.includes("aider")) noteAiderChats(store.day, root, install.since);
  if (settings.pastConversations) await notePastConversations(store.day, root, process.env);
  const reviews = settings.reviewComments ? await noteReviews(day, root) : new Map<string, Transcript>();

  const reader = new Reader({ ...day, root });
  const tally = { paid: 0, free: 0, waits: 0, skippedLines: 0 };
  for (const conversation of store.day.conversations().reverse()) {
    if (pace.stop.draining.aborted) break;
    const isSettled = conversation.signals !== null && conversation.lastAt < Date.now() - RECENT_MS;
    const transcript =
      reviews.get(conversation.id) ?? (isSettled ? null : await readTranscript(conversation, store.redact));
    if (transcript === null) continue;
    const mayPay = tally.paid < MOST_READ && pace.budget.spentUsd < READING_SHARE * settings.maxCost;
    tally[await reader.read(conversation, transcript, mayPay)]++;
    tally.skippedLines += Math.max(0, transcript.skippedLines - (conversation.signals?.skippedLines ?? 0));
  }
  const text = [
    tally.paid > 0 && `The writer read ${count(tally.paid, "conversation")} for corrections.`,
    tally.waits > 0 && `Left ${count(tally.waits, "conversation")} for another night.`,
    tally.skippedLines > 0 &&
      `Skipped ${count(tally.skippedLines, "broken or unknown line")} in transcripts.`,
  ]
    .filter(Boolean)
    .join(" ");
  if (text) log.emit({ type: "notice", text });
}

async function noteReviews({ store, log, pace }: Day, root: string): Promise<Map<string, Transcript>> {
  const { transcripts, fault } = await fetchReviewComments(root, store.redact, pace.stop.draining);
  if (fault) log.warn(`Not all review comments could be read: ${fault}`);
  const byId = new Map(
    [...transcripts].map(([address, transcript]) => [conversationId(address), transcript]),
  );
  for (const [id, { startedAt }] of byId)
    if (!store.day.conversation(id)) store.day.note(id, { agent: "review", at: startedAt });
  return byId;
}

async function settleDayTrials({ store, log }: Day, { branch }: Pick<Learning, "branch">): Promise<void> {
  const decider = { ...log, store };
  const all = judgedEdits(store);
  const decided = dayTrials(store).flatMap((trial) => {
    const { edit, decision, text } = trial;
    if (edit === null || text === "" || !standsAlone(edit, all)) return [];
    const reason = `By day, ${describeDay(trial)}`;
    if (decision === "promote" && edit.state === "open") return [keepEdit(decider, edit, reason)];
    if (decision !== "withdraw") return [];
    dropEdit(decider, edit, "harmful", reason);
    return [store.edits.get(edit.id)];
  });
  await branch.publish(decided);
}
