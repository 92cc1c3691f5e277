import { readAgentDocs } from "../edits/agent-docs.js";
import { syncDocsBranch } from "../edits/branch.js";
import { standings } from "../edits/standing.js";
import type { Estimate } from "../gate/gate.js";
import type { EditRow } from "../store/rows.js";
import type { Store } from "../store/store.js";
import { count, oneLine, signed } from "../support/text.js";
import type { Repository } from "../workspace/repository.js";
import { keptEdits } from "./docs.js";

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
  const kept = keptEdits(store);
  const paths = kept.map(({ path }) => path);
  const atHead = standings(kept, kept.length > 0 ? await readAgentDocs(repo, { ref: repo.head }, paths) : {});
  const commits = kept
    .filter(({ id }) => atHead.get(id) !== "taken")
    .map((edit) => ({ edit, message: commitMessage(store, edit) }));
  return (await syncDocsBranch(repo, commits, { entryFiles })).warning;
}

function commitMessage(store: Store, edit: EditRow): string {
  const verb = edit.content === null ? "Remove" : edit.before === null ? "Add" : "Revise";
  const source = store.sourceTaskOf(edit);
  const paragraphs = [
    `${verb} ${edit.path}`,
    edit.summary,
    edit.reasoning,
    edit.reason ?? "",
    source ? `Learned from: ${oneLine(source.title, 200)} (${source.sha?.slice(0, 10) ?? source.key})` : "",
    store.runs.get(edit.runId).setup.simulated ? "These figures are simulated." : "",
  ];
  return paragraphs
    .map((text) => oneLine(text, 1000))
    .filter(Boolean)
    .join("\n\n");
}
