import type { Conversation } from "../../model/conversation.js";

/** One remark may be a whim. */
const REPEATED = 2;

/** A lasting correction, with each conversation that had it. */
export interface Topic {
  readonly topic: string;
  readonly rules: string[];
  readonly conversations: Conversation[];
}

export function topicsOf(conversations: readonly Conversation[]): Topic[] {
  const topics = new Map<string, Topic>();
  for (const conversation of conversations) {
    for (const { topic, rule } of conversation.signals?.corrections ?? []) {
      if (topic === null) continue;
      const known = topics.get(topic) ?? { topic, rules: [], conversations: [] };
      topics.set(topic, known);
      // A conversation that was forked from another begins with the same messages.
      const isCounted = known.conversations.some(
        ({ signals }) => signals?.version === conversation.signals?.version,
      );
      if (isCounted) continue;
      known.rules.push(rule);
      known.conversations.push(conversation);
    }
  }
  return [...topics.values()];
}

/** The commonest first. */
export function repeatedTopics(conversations: readonly Conversation[]): Topic[] {
  return topicsOf(conversations)
    .filter((topic) => topic.conversations.length >= REPEATED)
    .sort((a, b) => b.conversations.length - a.conversations.length);
}
