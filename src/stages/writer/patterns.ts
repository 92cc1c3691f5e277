import type PQueue from "p-queue";
import type { DocSets } from "../../agent-docs/doc-sets.js";
import { alwaysLoadedPlace } from "../../agent-docs/editing/places.js";
import type { EditLimits } from "../../agent-docs/editing/scope.js";
import { listPages } from "../../agent-docs/loading/agent-docs.js";
import type { Stop } from "../../machinery/pace/stop.js";
import type { WriterAgent } from "../../machinery/writer-agent/writer-agent.js";
import type { Log } from "../../model/events.js";
import { type Author, type Lesson, lessonsReplySchema, type ProposalRequest } from "../../model/lesson.js";
import type { EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import type { TaskBase } from "../../workspace/workspace.js";
import { readFollowUps } from "../tasks/history/as-left.js";
import { type Case, unreadCases } from "./cases.js";
import { CASES, isWorthReading, MOST_VERSIONS, mayYetMisfit } from "./misfit.js";
import { renderPatternsPrompt } from "./patterns-prompt.js";
import { reviewsOf } from "./reviews-of.js";

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly stop: Stop;
  readonly writerAgent: WriterAgent;
  readonly queue: PQueue;
  readonly docs: DocSets;
  readonly editLimits: EditLimits;
  readonly agent: string;
  /** False where fit does not count, so that such a page could not be judged. */
  readonly isWanted: boolean;
}

/** Reads several tasks at once, and writes the one page on how changes are made here, or a new version of it. */
export class PatternWriter {
  private isReading = false;
  private gaveNothing = false;

  constructor(private readonly needs: Needs) {}

  get isOnTrial(): boolean {
    return this.needs.store.edits.aboutFit()[0]?.state === "open";
  }

  /** Whether the attempts so far call for a page, which further tasks could then try. */
  get isAwaited(): boolean {
    return this.isReading || (!this.gaveNothing && this.casesWorthReading().length > 0);
  }

  /** Whether further tasks should wait for the first page, since one that starts before it cannot try it. */
  get isWorthWaitingFor(): boolean {
    const { store, agent, isWanted } = this.needs;
    if (!isWanted || store.memos.lastRoundReadForPatterns().get() !== undefined) return false;
    return this.isAwaited || mayYetMisfit(unreadCases(store, agent, undefined).map(({ fit }) => fit));
  }

  /** Does nothing until enough tasks differ from the maintainers'. `admit` is false if the run stopped first. */
  async readIfDue(admit: (author: Author) => Promise<boolean>): Promise<void> {
    const cases = this.isReading ? [] : this.casesWorthReading();
    const path = cases.length < CASES.fewest ? null : this.place();
    if (path === null) return;
    const { store, queue } = this.needs;
    const lastRead = store.memos.lastRoundReadForPatterns();
    const [previous] = store.edits.aboutFit();
    this.isReading = true;
    try {
      const isDone = await admit({
        name: `write:patterns-after-${lastRead.get() ?? 0}`,
        origin: {
          kind: previous ? "revision" : "patterns",
          replaces: previous?.id,
          tasks: cases.map(({ task }) => task),
          attempts: cases.map(({ attempt }) => attempt),
        },
        propose: (request) => queue.add(() => this.propose(cases, path, previous, request)),
      });
      if (isDone) lastRead.set(Math.max(...cases.map(({ round }) => round.id)));
      this.gaveNothing = isDone && !this.isOnTrial;
    } finally {
      this.isReading = false;
    }
  }

  private place(): string | null {
    const { docs, editLimits } = this.needs;
    return alwaysLoadedPlace(docs.today(), docs.places, editLimits);
  }

  /** Newest first. Empty if no page is called for. */
  private casesWorthReading(): Case[] {
    const { store, agent, isWanted } = this.needs;
    if (!isWanted) return [];
    const versions = store.edits.aboutFit();
    const [page] = versions;
    const failed = versions.slice(0, MOST_VERSIONS).filter(({ keptOn }) => keptOn === null);
    if (page?.state === "open" || page?.cause === "user" || failed.length === MOST_VERSIONS) return [];
    const cases = unreadCases(store, agent, page?.id);
    const wasDropped = page?.state === "rejected" && cases.some(({ hadPage }) => hadPage);
    const standing = wasDropped
      ? "dropped"
      : versions.some(({ state }) => state === "kept")
        ? "kept"
        : "none";
    const fits = cases.map(({ fit }) => fit);
    return isWorthReading(fits, standing) && this.place() !== null ? cases : [];
  }

  /** The writer gets the starting point of the newest task that it reads, so it can see nothing later. */
  private async propose(
    cases: readonly Case[],
    path: string,
    previous: EditRow | undefined,
    { refusals, showPages, submit }: ProposalRequest,
  ): Promise<void> {
    const { store, log, stop, writerAgent, editLimits } = this.needs;
    const newest = cases[0];
    if (stop.draining.aborted || newest === undefined) return;
    const base: TaskBase = JSON.parse(store.text(newest.task.base) ?? "");
    const docs = this.needs.docs.with(newest.round.kept);
    const answer = await writerAgent.inReadingCopy(base, docs, async (place) => {
      const shown = await Promise.all(
        cases.toReversed().map(async (one) => ({
          ...one,
          diff: store.text(one.attempt.diff) ?? "",
          weaknesses: reviewsOf(store, one.round, one.attempt).flatMap(({ weaknesses }) => weaknesses),
          followUps: await readFollowUps(base.repo, one.task.followUps ?? [], () => false),
        })),
      );
      const brief = {
        cases: shown,
        path,
        previous,
        refusals,
        showPages,
        pages: listPages(docs),
        policy: editLimits.policy,
      };
      const reply = await writerAgent.ask({
        place,
        role: "write",
        taskId: newest.task.id,
        schema: lessonsReplySchema,
        render: (room) => renderPatternsPrompt(brief, room),
      });
      if (reply.kind !== "answered") return reply;
      const page = reply.value.edits.find(({ content }) => content?.trim());
      submit(page ? [asSection(page, path)] : []);
      return reply;
    });
    // What ended the run will be mended, and the next run asks again.
    if (answer.kind !== "failed" || stop.ending?.status === "failed") return;
    log.warn(`The writer gave no page on how changes are written here: ${answer.detail}`);
    submit([]);
  }
}

/** The page is tried on every task, and goes where agents always load it, wherever the writer put it. */
function asSection({ content, reasoning, summary, path: given }: Lesson, path: string): Lesson {
  return {
    path,
    content,
    reasoning,
    summary: summary.replaceAll(given, () => path),
    append: true,
    appliesTo: [],
  };
}
