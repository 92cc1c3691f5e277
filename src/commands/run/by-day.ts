// What a night makes of the day before it starts on tasks: signals, verdicts, and lessons from corrections.
import type { Machinery } from "../../machinery/session.js";
import type { EditRow } from "../../model/rows.js";
import { dayTrials, describeDay } from "../../stages/day/evidence.js";
import { readConversations } from "../../stages/day/read-conversations.js";
import { repeatedTopics, type Topic } from "../../stages/day/topics.js";
import { dropEdit, keepEdit } from "../../stages/trial/edit-states.js";
import { judgedEdits, standsAlone } from "../../stages/trial/evidence.js";
import type { Learning } from "../learning.js";
import type { Plan } from "../plan.js";

export const MOST_CORRECTION_LESSONS = 5;
/** Of the run's budget. */
const READING_SHARE = 0.2;
const BY_DAY = "By day, ";

type Day = Pick<Machinery, "store" | "log" | "writerAgent" | "pace">;

export async function learnFromDay(
  day: Day,
  plan: Plan,
  learning: Pick<Learning, "corrections" | "guards" | "branch">,
): Promise<void> {
  const { store } = day;
  const { pastConversations, reviewComments } = plan.settings;
  liftEarlierBars(day);
  // After an uninstall, what was recorded is left alone.
  if (store.day.install() === null && !pastConversations && !reviewComments) return;
  await readCorrections(day, plan);
  await learning.branch.publish(settleDayTrials(day));
  if (plan.gate.triesLaterTasks) await writeCorrections(day, learning);
}

export function readCorrections(
  { store, log, writerAgent, pace }: Day,
  { project, settings }: Plan,
): Promise<void> {
  const hasMoney = (): boolean => pace.budget.spentUsd < READING_SHARE * settings.maxCost;
  const needs = { store, log, writerAgent, root: project.repo.root, signal: pace.stop.draining, hasMoney };
  return readConversations(needs, settings);
}

/** One that the writer fails at costs no other its turn, and goes last on the next night. */
export async function writeCorrections(
  { store, pace }: Day,
  { corrections, guards }: Pick<Learning, "corrections" | "guards">,
): Promise<void> {
  const failures = (topic: Topic): number => corrections.failuresOf(topic).get() ?? 0;
  const topics = repeatedTopics(store.day.conversations()).sort((a, b) => failures(a) - failures(b));
  const asked = { written: 0, unwritten: 0 };
  for (const topic of topics) {
    if (pace.stop.draining.aborted) return;
    // One that is written costs nothing, and a kill may have kept it from the guards.
    const isNew = !corrections.isWritten(topic);
    if (isNew && Math.max(asked.written, asked.unwritten) >= MOST_CORRECTION_LESSONS) continue;
    if (!isNew) corrections.bringBack(topic);
    await guards.admit(await corrections.authorFor(topic));
    if (isNew) asked[corrections.isWritten(topic) ? "written" : "unwritten"]++;
  }
}

/** Conversations are weaker evidence than a night's. They never undo a keep, and what they drop may be proposed again. */
function settleDayTrials({ store, log }: Day): EditRow[] {
  const decider = { ...log, store };
  const all = judgedEdits(store);
  return dayTrials(store).flatMap((trial) => {
    const { edit, decision, text } = trial;
    if (edit?.state !== "open" || text === "" || !standsAlone(edit, all)) return [];
    const reason = BY_DAY + describeDay(trial);
    if (decision === "promote") return [keepEdit(decider, edit, reason)];
    if (decision !== "withdraw") return [];
    dropEdit(decider, edit, "no-gain", reason);
    return [store.edits.get(edit.id)];
  });
}

/** Earlier releases called such a lesson harmful, which bars any like it for good. */
function liftEarlierBars({ store }: Day): void {
  for (const { id, reason } of store.edits.turnedDown(["harmful"], Number.MAX_SAFE_INTEGER))
    if (reason?.startsWith(BY_DAY)) store.edits.update(id, { cause: "no-gain" });
}
