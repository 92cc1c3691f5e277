// Turns transcripts into signals. Code counts what it can, and a model reads the corrections.
import { z } from "zod";
import { quotes } from "../../agent-docs/text/quotes.js";
import type { Desk } from "../../machinery/desk/desk.js";
import { OptionalRole } from "../../machinery/desk/optional-role.js";
import type { Conversation, Signals } from "../../model/conversation.js";
import type { Log } from "../../model/events.js";
import type { Store } from "../../store/store.js";
import { fitAll } from "../../support/fit.js";
import { fingerprint } from "../../support/hash.js";
import { renderPrompt } from "../../support/prompts.js";
import { oneLine } from "../../support/text.js";
import { commitsOf } from "./commits.js";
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

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly desk: Desk;
  readonly root: string;
}

export class Reader {
  private readonly role: OptionalRole;

  constructor(private readonly needs: Needs) {
    this.role = new OptionalRole("corrections", needs.desk.writer, needs.store, needs.log);
  }

  /** Brings a conversation's signals up to date. Without `mayPay`, one that needs the model waits for another night. */
  async read(
    conversation: Conversation,
    transcript: Transcript,
    mayPay: boolean,
  ): Promise<"free" | "paid" | "waits"> {
    const { store, root } = this.needs;
    const { turns, endedAt, interruptions, tests, skippedLines } = transcript;
    if (turns.length === 0) return "free";
    const commits = await commitsOf(root, transcript);
    const isReview = conversation.agent === "review";
    // A first message corrects nothing, and matters only as the prompt of a task.
    const needsModel = isReview || turns.length > 1 || commits.length > 0;
    const version = fingerprint([needsModel, turns.map(({ said }) => said)]);
    const known = conversation.signals?.version === version ? conversation.signals : null;
    const isPaid = needsModel && known === null;
    if (isPaid && !mayPay) return "waits";
    const reading = isPaid
      ? await this.ask(transcript, isReview)
      : (known ?? { corrections: [], request: [] });
    if (reading === null) return "waits";
    const { corrections, request } = reading;
    const signals = { version, endedAt, interruptions, tests, commits, skippedLines, corrections, request };
    if (JSON.stringify(signals) !== JSON.stringify(conversation.signals))
      store.day.note(conversation.id, { signals });
    return isPaid ? "paid" : "free";
  }

  private async ask({ turns }: Transcript, isReview: boolean): Promise<Reading | null> {
    const { store, desk } = this.needs;
    const shown = turns.slice(0, MOST_TURNS);
    const typed = turns.map(({ said }) => said).join("\n");
    const topics = topicsOf(store.day.conversations()).slice(-MOST_TOPICS);
    const answer = await this.role.ask((isUnproven) =>
      desk.ask({
        role: "corrections",
        telltale: isUnproven ? '"corrections"' : undefined,
        schema: correctionsReplySchema.refine(
          ({ corrections }) => !corrections.some(({ rule }) => quotes(rule, typed)),
          "A rule repeats eight words in a row from a message. Say it in your own words",
        ),
        render: (room) =>
          renderPrompt("corrections", {
            what: isReview ? "the review comments on a pull request" : "a conversation with a coding agent",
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
