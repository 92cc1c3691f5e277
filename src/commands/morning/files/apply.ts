import { readIndex } from "../../../agent-docs/editing/index-block.js";
import { isLineOf } from "../../../agent-docs/editing/index-lines.js";
import { type EntryOptions, needsLine, withEdits } from "../../../agent-docs/editing/overlay.js";
import { chainsOf, standings } from "../../../agent-docs/editing/standing.js";
import {
  changedFiles,
  obstacleInWorkTree,
  obstacleTo,
  obstacleToLines,
  onlyImports,
} from "../../../agent-docs/editing/write-back.js";
import { holdsLessons, pageText, realPath } from "../../../agent-docs/files/pages.js";
import { workTree } from "../../../agent-docs/files/tree.js";
import { readEditedFiles } from "../../../agent-docs/loading/agent-docs.js";
import type { Edit } from "../../../model/edit.js";
import { UsageError } from "../../../support/errors.js";
import type { DocSet } from "../../../workspace/doc-set.js";
import type { Repository } from "../../../workspace/repository.js";
import { missingFolders, readState } from "./carry-out.js";
import type { FileChange, FilePlan } from "./plan.js";

export { carryOut } from "./carry-out.js";
export { type FilePlan, planDiff, planSchema } from "./plan.js";

/** What taking the edits would change in the work tree. It has no files when all is already there. */
export async function planApply(
  repo: Repository,
  edits: readonly Edit[],
  options: EntryOptions,
): Promise<FilePlan & { readonly warnings: string[] }> {
  const tree = workTree(repo);
  const paths = edits.map((edit) => edit.path);
  for (const path of paths) requireNone(await obstacleTo(tree, path));
  const docs = await readEditedFiles(tree, paths);
  const edited = withEdits(docs, outstanding(edits, docs, options), options);

  const files: FileChange[] = [];
  const warnings: string[] = [];
  for (const [path, bytes] of changedFiles(docs, edited)) {
    const obstacle =
      (await obstacleTo(tree, path)) ??
      obstacleToLines(docs, edits, path) ??
      (await obstacleInWorkTree(repo.root, path));
    if (obstacle !== null && onlyImports(docs, edits, path)) {
      warnings.push(
        `${path} was left without an import of AGENTS.md, so its agent may miss the edits: ${obstacle}.`,
      );
      continue;
    }
    requireNone(obstacle);
    const now = await readState(repo, path);
    if (now === null)
      throw new UsageError(`${path} is a symlink, so nothing was applied. Remove it yourself.`);
    files.push({ path, before: now.base64, after: bytes?.toString("base64") ?? null, mode: now.mode });
  }
  // The index comes last: it never names a page that is not there yet, and it marks the apply as whole.
  const holder = realPath(edited, "AGENTS.md");
  files.sort((a, b) => Number(a.path === holder) - Number(b.path === holder));
  const newFolders = await missingFolders(
    repo,
    files.map((file) => file.path),
  );
  return { files, newFolders, oldFolders: [], warnings };
}

function requireNone(obstacle: string | null): void {
  if (obstacle !== null) {
    throw new UsageError(
      `Nothing was applied: ${obstacle}. Make it an ordinary file, or name the other edits.`,
    );
  }
}

/** The edits still to make. One that was taken counts again if its line in the index was not. */
function outstanding(edits: readonly Edit[], docs: DocSet, options: EntryOptions): Edit[] {
  const standing = standings(edits, docs);
  const index = readIndex(pageText(docs, "AGENTS.md") ?? "");
  // A page's last edit holds all of it.
  const lastEdits = chainsOf(edits, docs).flatMap((chain) =>
    chain.filter((edit) => edit === chain.at(-1) || holdsLessons(docs, edit.path)),
  );
  const changed = lastEdits.find((edit) => standing.get(edit.id) === "changed");
  if (changed !== undefined) {
    throw new UsageError(
      `${changed.path} has changed since edit ${changed.id} was written, so nothing was applied. ` +
        `Undo that change, name only the other edits, or drop this one with \`nightschool reject ${changed.id}\`.`,
    );
  }
  const lacksLine = (edit: Edit): boolean =>
    index.some((line) => isLineOf(line, edit.path))
      ? pageText(docs, edit.path) === null
      : edit.content !== null && needsLine(docs, edit, options);
  return edits.filter(
    (edit) => lastEdits.includes(edit) && (standing.get(edit.id) === "pending" || lacksLine(edit)),
  );
}
