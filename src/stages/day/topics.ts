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
  const counted = new Set<string>();
  for (const conversation of conversations) {
    const { id, signals } = conversation;
    for (const { topic, rule } of signals?.corrections ?? []) {
      // Earlier releases knew a fork only by its having all the same messages.
      const mention = `${signals?.turns ? id : signals?.version} ${topic}`;
      if (topic === null || counted.has(mention)) continue;
      counted.add(mention);
      const known = topics.get(topic) ?? { topic, rules: [], conversations: [] };
      topics.set(topic, known);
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
