import type { Item } from "../../../model/checklist.js";
import { type Conversation, FROM_CONVERSATION } from "../../../model/conversation.js";
import type { Store } from "../../../store/store.js";
import { readTranscript } from "../../day/transcripts/transcript.js";
import type { Candidate, TaskSource } from "../source.js";

const SENT_BACK = 2;

/** A commit that is the whole work of one conversation is asked for in the person's own words. */
export function withConversations(source: TaskSource, store: Store): TaskSource {
  const bySha = new Map<string, Conversation | null>();
  for (const conversation of source.name === "history" ? store.day.conversations() : []) {
    const { commits = [], request = [] } = conversation.signals ?? {};
    for (const sha of commits)
      bySha.set(sha, commits.length === 1 && request.length > 0 && !bySha.has(sha) ? conversation : null);
  }
  const candidates = source.candidates.map((candidate): Candidate => {
    const conversation = bySha.get(candidate.sha ?? "");
    const isFree =
      conversation && (store.tasks.byKey(candidate.key)?.source ?? FROM_CONVERSATION) === FROM_CONVERSATION;
    if (!isFree) return candidate;
    return {
      ...candidate,
      source: FROM_CONVERSATION,
      async load() {
        const draft = await candidate.load();
        if ("skip" in draft) return draft;
        const turns = (await readTranscript(conversation, store.redact))?.turns ?? [];
        const prompt = turns.flatMap(({ said }, at) =>
          conversation.signals?.request.includes(at + 1) ? [said] : [],
        );
        return {
          ...draft,
          ...(prompt.length > 0 && { prompt: prompt.join("\n\n") }),
          told: itemsOf(conversation),
        };
      },
    };
  });
  return { ...source, candidates };
}

/** A correction about this change alone is nothing that an attempt could have known. */
function itemsOf({ signals }: Conversation): Item[] {
  return (signals?.corrections ?? [])
    .filter(({ topic }) => topic !== null)
    .map(({ rule }, at) => ({
      id: `correction-${at + 1}`,
      text: rule,
      asked: false,
      weight: SENT_BACK,
      evidence:
        "The person who asked for this work sent it back for this. It is a rule here even if no file states it.",
      files: [],
    }));
}
