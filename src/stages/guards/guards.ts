import type PQueue from "p-queue";
import type { DocSets } from "../../agent-docs/doc-sets.js";
import { withEdits } from "../../agent-docs/editing/overlay.js";
import { versionsOf } from "../../agent-docs/editing/revisions.js";
import type { EditLimits } from "../../agent-docs/editing/scope.js";
import { pageText } from "../../agent-docs/files/pages.js";
import { findSameLesson } from "../../agent-docs/text/lesson.js";
import type { RunHook } from "../../machinery/hooks.js";
import type { Proposal } from "../../model/edit.js";
import type { Log } from "../../model/events.js";
import type { Author, Origin, ProposalRequest, Refused } from "../../model/lesson.js";
import { isFromSeveralTasks } from "../../model/lesson.js";
import type { EditRow } from "../../model/rows.js";
import type { Memo, ProposalBatch } from "../../store/memos.js";
import type { Store } from "../../store/store.js";
import { citedCommits, commitsUpTo } from "../../workspace/ancestry.js";
import type { Repository } from "../../workspace/repository.js";
import { askHook, checkEdit, isAlwaysLoaded, recordEdit } from "./admit.js";
import { showPages, wholeProposal } from "./reply.js";

const MOST_CLAIMS = 3;

/** A writer that offers more than it was asked for is heard up to here. */
const MOST_READ = 12;

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly repo: Repository;
  readonly docs: DocSets;
  readonly editLimits: EditLimits;
  readonly hook: RunHook;
  /** Takes one batch at a time. */
  readonly queue: PQueue;
  readonly signal: AbortSignal;
  /** How many edits may be on trial at once. With `perRound`, each round has that many. */
  readonly room: { readonly most: number; readonly perRound: boolean };
}

/** Stands between every model that writes edits and the trial. */
export class Guards {
  constructor(private readonly needs: Needs) {}

  /** Takes an author's proposals through the guards, and sends the refused ones back once. False if the run stopped first. */
  async admit({ name, origin, propose }: Author): Promise<boolean> {
    const { store, queue } = this.needs;
    let refusals: readonly Refused[] = [];
    for (const pass of ["first", "second"] as const) {
      const memo = store.memos.proposals(name, pass);
      let batch = memo.get();
      let seen: string[] | undefined;
      const request: ProposalRequest = {
        refusals,
        room: () => this.roomFor(origin),
        showPages(pages, maxChars) {
          const shown = showPages(pages, maxChars);
          seen = shown.seen;
          return shown.text;
        },
        submit(proposals) {
          batch = { proposals: proposals.slice(0, MOST_READ), seen, admitted: 0, refusals: [] };
          memo.set(batch);
        },
      };
      if (!batch) await propose(request);
      const handed = batch;
      const sorted: ProposalBatch | null | undefined =
        handed && (await queue.add(() => this.sort(origin, handed, memo)));
      if (!sorted) return false;
      refusals = sorted.refusals;
      if (refusals.length === 0) break;
    }
    return true;
  }

  private roomFor({ kind, round }: Origin): number {
    const { store, room } = this.needs;
    const open = store.edits
      .open()
      .filter(({ roundId }) => !room.perRound || roundId === (round?.id ?? null));
    // What rests on several tasks does not wait behind lessons from one.
    return Math.max(room.most - open.length, isFromSeveralTasks(kind) ? 1 : 0);
  }

  /** Takes each proposal to a trial or a refusal. Null if the run was stopped first. */
  private async sort(
    origin: Origin,
    from: ProposalBatch,
    memo: Memo<ProposalBatch>,
  ): Promise<ProposalBatch | null> {
    const { store, log, repo } = this.needs;
    const versions = versionsOf(store, origin.replaces);
    let batch = from;
    for (const { about, commits, ...given } of from.proposals.slice(from.admitted)) {
      const docs = this.needs.docs.without(versions);
      const needs = { ...this.needs, docs, reader: this.needs.docs.places.reader };
      const revised = withEdits(docs, versions.slice(0, 1));
      const edit = {
        ...wholeProposal(given, docs, {
          seen: from.seen,
          revised,
          isAlwaysLoaded: isAlwaysLoaded(store, origin),
        }),
        about: about?.slice(0, MOST_CLAIMS) ?? null,
        survey: await surveyBehind(repo.root, origin, `${commits?.join(" ")} ${given.reasoning}`),
      };
      const found = await checkEdit(needs, origin, edit);
      // Raising a lesson on trial again counts in its favour, but only if nothing else is wrong with the edit.
      const repeated =
        !isFromSeveralTasks(origin.kind) && (found?.guard === "repeat" || found?.guard === "open-edit")
          ? findSameLesson({ ...edit, before: pageText(docs, edit.path) }, store.edits.open())
          : undefined;
      const isTried = found === null && this.roomFor(origin) > 0;
      const refusal = repeated ? null : isTried ? await askHook(needs, origin, edit) : found;
      if (this.needs.signal.aborted) return null;
      // The author gets back what it sent. The whole page might be cut short in its next prompt.
      const refused = refusal ? [{ path: edit.path, content: given.content, reason: refusal.reason }] : [];
      batch = { ...batch, admitted: batch.admitted + 1, refusals: [...batch.refusals, ...refused] };
      store.transaction(() => {
        if (repeated) this.countRepeat(origin, repeated.id, edit);
        else if (!isTried && !refusal)
          log.emit({ type: "notice", text: `Left out an edit of ${edit.path}: enough are on trial.` });
        // A writer that sends the same thing again is listed once.
        else if (!refusal || !store.edits.wasRefused(origin.round?.id ?? null, edit.path, refusal.reason))
          recordEdit(needs, origin, edit, refusal);
        memo.set(batch);
      });
    }
    return batch;
  }

  private countRepeat(origin: Origin, editId: number, repeat: Proposal): void {
    const { store } = this.needs;
    const [task] = origin.tasks ?? [];
    const { sourceTasks, content, origin: kind } = store.edits.get(editId);
    // The writer is not shown a page on trial. One that gives the very same text is reciting, which is no second opinion.
    if (!task || repeat.content === content || sourceTasks.includes(task.id) || isFromSeveralTasks(kind))
      return;
    store.edits.update(editId, { sourceTasks: [...sourceTasks, task.id] });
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
