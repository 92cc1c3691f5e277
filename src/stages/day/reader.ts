// Turns transcripts into signals. Code counts what it can, and a model reads the corrections.
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { quotes } from "../../agent-docs/text/quotes.js";
import { OptionalRole } from "../../machinery/writer-agent/optional-role.js";
import type { WriterAgent } from "../../machinery/writer-agent/writer-agent.js";
import type { Conversation, Signals } from "../../model/conversation.js";
import type { Log } from "../../model/events.js";
import type { Store } from "../../store/store.js";
import { fitAll } from "../../support/fit.js";
import { fingerprint } from "../../support/hash.js";
import { renderPrompt } from "../../support/prompts.js";
import { oneLine } from "../../support/text.js";
import { RecentCommits } from "./commits.js";
import { topicsOf } from "./topics.js";
import type { Transcript } from "./transcripts/transcript.js";

const MESSAGE_CHARS = 40_000;
const MOST_TURNS = 200;
const MOST_TOPICS = 100;
const MOST_CORRECTIONS = 10;

export const correctionsReplySchema = z.object({
  corrections: z.array(
    z.object({ rule: z.string().min(1), lasting: z.boolean(), topic: z.string().nullish() }),
  ),
  request: z.array(z.int()).default([]),
});

type Reading = Pick<Signals, "corrections" | "request">;
const NO_READING: Reading = { corrections: [], request: [] };

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly writerAgent: WriterAgent;
  readonly root: string;
}

export class Reader {
  /** The writer will read no more in this run. */
  hasGivenUp = false;
  private readonly role: OptionalRole;
  private readonly commits: RecentCommits;
  private readonly known: Map<string, Conversation>;
  /** By a turn's key, the conversation in which it was typed. */
  private readonly typedIn = new Map<string, string>();

  constructor(
    private readonly needs: Needs,
    conversations: readonly Conversation[],
  ) {
    this.role = new OptionalRole("corrections", needs.writerAgent.writer, needs.store, needs.log);
    this.commits = new RecentCommits(needs.root);
    this.known = new Map(conversations.map((one) => [one.id, one]));
    for (const { id, signals } of conversations) this.claim(id, signals?.turns ?? []);
  }

  /** Whether a turn of this conversation was copied from one that was read before it. */
  isCopy({ id }: Conversation, key: string): boolean {
    return (this.typedIn.get(key) ?? id) !== id;
  }

  /** Brings a conversation's signals up to date. Without `mayPay`, one that needs the model waits. */
  async read(
    conversation: Conversation,
    transcript: Transcript,
    mayPay: boolean,
  ): Promise<"free" | "paid" | "waits"> {
    const { isFork, endedAt, interruptions, tests, skippedLines } = transcript;
    const { id, signals: old } = conversation;
    const turns = transcript.turns.map(({ key }) => key);
    this.claim(id, turns);
    const commits = turns.length > 0 ? await this.commits.of(transcript) : [];
    // A first message corrects nothing, and matters only as the prompt of a task.
    const answersEarlierWork = isFork || conversation.agent === "review";
    const needsModel = turns.length > (answersEarlierWork ? 0 : 1) || commits.length > 0;
    const version = fingerprint([needsModel, transcript.turns.map(({ said }) => said)]);
    const known = old?.version === version ? old : null;
    const isPaid = needsModel && known === null;
    const reading = isPaid ? mayPay && (await this.ask(conversation, transcript)) : (known ?? NO_READING);
    if (!reading) {
      // Earlier releases numbered the messages otherwise.
      if (old && !old.turns && old.request.length > 0) this.note(conversation, { ...old, request: [] });
      return "waits";
    }
    const { corrections } = reading;
    // A fork's own messages are only the end of a request.
    const request = isFork ? [] : reading.request;
    const signals = {
      version,
      endedAt,
      interruptions,
      tests,
      commits,
      skippedLines,
      corrections,
      request,
      turns,
      isFork,
    };
    if (!isDeepStrictEqual(signals, old)) this.note(conversation, signals);
    return isPaid ? "paid" : "free";
  }

  private claim(id: string, keys: readonly string[]): void {
    for (const key of keys) if (!this.typedIn.has(key)) this.typedIn.set(key, id);
  }

  private note(conversation: Conversation, signals: Signals): void {
    this.needs.store.day.note(conversation.id, { signals });
    this.known.set(conversation.id, { ...conversation, signals });
  }

  private async ask(
    { id, agent, failures, transcript }: Conversation,
    { turns }: Transcript,
  ): Promise<Reading | null> {
    const { store, log, writerAgent } = this.needs;
    const shown = turns.slice(0, MOST_TURNS);
    if (shown.length < turns.length)
      log.warn(
        `Only the first ${MOST_TURNS} of ${turns.length} messages are read in ${transcript ?? "a pull request"}.`,
      );
    const typed = shown.map(({ said }) => said).join("\n");
    const topics = topicsOf([...this.known.values()]).slice(-MOST_TOPICS);
    const answer = await this.role.ask((isUnproven) =>
      writerAgent.ask({
        role: "corrections",
        expectedKey: isUnproven ? '"corrections"' : undefined,
        schema: correctionsReplySchema.refine(
          ({ corrections }) => !corrections.some(({ rule }) => quotes(rule, typed)),
          "A rule repeats eight words in a row from a message. Say it in your own words",
        ),
        render: (room) =>
          renderPrompt("corrections", {
            what:
              agent === "review"
                ? "the review comments on a pull request"
                : "a conversation with a coding agent",
            messages: fitAll(
              shown.map(
                ({ said, reply }, at) =>
                  `Message ${at + 1}: ${said}${reply && `\nThe agent answered: ${reply}`}`,
              ),
              MESSAGE_CHARS * room,
            ).join("\n\n"),
            topics: topics.map(({ topic, rules }) => `${topic}: ${rules[0]}`).join("\n"),
          }),
      }),
    );
    this.hasGivenUp = answer === null || answer.kind === "stopped";
    if (answer?.kind === "failed" && !answer.isUnknownRole) store.day.note(id, { failures: failures + 1 });
    if (answer?.kind !== "answered") return null;
    return {
      request: answer.value.request.filter((number) => number >= 1 && number <= shown.length),
      corrections: answer.value.corrections.slice(0, MOST_CORRECTIONS).map(({ rule, lasting, topic }) => ({
        rule: oneLine(store.redact(rule), 400),
        topic: lasting ? oneLine(store.redact(topic || rule), 60).toLowerCase() : null,
      })),
    };
  }
}
