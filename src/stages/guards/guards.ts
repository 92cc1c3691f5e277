import type PQueue from "p-queue";
import type { DocSets } from "../../agent-docs/doc-sets.js";
import type { House } from "../../agent-docs/editing/scope.js";
import { pageText } from "../../agent-docs/loading/agent-docs.js";
import { findSameLesson } from "../../agent-docs/text/lesson.js";
import type { RunHook } from "../../machinery/hooks.js";
import { FROM_CONVERSATION } from "../../model/conversation.js";
import type { Proposal } from "../../model/edit.js";
import type { Log } from "../../model/events.js";
import { editChanged } from "../../model/events.js";
import type { Author, Lesson, Origin, Refused } from "../../model/lesson.js";
import type { EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { citedCommits, commitsUpTo } from "../../workspace/ancestry.js";
import type { Repository } from "../../workspace/repository.js";
import { checkProposal, wholeProposal } from "./check.js";

const MOST_BARRED = 300;
const MOST_CLAIMS = 3;
const REDACTED = "[redacted]";

/** A writer that offers more than it was asked for is heard up to here. */
const MOST_READ = 12;

/** One reply of the writer, and how far it has been dealt with. Stored, so that a kill repeats nothing. */
interface Batch {
  readonly proposals: readonly Lesson[];
  readonly admitted: number;
  readonly refusals: readonly Refused[];
}

type Change = Proposal & Pick<EditRow, "before" | "about" | "survey">;
type Refusal = Pick<EditRow, "guard"> & { readonly cause: "guard" | "hook"; readonly reason: string };

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly repo: Repository;
  readonly docs: DocSets;
  readonly house: House;
  readonly hook: RunHook;
  /** Takes one batch at a time. */
  readonly queue: PQueue;
  readonly signal: AbortSignal;
  /** How many edits may be on trial at once. With `perRound`, each round has that many. */
  readonly room: { readonly most: number; readonly perRound: boolean };
}

/** Stands between every author and the trial. */
export class Guards {
  constructor(private readonly needs: Needs) {}

  /** Takes an author's proposals through the guards, and sends the refused ones back once. False if the run stopped first. */
  async admit({ name, origin, propose }: Author): Promise<boolean> {
    const { store, queue } = this.needs;
    let refusals: readonly Refused[] = [];
    for (const pass of ["first", "second"]) {
      const memo = `${name}:${pass}`;
      let batch = store.recall<Batch>(memo);
      const hand = (proposals: readonly Lesson[]): void => {
        batch = { proposals: proposals.slice(0, MOST_READ), admitted: 0, refusals: [] };
        store.remember(memo, batch);
      };
      if (!batch) await propose({ refusals, hand, room: () => this.roomFor(origin) });
      const handed = batch;
      const sorted: Batch | null | undefined =
        handed && (await queue.add(() => this.sort(origin, handed, memo)));
      if (!sorted) return false;
      refusals = sorted.refusals;
      if (refusals.length === 0) break;
    }
    return true;
  }

  private roomFor({ round }: Origin): number {
    const { store, room } = this.needs;
    return (
      room.most -
      store.edits.open().filter(({ roundId }) => !room.perRound || roundId === (round?.id ?? null)).length
    );
  }

  /** Takes each proposal to a trial or a refusal. Null if the run was stopped first. */
  private async sort(origin: Origin, from: Batch, memo: string): Promise<Batch | null> {
    const { store } = this.needs;
    let batch = from;
    for (const { about, commits, ...given } of from.proposals.slice(from.admitted)) {
      const proposal = wholeProposal(given, this.needs.docs.today());
      const change = {
        ...proposal,
        before: pageText(this.needs.docs.today(), proposal.path),
        about: about?.slice(0, MOST_CLAIMS) ?? null,
        survey: await surveyBehind(this.needs.repo.root, origin, `${commits?.join(" ")} ${given.reasoning}`),
      };
      const same = findSameLesson(change, store.edits.open());
      const found = await this.guard(origin, change);
      // Raising a lesson on trial again counts in its favour, but only if nothing else is wrong with the edit.
      const isRepeat = same !== undefined && (found?.guard === "repeat" || found?.guard === "open-edit");
      const isTried = found === null && this.roomFor(origin) > 0;
      const refusal = isRepeat ? null : isTried ? await this.askHook(origin, change) : found;
      if (this.needs.signal.aborted) return null;
      const refusals = refusal
        ? [...batch.refusals, { ...proposal, reason: refusal.reason }]
        : batch.refusals;
      batch = { ...batch, admitted: batch.admitted + 1, refusals };
      store.transaction(() => {
        if (isRepeat) this.countRepeat(origin, same.id, proposal);
        else if (isTried || refusal) this.record(origin, change, refusal);
        else
          this.needs.log.emit({
            type: "notice",
            text: `Left out an edit of ${change.path}: enough are on trial.`,
          });
        store.remember(memo, batch);
      });
    }
    return batch;
  }

  private async guard({ task, attempts = [] }: Origin, change: Change): Promise<Refusal | null> {
    const { store, house } = this.needs;
    const barred = store.edits.turnedDown(["harmful", "user"], MOST_BARRED);
    const refusal = await checkProposal(change, {
      repo: this.needs.repo,
      docs: this.needs.docs.today(),
      task: {
        prompt: task?.prompt ?? "",
        isPrivate: task !== undefined && store.tasks.get(task.id).source === FROM_CONVERSATION,
        realDiff: task?.realDiff ?? null,
        solutions: task?.realDiff === null ? attempts.flatMap(({ diff }) => store.text(diff) ?? []) : [],
      },
      edits: [...store.edits.open(), ...barred],
      scope: house.scope,
      locked: house.locked,
      env: process.env,
    });
    if (refusal) return { ...refusal, cause: "guard" };
    // The store would blank it out, and a page with a hole in it is not the one that was proposed.
    if (store.redact(change.content ?? "").includes(REDACTED) && !change.before?.includes(REDACTED)) {
      return {
        guard: "secret",
        cause: "guard",
        reason: "The page holds a secret, or the mark left where one was. Leave it out.",
      };
    }
    return null;
  }

  private async askHook({ task, conversations }: Origin, change: Change): Promise<Refusal | null> {
    const payload = {
      edit: change,
      task: {
        title: task?.title ?? (conversations ? "A repeated correction" : "The survey"),
        prompt: task?.prompt ?? "",
      },
    };
    const objection = await this.needs.hook("beforeTrial", payload, this.needs.signal);
    return objection === null ? null : { guard: null, cause: "hook", reason: objection };
  }

  private countRepeat({ task }: Origin, editId: number, repeat: Proposal): void {
    const { store } = this.needs;
    const { sourceTasks, content } = store.edits.get(editId);
    // The writer is not shown a page on trial. One that gives the very same text is reciting, which is no second opinion.
    if (!task || repeat.content === content || sourceTasks.includes(task.id)) return;
    store.edits.update(editId, { sourceTasks: [...sourceTasks, task.id] });
  }

  private record({ task, round, attempts }: Origin, change: Change, refusal: Refusal | null): void {
    const { store, log } = this.needs;
    // A writer that sends the same thing again is listed once.
    if (refusal && store.edits.wasRefused(round?.id ?? null, change.path, refusal.reason)) return;
    const edit = store.edits.insert({
      ...change,
      // Reports and exports show refused edits too.
      ...(refusal?.guard === "quote" && { content: "", summary: "", reasoning: "", about: null }),
      ...(refusal
        ? { ...refusal, state: "refused", decidedRunId: log.runId, decidedAt: Date.now() }
        : { state: "open", reason: "It passed the guards." }),
      runId: log.runId,
      roundId: round?.id,
      attemptId: attempts?.[0]?.id,
      sourceTasks: task ? [task.id] : [],
      createdAt: Date.now(),
    });
    log.emit(editChanged(edit));
  }
}

/** Only commits that the survey could have read count as being behind its lesson. */
async function surveyBehind(
  repoDir: string,
  { commit, conversations }: Origin,
  cited: string,
): Promise<EditRow["survey"]> {
  if (commit === undefined) return null;
  const found = await commitsUpTo(repoDir, commit, citedCommits(cited));
  return { commit, commits: [...new Set(found.values())], conversations };
}
