import { z } from "zod";
import { listPages } from "../../agent-docs/files/pages.js";
import { type Author, lessonsReplySchema } from "../../model/lesson.js";
import type { Memo } from "../../store/memos.js";
import { fingerprint } from "../../support/hash.js";
import { renderPrompt } from "../../support/prompts.js";
import { oneLine } from "../../support/text.js";
import { authorValues } from "../survey/prompt.js";
import type { ReadingNeeds } from "../survey/survey.js";
import { lastCommitOf } from "./commits.js";
import type { Topic } from "./topics.js";

const MOST_RULES = 10;
const replySchema = lessonsReplySchema.extend({ why: z.string().nullish() });

const describeTopic = ({ rules, conversations }: Topic): string =>
  `"${oneLine(rules[0] ?? "", 120)}" was said in ${conversations.length} conversations`;

/** Turns a repeated correction into a lesson. The writer sees a model's wording of it, and never the person's. */
export class CorrectionLessons {
  constructor(private readonly needs: ReadingNeeds) {}

  isWritten(topic: Topic): boolean {
    return this.needs.store.memos.proposals(this.nameOf(topic), "first").get() !== undefined;
  }

  /** One that was written, but found no free slot at the guards, goes through them again at no cost. */
  bringBack(topic: Topic): void {
    const { store } = this.needs;
    const recorded = store.edits.fromSurveys().filter(({ survey }) => survey?.conversations);
    for (const pass of ["first", "second"] as const) {
      const memo = store.memos.proposals(this.nameOf(topic), pass);
      const batch = memo.get();
      const lesson = batch?.proposals[0];
      if (!lesson || batch.admitted === 0 || batch.refusals.length > 0) continue;
      const isRecorded = recorded.some(
        ({ state, path, summary }) =>
          state !== "refused" && (path === lesson.path || summary === lesson.summary),
      );
      if (!isRecorded) memo.set({ ...batch, admitted: 0 });
    }
  }

  /** How often the writer gave no answer about it. */
  failuresOf(topic: Topic): Memo<number> {
    return this.needs.store.memos.at(`correction:${fingerprint(topic.topic)}:failures`, z.int());
  }

  /** A writer that declined is asked anew when people have said it twice as often. */
  private nameOf({ topic, conversations }: Topic): string {
    const written = this.needs.store.memos.correctionAuthor(topic).get();
    return written ?? `correction:${fingerprint(topic)}:${Math.floor(Math.log2(conversations.length))}`;
  }

  /** Like a survey, it stands at a commit, and its lesson is tried only on later ones. */
  async authorFor(topic: Topic): Promise<Author> {
    const { store, log, writerAgent, repo, timeline, editLimits } = this.needs;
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
      log.warn(`${describeTopic(topic)}, and got no lesson: ${oneLine(why, 300)}`);
    return {
      name,
      origin: { kind: "correction", commit, conversations },
      propose: async ({ refusals, submit, showPages, room: freeSlots }) => {
        // With nothing handed in, it is asked for again on a later night.
        if (freeSlots() <= 0) {
          log.emit({
            type: "notice",
            text: `${describeTopic(topic)}. Its lesson waits until fewer edits are on trial.`,
          });
          return;
        }
        const docs = this.needs.docs.today();
        const brief = {
          ...editLimits,
          refusals,
          showPages,
          pages: listPages(docs),
          places: this.needs.docs.places,
        };
        const answer = await writerAgent.inReadingCopy({ repo: repo.root, commit }, docs, (place) =>
          writerAgent.ask({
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
        if (answer.kind === "failed") {
          const failures = this.failuresOf(topic);
          failures.set((failures.get() ?? 0) + 1);
          warnOfNoLesson(answer.detail);
        }
        if (answer.kind !== "answered") return;
        const { edits, why } = answer.value;
        if (edits.length > 0) store.memos.correctionAuthor(topic.topic).set(name);
        submit(edits.slice(0, 1));
        if (edits.length === 0) warnOfNoLesson(why || "The writer gave no reason.");
      },
    };
  }
}
