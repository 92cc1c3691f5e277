import { CostBook } from "../../machinery/money/cost-book.js";
import type { Ending } from "../../machinery/pace/stop.js";
import { writersOf } from "../../machinery/roles.js";
import { type Machinery, type Observer, runSession } from "../../machinery/session.js";
import type { Role } from "../../model/agent.js";
import type { EditRow } from "../../model/rows.js";
import { offerTrials } from "../../stages/day/evidence.js";
import { MOST_READ } from "../../stages/day/read-conversations.js";
import { diffOf } from "../../stages/report/read/page-diff.js";
import { drawUpAgenda, type History } from "../../stages/tasks/agenda.js";
import { pendingCandidates } from "../../stages/tasks/pending.js";
import type { TaskSource } from "../../stages/tasks/source.js";
import { peekStore, type Store } from "../../store/store.js";
import { type RunTotals, totalsOf } from "../../store/totals.js";
import { CannotWorkError, UsageError } from "../../support/errors.js";
import { count } from "../../support/text.js";
import type { Repository } from "../../workspace/repository.js";
import { forecast } from "../forecast.js";
import { type Learning, openLearning } from "../learning.js";
import { applyEdits } from "../morning/apply.js";
import { historyOf, type Plan } from "../plan.js";
import { type LeftReport, leaveReport } from "../report.js";
import { MOST_CORRECTION_LESSONS, readCorrections, writeCorrections } from "../run/by-day.js";

export interface SurveyedEdit extends EditRow {
  /** What `apply` would write. Empty for one that was refused. */
  readonly diff: string;
}

export interface Surveyed
  extends Ending,
    Pick<RunTotals, "costUsd" | "costEstimated">,
    Omit<LeftReport, "outcome"> {
  /** The newest commit that it read. */
  readonly commit: string | null;
  readonly verdict: string;
  readonly lessons: readonly SurveyedEdit[];
}

const readsCorrections = ({ settings }: Plan): boolean =>
  Boolean(settings.pastConversations || settings.reviewComments);

/** For a writer that is asked once about each thing. It writes nothing. */
export function estimateSurvey(plan: Plan): { costUsd: number; basis: "measured" | "guessed" } {
  const store = peekStore(plan.project.home);
  try {
    const costs = new CostBook(store);
    const usd = (role: Role): number => costs.expect({ role, agent: plan.roles.writer }).typicalUsd;
    const corrections = readsCorrections(plan)
      ? MOST_READ * usd("corrections") + MOST_CORRECTION_LESSONS * usd("write")
      : 0;
    return {
      costUsd: Math.min(plan.settings.maxCost, usd("probe") + usd("survey") + corrections),
      basis: costs.expect({ role: "survey", agent: plan.roles.writer }).seen ? "measured" : "guessed",
    };
  } finally {
    store.close();
  }
}

/** Buys the lessons that a night would start with, and no attempt. The next night then has them for nothing. */
export function surveyAlone(plan: Plan, source: TaskSource, observer: Observer): Promise<Surveyed> {
  const history = historyOf(plan, source);
  if (history === null) {
    throw new UsageError(
      "A survey's lessons are tried on later commits, so it takes no other source of tasks and no other gate.",
    );
  }
  const { repo } = plan.project;
  let commit: string | null = null;
  return runSession({ ...plan, settings: { ...plan.settings, redis: undefined } }, observer, {
    command: "survey",
    source,
    gate: plan.gate.name,
    async work(machinery) {
      const { store, pace } = machinery;
      const learning = await openLearning(machinery, plan, source);
      commit = await commitToSurvey(machinery, plan, source, history, learning);
      const isBought = (): boolean => store.memos.lastSurveyedCommit().get() === commit;
      const wasBought = isBought();
      if (!wasBought || readsCorrections(plan)) await machinery.probe(writersOf(plan.roles));
      if (readsCorrections(plan)) {
        await readCorrections(machinery, plan);
        await writeCorrections(machinery, learning);
      }
      await learning.guards.admit(await learning.survey.upTo(commit));
      if (isBought() && !wasBought) store.memos.surveyCommandHead().set(repo.head);
      await offerTrials(store);
      // The log has warned of it, and corrections do not need a survey.
      if (!isBought() && pace.stop.ending === null && !readsCorrections(plan))
        throw new CannotWorkError("The writer gave no survey. The log has the cause. Check --writer.");
      pace.stop.soon({ status: "finished", reason: "The survey is done." });
    },
    async conclude({ store, run }, ending) {
      const { costUsd, costEstimated } = totalsOf(store, run.id);
      const lessons: SurveyedEdit[] = [];
      for (const edit of store.edits.fromSurveys()) {
        const isOurs = edit.survey?.conversations ? readsCorrections(plan) : edit.survey?.commit === commit;
        if (isOurs && edit.undoes === null)
          lessons.push({ ...edit, diff: await shortDiff(repo, store, edit) });
      }
      const verdict = verdictOn(lessons, commit, readsCorrections(plan));
      const { report, html } = await leaveReport(store, run.id, { title: "Survey", verdict });
      return { ...ending, commit, verdict, lessons, costUsd, costEstimated, report, html };
    },
  });
}

/** The one at which a night with these settings would have its survey stand. */
async function commitToSurvey(
  { store, costs }: Machinery,
  plan: Plan,
  source: TaskSource,
  history: History,
  { timeline }: Learning,
): Promise<string> {
  const pending = await pendingCandidates(store, source, plan.roles.agent);
  const { reach } = forecast(plan, costs, pending.length, plan.settings.attemptsPerTask);
  const agenda = await drawUpAgenda(history, store, timeline, pending, {
    reach: () => reach,
    skipped: () => 0,
  });
  return agenda.surveyAt ?? plan.project.repo.head;
}

async function shortDiff(repo: Repository, store: Store, edit: EditRow): Promise<string> {
  if (edit.state === "refused") return "";
  const applied = await applyEdits(repo, store, { ids: [String(edit.id)], dryRun: true }).catch(() => null);
  return store.redact(applied?.diff || diffOf(edit));
}

function verdictOn(edits: readonly EditRow[], commit: string | null, withCorrections: boolean): string {
  const lessons = edits.filter(({ state }) => state !== "refused");
  const corrected = lessons.filter(({ survey }) => survey?.conversations).length;
  const untested = lessons.filter(({ state, estimate }) => state === "open" && !estimate).length;
  return [
    `${count(lessons.length - corrected, "lesson")} from the history${commit ? ` up to ${commit.slice(0, 10)}` : ""}`,
    withCorrections ? `, and ${corrected} from corrections that were made twice or more.` : ".",
    untested === 0 ? "" : untested === lessons.length ? " None has been tested." : ` Untested: ${untested}.`,
  ].join("");
}
