import { listPages } from "../edits/agent-docs.js";
import { DEFAULT_SCOPE } from "../edits/guards/guards.js";
import { surveyReplySchema } from "../edits/lessons.js";
import { countFacts } from "../survey/facts.js";
import { renderSurveyPrompt } from "../survey/prompt.js";
import { commitsAfter } from "../workspace/ancestry.js";
import { admitProposals } from "./admit.js";
import { LAST_SURVEY } from "./agenda.js";
import { askWriter } from "./calls.js";
import { keptEdits } from "./docs.js";
import { comesFromLater, type Learning } from "./learning.js";
import { runJob } from "./local-executor.js";
import { OptionalRole } from "./optional-role.js";
import { inReadingCopy } from "./read-only-call.js";

/** Has the history up to `commit` turned into lessons, once, and puts those that pass the guards on trial. */
export async function survey(night: Learning, commit: string): Promise<void> {
  const { store, machine, project, settings, stop, policy } = night;
  const { repo } = project;
  night.afterSurvey.set(commit, await commitsAfter(repo.root, commit, repo.head));
  const role = new OptionalRole("survey", night);
  const earlier = keptEdits(store).filter(
    (edit) => !comesFromLater(night, edit, { key: `commit:${commit}`, sha: commit }),
  );
  const docs = night.docs.with(earlier.map(({ id }) => id));
  const copy = { base: { repo: repo.root, commit }, docs, signal: stop.aborting };

  await admitProposals(night, { commit }, `survey:${commit}`, async (refusals, keep) => {
    const answer = await role.ask((isUnproven) =>
      inReadingCopy(machine, copy, async (place) => {
        const pages = listPages(docs);
        const facts = await countFacts(repo, commit, pages);
        const limits = {
          places: night.docs.places,
          scope: settings.scope ?? DEFAULT_SCOPE,
          locked: settings.locked ?? [],
        };
        const reply = await askWriter(night, {
          role: "survey",
          schema: surveyReplySchema,
          telltale: isUnproven ? '"edits"' : undefined,
          render: (room) => renderSurveyPrompt({ facts, pages, policy, refusals, ...limits }, room),
          send: (job, control) =>
            runJob(machine, job, { role: "survey", place, replySchema: surveyReplySchema }, control),
        });
        if (reply.kind !== "answered") return reply;
        store.remember(LAST_SURVEY, commit);
        return { kind: "answered", value: keep(reply.value.edits) };
      }),
    );
    return answer?.kind === "answered" ? answer.value : null;
  });
}
