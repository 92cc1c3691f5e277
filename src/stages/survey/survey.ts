import type { DocSets } from "../../agent-docs/doc-sets.js";
import type { EditLimits } from "../../agent-docs/editing/scope.js";
import { listPages } from "../../agent-docs/files/pages.js";
import type { Timeline } from "../../agent-docs/timeline.js";
import { OptionalRole } from "../../machinery/writer-agent/optional-role.js";
import type { WriterAgent } from "../../machinery/writer-agent/writer-agent.js";
import type { Log } from "../../model/events.js";
import type { Author, ProposalRequest } from "../../model/lesson.js";
import { surveyReplySchema } from "../../model/lesson.js";
import type { Store } from "../../store/store.js";
import type { CorrectedCommit } from "../../workspace/history.js";
import type { Repository } from "../../workspace/repository.js";
import { countFacts } from "./facts.js";
import { renderSurveyPrompt } from "./prompt.js";

/** What an author that reads the repository at one commit takes. */
export interface ReadingNeeds {
  readonly store: Store;
  readonly log: Log;
  readonly writerAgent: WriterAgent;
  readonly repo: Repository;
  readonly docs: DocSets;
  readonly timeline: Timeline;
  readonly editLimits: EditLimits;
}

interface SurveyNeeds extends ReadingNeeds {
  /** The commits up to this one that later ones, also up to it, had to correct. */
  corrected(commit: string): Promise<CorrectedCommit[]>;
}

/** Turns older history into lessons. */
export class Survey {
  private readonly role: OptionalRole;

  constructor(private readonly needs: SurveyNeeds) {
    this.role = new OptionalRole("survey", needs.writerAgent.writer, needs.store, needs.log);
  }

  /** The author of the lessons in the history up to `commit`. */
  async upTo(commit: string): Promise<Author> {
    await this.needs.timeline.addSurvey(commit);
    return {
      name: `survey:${commit}`,
      origin: { kind: "survey", commit },
      propose: (request) => this.propose(commit, request),
    };
  }

  private async propose(commit: string, { refusals, submit, showPages }: ProposalRequest): Promise<void> {
    const { store, writerAgent, repo, timeline, editLimits } = this.needs;
    // Lessons of an earlier survey count as written, so that they are not bought again.
    const written = [
      ...store.edits.kept(),
      ...store.edits.open().filter(({ survey }) => survey && survey.commit !== commit),
    ];
    const earlier = timeline.knownAt({ key: `commit:${commit}`, sha: commit }, written);
    const docs = this.needs.docs.with(earlier.map(({ id }) => id));
    await this.role.ask((isUnproven) =>
      writerAgent.inReadingCopy({ repo: repo.root, commit }, docs, async (place) => {
        const pages = listPages(docs);
        const facts = await countFacts(repo, commit, pages);
        const corrected = await this.needs.corrected(commit);
        const brief = {
          ...editLimits,
          facts,
          corrected,
          pages,
          refusals,
          showPages,
          places: this.needs.docs.places,
        };
        const reply = await writerAgent.ask({
          role: "survey",
          place,
          schema: surveyReplySchema,
          expectedKey: isUnproven ? '"edits"' : undefined,
          render: (room) => renderSurveyPrompt(brief, room),
        });
        if (reply.kind === "answered") {
          store.memos.lastSurveyedCommit().set(commit);
          submit(reply.value.edits);
        }
        return reply;
      }),
    );
  }
}
