import type { DocSets } from "../../agent-docs/doc-sets.js";
import type { House } from "../../agent-docs/editing/scope.js";
import { listPages } from "../../agent-docs/files/pages.js";
import type { Timeline } from "../../agent-docs/timeline.js";
import type { Desk } from "../../machinery/desk/desk.js";
import type { Log } from "../../model/events.js";
import { type Author, lessonsReplySchema } from "../../model/lesson.js";
import { fingerprint } from "../../support/hash.js";
import { renderPrompt } from "../../support/prompts.js";
import type { Repository } from "../../workspace/repository.js";
import { authorValues } from "../survey/prompt.js";
import { lastCommitOf } from "./commits.js";
import type { Topic } from "./topics.js";

const MOST_RULES = 10;

interface Needs {
  readonly log: Log;
  readonly desk: Desk;
  readonly repo: Repository;
  readonly docs: DocSets;
  readonly timeline: Timeline;
  readonly house: House;
}

export const authorName = ({ topic }: Topic): string => `correction:${fingerprint(topic)}`;

/** Turns a repeated correction into a lesson. The writer sees a model's wording of it, and never the person's. */
export class CorrectionLessons {
  constructor(private readonly needs: Needs) {}

  /** Like a survey, it stands at a commit, and its lesson is tried only on later ones. */
  async authorFor(topic: Topic): Promise<Author> {
    const { log, desk, repo, timeline, house } = this.needs;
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
    return {
      name: authorName(topic),
      origin: { commit, conversations },
      propose: async ({ refusals, hand }) => {
        const docs = this.needs.docs.today();
        const brief = { ...house, refusals, pages: listPages(docs), places: this.needs.docs.places };
        const answer = await desk.inReadingCopy({ repo: repo.root, commit }, docs, (place) =>
          desk.ask({
            role: "write",
            place,
            schema: lessonsReplySchema,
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
        if (answer.kind === "answered") hand(answer.value.edits.slice(0, 1));
        if (answer.kind === "failed") log.warn(`A repeated correction got no lesson: ${answer.detail}`);
      },
    };
  }
}
