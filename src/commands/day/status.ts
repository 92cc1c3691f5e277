import { existsSync, statSync } from "node:fs";
import type { Conversation } from "../../model/conversation.js";
import { type DayTrial, dayTrials, offerTrials, wentWell } from "../../stages/day/evidence.js";
import { repeatedTopics } from "../../stages/day/topics.js";
import { noteAiderChats } from "../../stages/day/transcripts/discover.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { sum } from "../../support/stats.js";
import { warnOnStderr } from "../../support/warn.js";

export interface DayStatus {
  readonly agents: string[];
  readonly notices: string[];
  readonly consent: boolean;
  readonly conversations: number;
  readonly unread: number;
  readonly signals: Record<
    | "good"
    | "bad"
    | "corrected"
    | "interrupted"
    | "testsPassed"
    | "testsFailed"
    | "committed"
    | "skippedLines",
    number
  >;
  readonly repeated: { readonly rule: string; readonly conversations: number }[];
  readonly trials: readonly DayTrial[];
}

function recorded(store: Store, root: string, warn: (text: string) => void): Conversation[] {
  const install = store.day.install();
  if (install?.agents.includes("aider")) noteAiderChats(store.day, root, install.since, warn);
  return store.day.conversations(warn);
}

export function readDayStatus(store: Store, root: string): DayStatus {
  const notices: string[] = [];
  const everything = recorded(store, root, (text) => notices.push(text));
  const conversations = everything.filter(({ agent }) => agent !== "review");
  const install = store.day.install();
  const signals = conversations.flatMap((one) => one.signals ?? []);
  const outcomes = conversations.map(wentWell);
  return {
    agents: install?.agents ?? [],
    notices,
    consent: install?.trials ?? false,
    conversations: conversations.length,
    unread: conversations.length - signals.length,
    signals: {
      good: outcomes.filter((went) => went === true).length,
      bad: outcomes.filter((went) => went === false).length,
      corrected: signals.filter(({ corrections }) => corrections.length > 0).length,
      interrupted: signals.filter(({ interruptions }) => interruptions > 0).length,
      testsPassed: signals.filter(({ tests }) => tests === "passed").length,
      testsFailed: signals.filter(({ tests }) => tests === "failed").length,
      committed: signals.filter(({ commits }) => commits.length > 0).length,
      skippedLines: sum(signals.map(({ skippedLines }) => skippedLines)),
    },
    repeated: repeatedTopics(everything).map((topic) => ({
      rule: topic.rules[0] ?? "",
      conversations: topic.conversations.length,
    })),
    trials: dayTrials(store, conversations),
  };
}

/** Rates the conversation that was last active. A second rating takes the place of the first. */
export async function rateLatest(store: Store, root: string, rating: "good" | "bad"): Promise<Conversation> {
  // An interrupted turn fires no hook, but it does change the transcript.
  const activeAt = ({ lastAt, transcript }: Conversation): number =>
    Math.max(lastAt, transcript && existsSync(transcript) ? statSync(transcript).mtimeMs : 0);
  const [latest] = recorded(store, root, warnOnStderr)
    .filter(({ agent }) => agent !== "review")
    .map((conversation) => ({ conversation, at: activeAt(conversation) }))
    .reverse()
    .sort((a, b) => b.at - a.at);
  if (latest === undefined)
    throw new UsageError(
      "No conversation has been recorded here. Run 'nightschool day install', and then talk to your agent.",
    );
  store.day.note(latest.conversation.id, { rating });
  await offerTrials(store);
  return latest.conversation;
}
