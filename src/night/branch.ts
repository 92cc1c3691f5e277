import { type Claim, syncDocsBranch } from "../edits/branch.js";
import type { Estimate } from "../gate/gate.js";
import { type BranchMemo, branchMemo } from "../report/read/branch.js";
import type { EditRow } from "../store/rows.js";
import type { Store } from "../store/store.js";
import { count, oneLine, signed } from "../support/text.js";
import type { Repository } from "../workspace/repository.js";
import { keptEdits, readerOf } from "./docs.js";

export function describeEvidence({ effect, tasks, attemptsWith, attemptsWithout }: Estimate): string {
  const range = `95% interval ${signed(effect.low)} to ${signed(effect.high)}`;
  const basis = `${count(tasks, "task")}, ${count(attemptsWith, "attempt")} with it and ${attemptsWithout} without`;
  return `${signed(effect.mean)} points (${range}) over ${basis}`;
}

/** Makes `nightschool/docs` hold one commit for each kept edit that HEAD lacks. Returns a warning, if there is one. */
export async function updateBranch(
  repo: Repository,
  store: Store,
  entryFiles: readonly string[],
): Promise<string | null> {
  const commits = keptEdits(store).map((edit) => ({ edit, message: commitMessage(store, edit) }));
  const options = { entryFiles, reader: readerOf(store) };
  return (await syncDocsBranch(repo, commits, options, claimOf(store))).warning;
}

function claimOf(store: Store): Claim {
  const { branch, tips } = branchMemo(store);
  const isNew = store.edits.count("state IN ('kept', 'retired')") === 0;
  const note = (facts: Partial<BranchMemo>): void =>
    store.remember("branch", { ...branchMemo(store), ...facts });
  return {
    branch,
    isOwn({ sha, edit: id, subject }) {
      if (tips !== null) return tips.includes(sha);
      // An earlier release noted no commits.
      const edit = store.edits.first("id = ?", id);
      return edit !== undefined && ["kept", "retired"].includes(edit.state) && subjectOf(edit) === subject;
    },
    take: (name, commits) => note({ branch: name, tips: commits }),
    // A new store has kept nothing when it first gets here, and from then on owns only what it made.
    settle: (isWhole) => note({ isWhole, ...(tips === null && isNew && { tips: [] }) }),
  };
}

function subjectOf({ content, before, path }: EditRow): string {
  return oneLine(`${content === null ? "Remove" : before === null ? "Add" : "Revise"} ${path}`, 1000);
}

function commitMessage(store: Store, edit: EditRow): string {
  const source = store.sourceTaskOf(edit);
  const paragraphs = [
    subjectOf(edit),
    edit.summary,
    edit.reasoning,
    edit.reason ?? "",
    source ? `Learned from: ${oneLine(source.title, 200)} (${source.sha?.slice(0, 10) ?? source.key})` : "",
    edit.survey ? `Learned from the history up to ${edit.survey.commit.slice(0, 10)}` : "",
    store.runs.get(edit.runId).setup.simulated ? "These figures are simulated." : "",
  ];
  return paragraphs
    .map((text) => oneLine(text, 1000))
    .filter(Boolean)
    .join("\n\n");
}
