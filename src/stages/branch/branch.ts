import type PQueue from "p-queue";
import { readerOf } from "../../agent-docs/doc-sets.js";
import { rebased } from "../../agent-docs/editing/revisions.js";
import type { RunHook } from "../../machinery/hooks.js";
import type { Log } from "../../model/events.js";
import type { EditRow } from "../../model/rows.js";
import type { BranchMemo } from "../../store/memos.js";
import type { Store } from "../../store/store.js";
import { messageOf } from "../../support/errors.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Repository } from "../../workspace/repository.js";
import { openRepository } from "../../workspace/repository.js";
import { branchMemo } from "./memo.js";
import { subjectOf, withMessages } from "./message.js";
import { type Claim, syncDocsBranch } from "./sync.js";

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly hook: RunHook;
  /** Takes one change at a time. */
  readonly queue: PQueue;
  readonly signal: AbortSignal;
  readonly repoDir: string;
  readonly entryFiles: readonly string[];
}

/** Where kept edits wait for the user. */
export class Branch {
  constructor(private readonly needs: Needs) {}

  /** Failing is no reason to stop: the store has the edits, and `apply` reads that. */
  async update(): Promise<void> {
    const { store, log, queue, repoDir, entryFiles } = this.needs;
    const warning = await queue
      .add(async () => updateBranch(await openRepository(repoDir), store, entryFiles))
      .catch((error) => `The branch nightschool/docs could not be updated: ${messageOf(error)}`);
    if (warning) log.warn(warning);
  }

  /** Takes in a batch of verdicts, and tells the user's hook of each keep. */
  async publish(decided: readonly EditRow[]): Promise<void> {
    const { log, queue, hook, signal } = this.needs;
    if (decided.length > 0) await this.update();
    for (const edit of decided.filter(({ state }) => state === "kept")) {
      const objection = await queue.add(() => hook("afterKeep", { edit }, signal));
      if (objection) log.warn(objection);
    }
  }
}

/** Makes `nightschool/docs` hold one commit for each kept edit that the default branch lacks. Returns a warning, if there is one. */
export async function updateBranch(
  repo: Repository,
  store: Store,
  entryFiles: readonly string[],
): Promise<string | null> {
  const kept = store.edits.kept();
  const commits = await withMessages(repo, store, kept);
  const rebase = (docs: DocSet): EditRow[] => rebased(store, docs, kept);
  const options = { entryFiles, reader: readerOf(store), rebase };
  return (await syncDocsBranch(repo, commits, options, claimOf(store))).warning;
}

function claimOf(store: Store): Claim {
  const { branch, tips } = branchMemo(store);
  const isNew = store.edits.countIn("kept", "retired") === 0;
  const note = (facts: Partial<BranchMemo>): void =>
    store.memos.docsBranch().set({ ...branchMemo(store), ...facts });
  return {
    branch,
    isOwn({ sha, edit: id, subject }) {
      if (tips !== null) return tips.includes(sha);
      // An earlier release noted no commits.
      const edit = store.edits.find(id);
      return edit !== undefined && ["kept", "retired"].includes(edit.state) && subjectOf(edit) === subject;
    },
    take: (name, commits) => note({ branch: name, tips: commits }),
    // A new store has kept nothing when it first gets here, and from then on owns only what it made.
    settle: (isWhole) => note({ isWhole, ...(tips === null && isNew && { tips: [] }) }),
  };
}
