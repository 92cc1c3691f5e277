// What the conversations say about each lesson on trial by day.
import { addedText } from "../../agent-docs/editing/change.js";
import type { Conversation } from "../../model/conversation.js";
import type { EditRow } from "../../model/rows.js";
import type { Outcome } from "../../statistics/proportions.js";
import type { Offer } from "../../store/day-book.js";
import type { Store } from "../../store/store.js";
import { fingerprint } from "../../support/hash.js";
import { count } from "../../support/text.js";
import { type DayVerdict, judge } from "./verdict.js";

/** Claude Code takes 10,000 characters from a hook. */
const MOST_OFFERED_CHARS = 9000;

export interface DayTrial extends Offer, DayVerdict {
  /** Null for the response style. */
  readonly edit: EditRow | null;
}

/** Null while nothing is known of it. The person's own word outweighs every signal. */
export function wentWell({ rating, signals }: Conversation): boolean | null {
  if (rating !== null) return rating === "good";
  if (signals === null || signals.turns?.length === 0) return null;
  if (signals.corrections.length > 0) return false;
  return signals.commits.length > 0 || (signals.interruptions === 0 && signals.tests !== "failed");
}

/** A fork has had whatever its parent was given, so it is on neither side. */
function outcomesOf(id: string, conversations: readonly Conversation[]): Outcome[] {
  return conversations.flatMap((one) => {
    const [isGiven, isGood] = [one.arms[id], wentWell(one)];
    return isGiven === undefined || isGood === null || one.signals?.isFork ? [] : [{ isGiven, isGood }];
  });
}

function textOf(edit: EditRow): string {
  const scope = edit.appliesTo.length > 0 ? `For changes to ${edit.appliesTo.join(", ")}:\n` : "";
  const added = edit.content === null ? "" : addedText(edit).trim();
  return added && scope + added;
}

/** Lessons that can be given, and any that conversations have had. */
export function dayTrials(store: Store, conversations = store.day.conversations()): DayTrial[] {
  const install = store.day.install();
  const had = new Set(conversations.flatMap(({ arms }) => Object.keys(arms)));
  const taken = store.takenEdits();
  // One that is in the user's docs reaches every conversation.
  const live = [...store.edits.kept(), ...store.edits.open()].filter(
    (edit) => install?.trials && edit.undoes === null && !taken.has(edit.id) && textOf(edit) !== "",
  );
  const earlier = store.edits.among(
    [...had].map(Number).filter((id) => id > 0 && !live.some((edit) => edit.id === id)),
  );
  const offers = [
    ...(install?.style
      ? [{ id: `style-${fingerprint(install.style)}`, text: install.style, edit: null }]
      : []),
    ...live.map((edit) => ({ id: String(edit.id), text: textOf(edit), edit })),
    ...earlier.map((edit) => ({ id: String(edit.id), text: "", edit })),
  ];
  return offers.map((offer) => ({ ...offer, ...judge(outcomesOf(offer.id, conversations)) }));
}

/** Tells the hook what is on trial now. */
export async function offerTrials(store: Store): Promise<void> {
  const install = store.day.install();
  if (install === null) return;
  const offers: Offer[] = [];
  let room = install.trials ? MOST_OFFERED_CHARS : 0;
  for (const { id, text, decision } of dayTrials(store)) {
    if (decision !== "wait" || text === "" || text.length + 2 > room) continue;
    offers.push({ id, text });
    room -= text.length + 2;
  }
  await store.day.offer(offers);
}

export function describeDay({ given, withheld, decision, chance, more, text, edit }: DayTrial): string {
  const counts = `${given.good} of ${count(given.of, "conversation")} went well with it, and ${withheld.good} of ${withheld.of} without.`;
  const percent = Math.min(99, Math.max(1, Math.round(100 * chance)));
  const verdict = {
    wait:
      text === ""
        ? "It is no longer given out."
        : `A verdict needs about ${count(more, "more conversation")}.`,
    promote: "That is enough to keep it.",
    withdraw:
      edit?.state === "kept"
        ? `It seems to harm, and is no longer given out. It stays kept unless you reject edit ${edit.id}.`
        : "It seems to harm, and is withdrawn.",
    unclear: "Any effect is too small to see, so it is no longer given out.",
  }[decision];
  return `${counts} Chance that it helps: ${percent}%. ${verdict}`;
}
