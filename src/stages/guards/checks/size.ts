import { CUT_OFF_BYTES, withoutIndex } from "../../../agent-docs/editing/index-block.js";
import { withEdits } from "../../../agent-docs/editing/overlay.js";
import { splitLines } from "../../../agent-docs/files/encoding.js";
import { holdsLessons, pageBytes, realPath } from "../../../agent-docs/files/pages.js";
import { ENTRY_FILES } from "../../../agent-docs/files/paths.js";
import type { DocSet } from "../../../workspace/doc-set.js";
import type { Candidate, Guard } from "../guard.js";

const MAX_LINES = 200;
/** For pages and entry files alike. The rest of the way to the cut-off is room for the edits on trial. */
const BUDGET_BYTES = 30_000;

/** A page that is already past a limit may still be mended or shortened, but may not grow. */
export const isTooLarge: Guard = (edit, { docs }) => {
  const [before, after] = [withoutIndex(edit.before ?? ""), withoutIndex(edit.content ?? "")];
  const lines = splitLines(after).length;
  if (lines > Math.max(MAX_LINES, splitLines(before).length)) {
    if (holdsLessons(docs, edit.path) && edit.before !== null)
      return `${edit.path} would have ${lines} lines, and the limit is ${MAX_LINES}. Give the lesson a page of its own.`;
    return `The page would have ${lines} lines, and the limit is ${MAX_LINES}. Keep only what an agent could not quickly find alone.`;
  }
  const bytes = Buffer.byteLength(after);
  if (bytes > Math.max(BUDGET_BYTES, Buffer.byteLength(before) + 1)) {
    return `The page would have ${bytes} bytes, and the budget is ${BUDGET_BYTES}. Shorten it, or move a topic to a page of its own.`;
  }
  return overfillsEntryFile(edit, docs);
};

function overfillsEntryFile(edit: Candidate, docs: DocSet): string | null {
  const edited = withEdits(docs, [edit]);
  for (const name of ENTRY_FILES) {
    const [before = 0, after = 0] = [docs, edited].map((set) => pageBytes(set, name)?.length);
    const crosses = (limit: number): boolean => before <= limit && after > limit;
    const grows =
      realPath(docs, name) === realPath(docs, edit.path) && after > Math.max(before, BUDGET_BYTES);
    if (grows || crosses(BUDGET_BYTES) || crosses(CUT_OFF_BYTES)) {
      return `${name} would grow to ${after} bytes with its index. The budget is ${BUDGET_BYTES}, since agents stop reading at ${CUT_OFF_BYTES}. Shorten ${name} first.`;
    }
  }
  return null;
}
