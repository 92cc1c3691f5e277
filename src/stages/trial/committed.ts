import { removedText } from "../../agent-docs/editing/change.js";
import { standingIn } from "../../agent-docs/editing/hunks.js";
import { decode, withLf } from "../../agent-docs/files/encoding.js";
import { holdsLessons } from "../../agent-docs/files/pages.js";
import type { EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { git } from "../../workspace/git.js";
import { type Repository, readFileAt } from "../../workspace/repository.js";

/** Whether HEAD's history has held the edit's page, which tells a later change or removal from an edit not yet taken. */
export async function wasCommittedOnce(repo: Repository, store: Store, edit: EditRow): Promise<boolean> {
  if (edit.content === null || edit.undoes !== null) return false;
  // Dates cannot bound the search: the branch's commits bear that of the HEAD they were built on.
  const baseSha = store.sourceTaskOf(edit)?.baseSha;
  const log = await git(repo.root, [
    "rev-list",
    "--full-history",
    "--max-count=20",
    "--ignore-missing",
    repo.head,
    ...(baseSha ? [`^${baseSha}`] : []),
    "--",
    edit.path,
  ]);
  const onlyAddsLines = holdsLessons({}, edit.path) && removedText(edit).trim() === "";
  for (const sha of log.split("\n").filter(Boolean)) {
    const page = await readFileAt(repo.root, sha, edit.path);
    const text = page === null ? null : withLf(decode(page).text);
    if (text === edit.content || (onlyAddsLines && standingIn(text, edit) === "taken")) return true;
  }
  return false;
}
