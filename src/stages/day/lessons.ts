import { z } from "zod";
import { listPages } from "../../agent-docs/files/pages.js";
import { type Author, lessonsReplySchema } from "../../model/lesson.js";
import { fingerprint } from "../../support/hash.js";
import { renderPrompt } from "../../support/prompts.js";
import { oneLine } from "../../support/text.js";
import { authorValues } from "../survey/prompt.js";
import type { ReadingNeeds } from "../survey/survey.js";
import { lastCommitOf } from "./commits.js";
import type { Topic } from "./topics.js";

const MOST_RULES = 10;
const replySchema = lessonsReplySchema.extend({ why: z.string().nullish() });

const writtenMemo = ({ topic }: Topic): string => `correction:${fingerprint(topic)}`;

/** Turns a repeated correction into a lesson. The writer sees a model's wording of it, and never the person's. */
export class CorrectionLessons {
  constructor(private readonly needs: ReadingNeeds) {}

  isWritten(topic: Topic): boolean {
    return this.needs.store.recall(`${this.nameOf(topic)}:first`) !== undefined;
  }

  /** A writer that declined is asked anew when people have said it twice as often. */
  private nameOf(topic: Topic): string {
    const memo = writtenMemo(topic);
    return (
      this.needs.store.recall<string>(memo) ?? `${memo}:${Math.floor(Math.log2(topic.conversations.length))}`
    );
  }

  /** Like a survey, it stands at a commit, and its lesson is tried only on later ones. */
  async authorFor(topic: Topic): Promise<Author> {
    const { store, log, desk, repo, timeline, house } = this.needs;
    const signals = topic.conversations.flatMap(({ signals }) => signals ?? []);
    const endedAt = Math.max(...signals.map((one) => one.endedAt));
    const commit = await lastCommitOf(
      repo.root,
      repo.head,
      endedAt,
      signals.flatMap(({ commits }) => commits),
    );
    await timeline.addSurvey(commit);
    const conversations = topic.conversations.length;
    const name = this.nameOf(topic);
    const warnOfNoLesson = (why: string): void =>
      log.warn(
        `"${oneLine(topic.rules[0] ?? "", 120)}" was said in ${conversations} conversations, and got no lesson: ${oneLine(why, 300)}`,
      );
    return {
      name,
      origin: { kind: "correction", commit, conversations },
      propose: async ({ refusals, hand, showPages }) => {
        const docs = this.needs.docs.today();
        const brief = {
          ...house,
          refusals,
          showPages,
          pages: listPages(docs),
          places: this.needs.docs.places,
        };
        const answer = await desk.inReadingCopy({ repo: repo.root, commit }, docs, (place) =>
          desk.ask({
            role: "write",
            place,
            schema: replySchema,
            render: (room) =>
              renderPrompt("correction-lesson", {
                ...authorValues(brief, room),
                conversations: String(conversations),
                corrections: topic.rules
                  .slice(-MOST_RULES)
                  .map((rule) => `- ${rule}`)
                  .join("\n"),
              }),
          }),
        );
        if (answer.kind === "failed") warnOfNoLesson(answer.detail);
        if (answer.kind !== "answered") return;
        const { edits, why } = answer.value;
        if (edits.length > 0) store.remember(writtenMemo(topic), name);
        hand(edits.slice(0, 1));
        if (edits.length === 0) warnOfNoLesson(why || "The writer gave no reason.");
      },
    };
  }
}
